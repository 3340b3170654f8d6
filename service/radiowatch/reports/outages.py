"""The outages that touch a period, each with its share of the period's time."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from radiowatch.engine.accounting.spans import spans_of
from radiowatch.engine.accounting.states import FAILURE, MAINTENANCE, RELAPSE, REPAIR, State, Transition
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.model.records import Event
from radiowatch.reports.period import Period

_STATE_OF = {"failure": REPAIR, "maintenance_start": MAINTENANCE}


@dataclass(slots=True)
class Outage:
    """A stretch of maintenance, or a failure with its relapses."""

    subject: SubjectId
    state: State
    start: int
    counted: bool
    """Whether it is one of the period's failures."""
    end: int = 0
    open: bool = False
    booked: int = 0
    booked_in_period: int = 0
    causes: list[str] = field(default_factory=list)


def all_outages(
    subject: SubjectId, transitions: Sequence[Transition], until: int, period: Period | None = None
) -> list[Outage]:
    """Failures first, then maintenance."""
    faults = {transition.time: transition.fault for transition in transitions}
    by_state: dict[State, list[Outage]] = {REPAIR: [], MAINTENANCE: []}
    start, end = (period.start, period.end) if period else (0, 0)
    for span in spans_of(transitions, until):
        if span.state not in by_state:
            continue
        found, fault = by_state[span.state], faults[span.start] if span.state is REPAIR else None
        if fault is not RELAPSE or not found:
            found.append(
                Outage(subject, span.state, span.start, fault is FAILURE and start <= span.start < end)
            )
        outage = found[-1]
        outage.end, outage.open = span.end, span.open
        outage.booked += span.end - span.start
        outage.booked_in_period += max(min(span.end, end) - max(span.start, start), 0)
    return by_state[REPAIR] + by_state[MAINTENANCE]


def outages_in(
    subject: SubjectId, period: Period, transitions: Sequence[Transition], until: int, events: Iterable[Event]
) -> list[Outage]:
    """`events` give the causes."""
    outages = all_outages(subject, transitions, until, period)
    by_state = {state: [one for one in outages if one.state is state] for state in _STATE_OF.values()}
    caused = [(event, event.cause) for event in events if event.cause and event.event in _STATE_OF]
    for event, cause in sorted(caused, key=lambda pair: (pair[0].time, pair[1])):
        _add_cause(by_state[_STATE_OF[event.event]], event, cause)
    return [outage for outage in outages if outage.booked_in_period or period.holds(outage.start)]


def _add_cause(outages: Sequence[Outage], event: Event, cause: str) -> None:
    index = bisect_left(outages, event.time, key=lambda outage: outage.end)
    if index < len(outages):
        outage = outages[index]
        lasted_into = event.end is not None and event.end > outage.start
        if (event.time >= outage.start or lasted_into) and cause not in outage.causes:
            outage.causes.append(cause)
