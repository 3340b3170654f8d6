"""The figures of many items at one moment, with the bounds worked out for all of them together."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radiowatch.engine.facility import Facility
from radiowatch.engine.forecasts import Forecast
from radiowatch.engine.group import Group
from radiowatch.engine.item import Item
from radiowatch.engine.totals import Totals
from radiowatch.model.times import SECOND
from radiowatch_stats.changepoint import laplace_statistic
from radiowatch_stats.indicators import Bounds, CycleSums, confidence_bounds, continuity
from radiowatch_stats.life import LifeEstimate, estimate_life

BOUNDED = ("availability", "downtime_ratio", "utilization", "mtbf")


class Figures(NamedTuple):
    """Row i of each part belongs to `items[i]`. Bounds and continuity are for all time; NaN is undefined."""

    now: int
    confidence: float
    items: Sequence[Item]
    totals: list[list[Totals]]
    """By item, then by window in the order of `Windows.names`."""
    bounds: Bounds
    continuity: NDArray[np.float64]
    """Two rows: the probability of no failure in the item's interval, and its lower bound."""

    def forecasts(self, item: Item) -> tuple[Forecast, ...]:
        return item.forecasts.at(self.now, item.timeline, item.rate, item.policy, self.confidence)


def figures_of(items: Sequence[Item], now: int, confidence: float) -> Figures:
    """The fleet must be settled at `now`."""
    totals = [item.timeline.windows(now) for item in items]
    bounds = bounds_of(items, [row[0] for row in totals], confidence)
    mtbf = np.array([[row[0].mtbf for row in totals], bounds.mtbf[0]], dtype=float)
    intervals = np.array([item.policy.settings.continuity.interval for item in items])
    return Figures(now, confidence, items, totals, bounds, continuity(mtbf / intervals, 1.0))


def bounds_of(items: Sequence[Item], all_time: Sequence[Totals], confidence: float) -> Bounds:
    up, repair, maintenance, _, measured, _ = (
        np.array(all_time, dtype=float).reshape(-1, len(Totals._fields)).T
    )
    sums = np.frombuffer(b"".join([item.repairs.sums for item in items])).reshape(-1, len(CycleSums._fields))
    design_mttr = np.array([item.policy.settings.design.mttr for item in items], dtype=float)
    return confidence_bounds(
        measured, up / SECOND, repair / SECOND, maintenance / SECOND, sums, confidence, design_mttr
    )


def continuity_of(facility: Facility, all_time: Totals) -> float:
    """The probability of no outage in the facility's interval; NaN if it has had none."""
    mtbf = math.nan if all_time.mtbf is None else all_time.mtbf
    return float(continuity(mtbf, facility.settings.continuity.interval))


def laplace_of(item: Item, all_time: Totals) -> float | None:
    """The trend statistic. It leaves out a failure that ends the record, which says nothing of a trend."""
    count, age_sum = all_time.measured, item.rate.age_sum
    if count and item.rate.last_failure_age == all_time.up:
        count, age_sum = count - 1, age_sum - all_time.up
    return laplace_statistic(count, age_sum, all_time.up)


def life_of(group: Group, items: dict[str, Item], now: int, cv: float, confidence: float) -> LifeEstimate:
    """MTTF from the members' first failures. One whose record opens with a failure has no known age."""
    members = [items[name] for name in group.members if not items[name].timeline.opened_by_failure]
    failed = [
        item.rate.first_failure_age / SECOND for item in members if item.rate.first_failure_age is not None
    ]
    survived = [
        item.timeline.totals(now).up / SECOND for item in members if item.rate.first_failure_age is None
    ]
    return estimate_life(failed, survived, cv, confidence)
