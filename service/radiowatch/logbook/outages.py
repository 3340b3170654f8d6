"""The outages that the figures count, each with what the logbook says of it."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from radiowatch.engine.accounting.states import MAINTENANCE, RELAPSE, REPAIR, Transition
from radiowatch.engine.accounting.transition_log import TransitionLog
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.logbook.entries import Book, Entry
from radiowatch.model.records import content_digest
from radiowatch.state.outages import Outage, all_outages
from radiowatch.state.view import View

_OUT = (REPAIR, MAINTENANCE)

BookOf = Callable[[str], Book]


class Described(NamedTuple):
    outage: Outage
    id: str
    entries: list[tuple[str, Entry]]
    """What it is made of, each after its item's name."""
    caused_by: SubjectId | None

    @property
    def items(self) -> list[str]:
        return sorted({item for item, _ in self.entries})

    @property
    def causes(self) -> list[str]:
        return _distinct(cause for _, entry in self.entries for cause in entry.causes)

    @property
    def tickets(self) -> list[str]:
        return _distinct(entry.said.ticket for _, entry in self.entries)

    @property
    def cause(self) -> str | None:
        return "; ".join(self.causes) or None

    @property
    def ticket(self) -> str | None:
        return "; ".join(self.tickets) or None


def outages_between(view: View, subject: SubjectId, since: int, until: int) -> list[Outage]:
    """Those that begin in that time or last into it, in the order of their starts."""
    status = view.items[subject.name] if subject.scope == "item" else view.facilities[subject.name]
    transitions = _transitions_from(status.timeline.ledger.log, since)
    if len(transitions) == 1 and transitions[0].time < since and transitions[0].after not in _OUT:
        return []  # most items, in a shift
    return [
        one
        for one in sorted(all_outages(subject, transitions, view.now), key=lambda one: one.start)
        if one.start < until and (one.start >= since or one.open or one.end > since)
    ]


def _transitions_from(log: TransitionLog, since: int) -> list[Transition]:
    """From far enough before that for every outage to be whole, with its relapses."""
    first, step = max(log.count_through(since - 1) - 1, 0), 1
    while True:
        transitions = log.between(first, log.count)
        fault = next((one.fault for one in transitions if one.fault), None)
        if not first or (transitions[0].after not in _OUT and fault is not RELAPSE):
            return transitions
        first, step = max(first - step, 0), 2 * step


def described(outages: Sequence[Outage], view: View, book_of: BookOf) -> list[Described]:
    """`book_of` is asked again and again, so it should remember."""
    found = []
    for outage in outages:
        entries = [
            (item, entry)
            for item in items_of(outage, view)
            for entry in book_of(item).outages_touching(outage.start, outage.end)
            if _is_part_of(entry, outage)
        ]
        # An item's is the id under which the logbook corrects it, unless a failure has cut that entry in two.
        is_own = outage.subject.scope == "item" and entries and entries[0][1].said.time >= outage.start
        mark = f"{outage.subject.key} {outage.state} {outage.start}"
        identity = entries[0][1].id if is_own else content_digest(mark.encode())[:16]
        found.append(Described(outage, identity, entries, _cause_of(outage, view)))
    return found


def _cause_of(outage: Outage, view: View) -> SubjectId | None:
    """What the item depends on, if that brought it about. A facility has that of its last member."""
    items = items_of(outage, view) if outage.state is REPAIR else []
    excuses = (view.causes.of(item).get(outage.start) for item in items)
    return next((SubjectId(one.scope, one.name) for one in excuses if one and not one.is_shared), None)


def members_at(view: View, facility: str, start: int, end: int) -> list[str]:
    """The items that were in it, or in a facility within it, at any time from `start` to `end`."""
    names: dict[str, None] = {}
    for scope, name in view.facilities[facility].makeup.members_between(start, end + 1):
        names |= dict.fromkeys([name] if scope == "item" else members_at(view, name, start, end))
    return list(names)


def items_of(outage: Outage, view: View) -> list[str]:
    scope, name = outage.subject
    names = [name] if scope == "item" else members_at(view, name, outage.start, outage.end)
    return [one for one in names if one in view.items]


def _is_part_of(entry: Entry, outage: Outage) -> bool:
    """Any member that was out has a share in a facility's outage. An item's has only entries of its kind."""
    kind, start, end = entry.said.extent
    is_alike = outage.subject.scope != "item" or (kind == "failure") == (outage.state is REPAIR)
    merely_touches = (
        start != end
        and outage.start != outage.end
        and (end == outage.start or (start == outage.end and not outage.open))
    )
    return is_alike and not merely_touches


def _distinct(texts: Iterable[str | None]) -> list[str]:
    return list(dict.fromkeys(filter(None, texts)))
