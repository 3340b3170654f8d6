"""Which records make up each outage of an item. The accounting's own pairing decides, so the two agree."""

from dataclasses import dataclass, field
from typing import Final

from radiowatch.engine.accounting.suspicions import without_strays
from radiowatch.engine.accounting.timeline import Accounting, Timeline
from radiowatch.engine.accounting.windows import Window, Windows
from radiowatch.model.poll_runs import PollRun
from radiowatch.model.records import STATUS_REF, Event, EventKind

END_OF: Final[dict[EventKind, EventKind]] = {"failure": "repair", "maintenance_start": "maintenance_end"}
_PLAIN: Final = Accounting(None, 0, Windows(Window("", cycles=1), ()))

Extent = tuple[EventKind, int, int | None]
"""The kind of an outage's start, its time, and its end if it has one."""


@dataclass
class Stretch:
    """Faults that overlap or touch are one, and so are jobs. A fault and a job are two."""

    kind: EventKind
    time: int
    end: int | None = None
    records: list[Event] = field(default_factory=list)

    @property
    def extent(self) -> Extent:
        return self.kind, self.time, self.end


def stretches_of(events: list[Event]) -> tuple[list[Stretch], list[Event]]:
    """From the events that stand. Also returns the others, but for polls that merely said "up"."""
    usual = without_strays(events)[0]
    if len(usual) == len(events):
        return _folded(events)
    kept = set(map(id, usual))
    (early, loose), (late, others) = _folded([one for one in events if id(one) not in kept]), _folded(usual)
    return early + late, loose + others


def starts(event: Event, kind: EventKind) -> bool:
    return event.event == kind or ((run := PollRun.of(event)) is not None and kind in run.status)


def is_poll(event: Event) -> bool:
    return event.ref == STATUS_REF or event.event == "heartbeat"


def _folded(events: list[Event]) -> tuple[list[Stretch], list[Event]]:
    at: dict[int, list[Event]] = {}
    for event in events:
        at.setdefault(event.time, []).append(event)
    timeline, found, taken = Timeline.of(_PLAIN, events), list[Stretch](), set[int]()
    current: dict[EventKind, Stretch] = {}
    while timeline.has_edges:
        time = timeline.next_time
        timeline.step()
        for kind, is_open in zip(END_OF, timeline.what_is_open, strict=True):
            beginning = [one for one in at.get(time, ()) if starts(one, kind)]
            if kind not in current and (beginning or is_open):
                found.append(current.setdefault(kind, Stretch(kind, time)))
            if (stretch := current.get(kind)) is not None:
                own = [*beginning, *(one for one in at.get(time, ()) if one.event == END_OF[kind])]
                stretch.records += own
                taken.update(map(id, own))
                if not is_open:
                    current.pop(kind).end = time
    return found, [one for one in events if id(one) not in taken and not is_poll(one)]
