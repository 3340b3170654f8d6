"""An item's or a facility's timeline run again, with a stop at each instant that a report cuts it at."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from operator import sub
from typing import NamedTuple

from radiowatch.engine.alarms import AlarmBook, Outbox
from radiowatch.engine.facility import Facility
from radiowatch.engine.timeline import FAULT_BEGAN, NEW_FAILURE, NOTHING, Change, Timeline
from radiowatch.engine.totals import REPAIR, UNOBSERVED, Totals
from radiowatch.state.replay import Replay


class Course(NamedTuple):
    changes: list[Change]
    """Every change up to the end of the replay, whatever the cuts."""
    parts: list[Totals]
    """What was booked from each cut up to, and not including, the next."""


def item_course(replayed: Replay, name: str, cuts: Sequence[int] = ()) -> Course:
    timeline = replayed.fleet.past(replayed.history).timeline(name)
    return _run(timeline, partial(timeline.changes, name), cuts, replayed.until)


def facility_course(replayed: Replay, name: str, cuts: Sequence[int] = ()) -> Course:
    fleet, unused_alarms = replayed.fleet, AlarmBook("facility", name, Outbox())
    settings = fleet.facilities[name].settings
    members = [fleet.items[member] for member in settings.items if member in fleet.items]
    facility = fleet.past(replayed.history).facility(name, unused_alarms, settings, members, replayed.until)
    instants = deque(sorted({change.time for change in facility.queued}))
    return _run(facility.timeline, partial(_service_changes, facility, instants), cuts, replayed.until)


def _run(
    timeline: Timeline, fold: Callable[[int], Iterator[Change]], cuts: Sequence[int], until: int
) -> Course:
    changes: list[Change] = []
    running = []
    for cut in cuts:
        changes += fold(min(cut - 1, until))  # what happens at the cut belongs to the part after it
        running.append(timeline.totals(min(cut, until)))
    changes += fold(until)
    return Course(changes, [Totals(*map(sub, later, earlier)) for earlier, later in pairwise(running)])


def _service_changes(facility: Facility, instants: deque[int], until: int) -> Iterator[Change]:
    """Advance the facility through the instants at which a member changed, and see what each did."""
    timeline = facility.timeline
    while instants and instants[0] <= until:
        time, before, failures = instants.popleft(), timeline.state, timeline.failures
        facility.advance(time)
        if timeline.failures > failures:
            yield Change(time, facility.name, before, timeline.state, NEW_FAILURE)
        elif timeline.state != before:
            resumed = timeline.state == REPAIR and before != UNOBSERVED
            yield Change(time, facility.name, before, timeline.state, FAULT_BEGAN if resumed else NOTHING)
