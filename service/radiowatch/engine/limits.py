"""Limits on an item's indicators: fixed thresholds, control limits and the continuity requirement.

While an item is down its indicators only worsen, and while it is up they only improve. So the instant of
a crossing can be found by bisection, and does not depend on when anyone looked.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import Literal, NamedTuple

from radiowatch.config.item_settings import ItemSettings
from radiowatch.config.schema import Windows
from radiowatch.engine.alarms import CONTINUITY_LOW, AlarmBook
from radiowatch.engine.timeline import Timeline
from radiowatch.engine.totals import MAINTENANCE, REPAIR, UNOBSERVED, UP, Totals
from radiowatch.model.times import micros
from radiowatch_stats.indicators import continuity, control_limits

Indicator = Literal["downtime_ratio", "utilization", "availability", "continuity"]
_LEVELS = ("warning", "critical")
_ALL_TIME, _LAST_CYCLES = 0, 1


class Limit(NamedTuple):
    kind: str
    detector: Literal["threshold", "control_limit"]
    indicator: Indicator
    level: str
    window: int
    setting: float
    """The limit itself or, for a control limit, the probability that a sound item passes it."""
    settings: ItemSettings

    def value(self, totals: Totals) -> float | None:
        if self.indicator != "continuity":
            return getattr(totals, self.indicator)  # type: ignore[no-any-return]
        mtbf = totals.mtbf
        return None if mtbf is None else float(continuity(mtbf, self.settings.continuity.interval))

    def bound(self, totals: Totals) -> float:
        """A control limit is wider for an item that has fewer cycles than the window holds."""
        if self.detector == "threshold":
            return self.setting
        design = self.settings.design
        assert design.mtbf is not None
        assert design.mttr is not None
        cycles = max(totals.measured, 1)
        limits = control_limits(design.mtbf, design.mttr, design.maintenance or 0.0, cycles, self.setting)
        return limits.downtime_ratio if self.indicator == "downtime_ratio" else limits.utilization

    def excess(self, totals: Totals) -> float:
        """The loss as a share of the loss allowed: above 1 is a breach. NaN if there is nothing to judge."""
        value = self.value(totals)
        if value is None or (self.detector == "control_limit" and not totals.measured):
            return math.nan
        bound = self.bound(totals)
        loss, allowed = (value, bound) if self.indicator == "downtime_ratio" else (1 - value, 1 - bound)
        return loss / allowed if allowed else math.nan


def limits_of(settings: ItemSettings, windows: Windows) -> Iterator[Limit]:
    window, design = windows.index_of(settings.thresholds.window), settings.design
    indicator: Indicator
    for level, risk in zip(_LEVELS, (design.warning_probability, design.critical_probability), strict=True):
        for indicator in ("downtime_ratio", "utilization", "availability"):
            if (bound := getattr(getattr(settings.thresholds, indicator), level)) is not None:
                yield Limit(f"{indicator}_{level}", "threshold", indicator, level, window, bound, settings)
        if design.mtbf and design.mttr:
            for indicator in ("downtime_ratio", "utilization"):
                if indicator == "downtime_ratio" or design.maintenance is not None:
                    kind = f"{indicator}_control_{level}"
                    yield Limit(kind, "control_limit", indicator, level, _LAST_CYCLES, risk, settings)
    if (required := settings.continuity.requirement) is not None:
        yield Limit(CONTINUITY_LOW, "threshold", "continuity", "warning", _ALL_TIME, required, settings)


def judge_instant(limit: Limit, timeline: Timeline, alarms: AlarmBook, time: int) -> None:
    """Raise the alarm if the limit is breached at `time`, an instant at which indicators may jump."""
    if timeline.state == UNOBSERVED or alarms.is_open(limit.kind) or time < _judged_from(limit, timeline):
        return
    totals = timeline.totals(time, limit.window)
    if limit.excess(totals) > 1:
        onset = time if timeline.state == UP else timeline.state_since
        alarms.open(limit.kind, limit.detector, time, onset, limit.value(totals), limit.bound(totals))
        timeline.seal(time)


def judge_span(limit: Limit, timeline: Timeline, alarms: AlarmBook, after: int, until: int) -> None:
    """Raise or clear the alarm for a span in which the state is constant. `after` is judged already."""
    first = _judged_from(limit, timeline)
    if after < first <= until:
        judge_instant(limit, timeline, alarms, first)
    span, state = range(max(after, first), until + 1), timeline.state
    if not span:
        return
    if alarms.is_open(limit.kind):
        clear = 1 - limit.settings.thresholds.hysteresis
        if state == UP and limit.excess(timeline.totals(until, limit.window)) < clear:
            time = span[
                bisect_left(span, True, key=lambda t: limit.excess(timeline.totals(t, limit.window)) < clear)
            ]
            alarms.close(limit.kind, time)
            timeline.seal(time)
    elif (state == REPAIR or (state == MAINTENANCE and limit.indicator == "utilization")) and (
        limit.excess(timeline.totals(until, limit.window)) > 1
    ):
        time = span[bisect_left(span, True, key=lambda t: limit.excess(timeline.totals(t, limit.window)) > 1)]
        judge_instant(limit, timeline, alarms, time)


def _judged_from(limit: Limit, timeline: Timeline) -> int:
    """An item whose first event is a failure starts with Kd = 1, which says nothing yet."""
    return (timeline.observed_from or 0) + micros(limit.settings.thresholds.min_observed)
