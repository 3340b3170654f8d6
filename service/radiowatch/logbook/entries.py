"""An item's records as the logbook lists them: each outage with its end, and with all its revisions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Final, NamedTuple

from radiowatch.engine.history import current_revisions
from radiowatch.model.records import STATUS_REF, Event, EventKind, Record, id_of

END_OF: Final[Mapping[EventKind, EventKind]] = {"failure": "repair", "maintenance_start": "maintenance_end"}


class Entry(NamedTuple):
    first: Event
    """As it last stood."""
    closing: Event | None
    """The end of the outage, where that is a record of its own."""
    withdrawn: bool
    revisions: list[Event]
    """Every stored form of both, retractions included, the oldest first."""

    @property
    def id(self) -> str:
        return id_of(self.first)

    @property
    def closing_id(self) -> str:
        return "" if self.closing is None else id_of(self.closing)

    @property
    def is_outage(self) -> bool:
        return self.first.event in END_OF

    @property
    def end(self) -> int | None:
        return self.first.end if self.closing is None else self.closing.time

    @property
    def cause(self) -> str | None:
        return self.first.cause or (self.closing.cause if self.closing else None)

    @property
    def version(self) -> int:
        """A change gets the next number. A form names the one that it was made from."""
        return max(one.revision for one in self.revisions)

    @property
    def is_final(self) -> bool:
        """A retraction with no revision cannot be undone."""
        return any(one.event == "retract" and not one.revision for one in self.revisions)


def entries_of(records: Iterable[Record]) -> list[Entry]:
    """From all of one item's stored records. The latest comes first. Heartbeats are left out."""
    events = [one for one in records if isinstance(one, Event) and one.event != "heartbeat"]
    forms = defaultdict(list)
    for event in sorted(events, key=lambda one: (one.revision, one.event == "retract")):
        forms[id_of(event)].append(event)
    stand = current_revisions(events).events
    entries = _paired(stand, forms, withdrawn=False)
    withdrawn_together = defaultdict(list)
    for identity in forms.keys() - set(map(id_of, stand)):
        if said := [one for one in forms[identity] if one.event != "retract"]:
            withdrawn_together[forms[identity][-1].revision].append(said[-1])
    for together in withdrawn_together.values():
        entries += _paired(together, forms, withdrawn=True)
    return sorted(entries, key=lambda entry: (-entry.first.time, entry.id))


def _paired(events: Iterable[Event], forms: Mapping[str, list[Event]], withdrawn: bool) -> list[Entry]:
    in_order = sorted(events, key=lambda one: (one.time, one.event not in END_OF, id_of(one)))
    closings = _closings(in_order)
    taken, entries = set(map(id, closings.values())), []
    for event in (one for one in in_order if id(one) not in taken):
        closing = closings.get(id(event))
        revisions = forms[id_of(event)] + (forms[id_of(closing)] if closing else [])
        entries.append(Entry(event, closing, withdrawn, sorted(revisions, key=lambda one: one.revision)))
    return entries


def _closings(in_order: Sequence[Event]) -> dict[int, Event]:
    """By the identity of a start, the end that plainly is its own: the next with its `ref`, or with none."""
    waiting: dict[tuple[EventKind, str | None], Event] = {}
    closings = {}
    for event in in_order:
        if event.event in END_OF and event.end is None:
            waiting[END_OF[event.event], event.ref] = event
        elif event.event in END_OF.values():
            alike = [
                key for key in waiting if key[0] == event.event and event.ref in (None, STATUS_REF, key[1])
            ]
            if len(alike) == 1:
                closings[id(waiting[alike[0]])] = event
            for key in alike:
                del waiting[key]
    return closings
