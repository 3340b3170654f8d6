"""The same items' failures before and after an instant, such as that of a modification."""

from collections.abc import Sequence
from typing import NamedTuple

from radiowatch.engine.accounting.ledger import period_totals
from radiowatch.engine.accounting.states import LONG_AGO, NEVER
from radiowatch.engine.accounting.timeline_status import TimelineStatus
from radiowatch.engine.accounting.totals import Totals, pooled
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import rfc3339
from radiowatch.reports.selection import EventsOf, Selection
from radiowatch.state.view import View
from radiowatch_stats.indicators.comparison import RateChange, rate_change


class Side(NamedTuple):
    start: int
    end: int
    totals: Totals
    own_failures: int
    """Those that are evidence about the equipment. The rates are of these."""

    @property
    def own_mtbf(self) -> float | None:
        return self.totals.up_seconds / self.own_failures if self.own_failures else None


class Comparison(NamedTuple):
    view: View
    title: str | None
    items: list[str]
    left_out: list[str]
    """These operated on one side only, so they would change the fleet and not just its rate."""
    before: Side
    after: Side
    change: RateChange


def comparison_at(at: int, view: View, events_of: EventsOf, selection: Selection) -> Comparison:
    """Raises RadiowatchError if there is nothing to compare."""
    if at >= view.now:
        raise RadiowatchError(f"the record ends at {rfc3339(view.now)}, so nothing comes after {rfc3339(at)}")
    chosen = selection.among(view, events_of, LONG_AGO, NEVER)
    timelines = {name: view.items[name].timeline for name in sorted(chosen.items)}
    before = {name: _spells(one, LONG_AGO, at, view.now) for name, one in timelines.items()}
    after = {name: _spells(one, at, NEVER, view.now) for name, one in timelines.items()}
    items = [name for name in timelines if pooled(before[name]).up and pooled(after[name]).up]
    if not items:
        raise RadiowatchError(f"no item was seen to operate both before and after {rfc3339(at)}")
    earlier, later = ([side[name] for name in items] for side in (before, after))
    first = min(start for name in items if (start := timelines[name].observed_from) is not None)
    return Comparison(
        view,
        chosen.title,
        items,
        sorted(chosen.items.difference(items)),
        _side(first, at, earlier),
        _side(at, view.now, later),
        rate_change(_operating(earlier), _operating(later), view.config.confidence),
    )


def _spells(timeline: TimelineStatus, start: int, end: int, now: int) -> list[Totals]:
    """What was booked up to each own failure, and after the last."""
    transitions = timeline.transitions()
    failures = [
        one.time for one in transitions if start <= one.time < end and timeline.ledger.is_evidence(one)
    ]
    return period_totals(transitions, [start, *failures, end], now)


def _operating(items: Sequence[Sequence[Totals]]) -> list[list[float]]:
    return [[spell.up_seconds for spell in item] for item in items]


def _side(start: int, end: int, items: Sequence[Sequence[Totals]]) -> Side:
    return Side(start, end, pooled(map(pooled, items)), sum(len(item) - 1 for item in items))
