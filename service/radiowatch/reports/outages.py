"""The outages that touch a period, each with its share of the period's time."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from radiowatch.engine.spans import spans_of
from radiowatch.engine.timeline import FAULT_BEGAN, NEW_FAILURE, Change
from radiowatch.engine.totals import MAINTENANCE, REPAIR, UP
from radiowatch.model.records import Event
from radiowatch.reports.period import Period

_STATE_OF = {"failure": REPAIR, "maintenance_start": MAINTENANCE}


@dataclass(slots=True)
class Outage:
    """A stretch of maintenance, or a failure with every fault that the timeline merged into it."""

    state: int
    start: int
    counted: bool
    """Whether it is one of the period's failures."""
    end: int = 0
    open: bool = False
    booked: int = 0
    booked_in_period: int = 0
    causes: list[str] = field(default_factory=list)


def outages_in(
    period: Period, changes: Sequence[Change], until: int, events: Iterable[Event]
) -> list[Outage]:
    """Failures first, then maintenance. `events` give the causes."""
    outcomes = {change.time: change.outcome for change in changes}
    by_state: dict[int, list[Outage]] = {REPAIR: [], MAINTENANCE: []}
    for span in spans_of(changes, until):
        if span.state == UP:
            continue
        found, outcome = by_state[span.state], outcomes[span.start] if span.state == REPAIR else None
        if outcome != FAULT_BEGAN or not found:
            found.append(Outage(span.state, span.start, outcome == NEW_FAILURE and period.holds(span.start)))
        outage = found[-1]
        outage.end, outage.open = span.end, span.open
        outage.booked += span.end - span.start
        outage.booked_in_period += max(min(span.end, period.end) - max(span.start, period.start), 0)
    for event in sorted(events, key=lambda event: (event.time, event.cause or "")):
        if event.cause and event.event in _STATE_OF:
            _add_cause(by_state[_STATE_OF[event.event]], event, event.cause)
    return [
        outage
        for found in by_state.values()
        for outage in found
        if outage.booked_in_period or period.holds(outage.start)
    ]


def _add_cause(outages: Sequence[Outage], event: Event, cause: str) -> None:
    index = bisect_left(outages, event.time, key=lambda outage: outage.end)
    if index < len(outages):
        outage = outages[index]
        lasted_into = event.end is not None and event.end > outage.start
        if (event.time >= outage.start or lasted_into) and cause not in outage.causes:
            outage.causes.append(cause)
