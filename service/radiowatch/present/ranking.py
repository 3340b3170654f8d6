"""The order in which pages, reports and tables list items: what needs attention, then the worst."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from radiowatch.engine.alarms.alarm import Alarm, SubjectId
from radiowatch.engine.alarms.twins import TWINS
from radiowatch.engine.peer_figures import PeerFigures
from radiowatch.engine.subjects.item import ItemStatus
from radiowatch.present.alarms import most_urgent_first, urgency
from radiowatch.present.conditions import CONDITIONS, Condition, conditions_of
from radiowatch.reports.period_report import Report
from radiowatch.state.view import View

_PLACES = {key: place for place, key in enumerate(CONDITIONS)}


class Ranked(NamedTuple):
    item: ItemStatus
    conditions: list[Condition]
    alarms: list[Alarm]
    """The open ones, the most urgent first."""
    peers: PeerFigures | None

    @property
    def condition(self) -> Condition:
        return self.conditions[0]

    @property
    def worse_than_peers(self) -> bool:
        return self.peers is not None and self.peers.clearly_worse and self.condition.key != "unobserved"

    @property
    def needs_attention(self) -> bool:
        return _PLACES[self.condition.key] < _PLACES["maintenance"] or self.worse_than_peers


def worst_first(items: Iterable[ItemStatus], view: View) -> list[Ranked]:
    """By condition, then by alarms, then by the lower bound of the rate against its peers.

    An item that is clearly worse than its peers comes right after those with an alarm.
    """

    def ranked(item: ItemStatus) -> Ranked:
        alarms = most_urgent_first(view.alarms_of(SubjectId("item", item.name)), view)
        return Ranked(item, conditions_of(item, view), alarms, view.against_peers(item))

    def rank(row: Ranked) -> tuple[object, ...]:
        place = _PLACES[row.condition.key]
        if row.worse_than_peers:
            place = min(place, _PLACES["maintenance"])
        by_alarms = (0, *urgency(row.alarms[0], view), -len(row.alarms)) if row.alarms else (1,)
        return not row.needs_attention, place, by_alarms, -_least_ratio(row.peers), row.item.name

    return sorted(map(ranked, items), key=rank)


def stand_out(rows: Iterable[Ranked]) -> set[str]:
    """The items that fail more often than they did, or than their peers."""
    return {
        row.item.name for row in rows if row.worse_than_peers or any(one.kind in TWINS for one in row.alarms)
    }


class Concern(NamedTuple):
    """A row of the table with which a report opens."""

    item: str
    down: bool
    alarms: Sequence[Alarm]
    failures: int
    peers: PeerFigures | None


def concerns_now(rows: Iterable[Ranked], view: View) -> list[Concern]:
    return [
        Concern(
            row.item.name,
            row.condition.key == "down",
            [alarm for alarm in row.alarms if not alarm.kind.good_news],
            row.item.ages.count,
            row.peers,
        )
        for row in rows
        if row.needs_attention
    ]


def concerns_of_period(report: Report) -> list[Concern]:
    """Items that deteriorated in it, or had an alarm at its end, or were by then clearly worse than peers."""
    alarms = defaultdict(list)
    for alarm in sorted(report.alarms, key=lambda alarm: (-alarm.kind.urgency, -alarm.raised_at)):
        lasted = alarm.ended_at is None or alarm.ended_at >= report.period.end
        if alarm.ending != "withdrawn" and not alarm.kind.good_news and (lasted or alarm.kind.has_baseline):
            alarms[alarm.subject].append(alarm)
    found = [
        Concern(row.subject.name, False, alarms[row.subject], row.own_so_far.measured, peers)
        for row in report.items
        if ((peers := report.peers.get(row.subject.name)) and peers.clearly_worse) or alarms[row.subject]
    ]
    return sorted(found, key=lambda one: (not one.alarms, -_least_ratio(one.peers)))


def _least_ratio(peers: PeerFigures | None) -> float:
    return 0.0 if peers is None or peers.lower is None else peers.lower
