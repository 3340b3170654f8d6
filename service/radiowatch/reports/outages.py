"""The outages that touch a period, each with its share of the period's time, its causes and its cost."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from radiowatch.engine.accounting.edges import total_stated
from radiowatch.engine.accounting.states import MAINTENANCE, REPAIR, Transition
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.logbook.entries import Book
from radiowatch.logbook.outages import BookOf, described
from radiowatch.model.records import Event
from radiowatch.reports.period import Period
from radiowatch.state.outages import Outage, all_outages
from radiowatch.state.view import View

_STATE_OF = {"failure": REPAIR, "maintenance_start": MAINTENANCE}


class Spent(NamedTuple):
    """What the outages that began in a period took. A sum is None if no outage states it."""

    outages: int = 0
    """Those that state a cost or labour."""
    cost: float | None = None
    labour_hours: float | None = None


def spent_in(period: Period, book: Book) -> Spent:
    said = (entry.said for entry in book.outages if period.holds(entry.stretch.time))
    return spent_in_all(
        [Spent(1, one.cost, one.labour_hours) for one in said if (one.cost, one.labour_hours) != (None, None)]
    )


def spent_in_all(parts: Sequence[Spent]) -> Spent:
    return Spent(
        sum(one.outages for one in parts),
        total_stated([one.cost for one in parts]),
        total_stated([one.labour_hours for one in parts]),
    )


def add_details(outages: Sequence[Outage], view: View, book_of: BookOf) -> None:
    """The tickets, and a facility's members with their causes."""
    for one in described(outages, view, book_of):
        outage = one.outage
        outage.tickets = one.tickets
        if outage.subject.scope == "facility":
            outage.members, outage.causes = one.items, one.causes


def outages_in(
    subject: SubjectId, period: Period, transitions: Sequence[Transition], until: int, events: Iterable[Event]
) -> list[Outage]:
    """`events` give the causes."""
    outages = all_outages(subject, transitions, until, period.start, period.end)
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
