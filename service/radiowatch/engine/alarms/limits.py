"""Limits on an item's indicators: fixed thresholds, control limits and the continuity requirement."""

import math
from collections.abc import Iterator
from typing import Literal

from mypy_extensions import mypyc_attr

from radiowatch.config.item_settings import ItemSettings, Thresholds
from radiowatch.config.window_names import window_extent
from radiowatch.engine.accounting.totals import Totals
from radiowatch.engine.accounting.windows import ALL_TIME, Window, Windows
from radiowatch.engine.alarms.kinds import Kind
from radiowatch.engine.alarms.limit_kinds import CONTINUITY_LOW, CONTROL_LIMITS, LEVELS, THRESHOLDS
from radiowatch.model.durations import exact_duration
from radiowatch.model.times import micros
from radiowatch_stats.indicators import continuity, control_limits


@mypyc_attr(serializable=True)
class Limit:
    def __init__(
        self,
        kind: Kind,
        detector: Literal["threshold", "control_limit"],
        indicator: str,
        level: str,
        window: Window,
        setting: float,
        settings: ItemSettings,
    ) -> None:
        self.kind, self.detector, self.level, self.window = kind, detector, level, window
        self.indicator = indicator
        """`downtime_ratio`, `utilization`, `availability`, `failures`, `mtbf` or `continuity`."""
        self.setting = setting
        """The limit itself or, for a control limit, the probability that a sound item passes it."""
        self.is_ratio = indicator not in ("failures", "mtbf")
        self.recovered_below = 1 - settings.thresholds.hysteresis
        self.wait = 0 if indicator == "failures" else micros(settings.thresholds.min_observed)
        """An item whose first event is a failure starts with Kd = 1, which says nothing yet. A count does."""
        self._settings = settings
        self._control_limits: dict[int, float] = {}  # by the number of cycles

    def value(self, totals: Totals) -> float | None:
        if self.indicator == "mtbf" and totals.measured < (self.window.cycles or 0):
            return None  # one early failure is not yet the MTBF of the last eight
        if self.indicator != "continuity":
            return getattr(totals, self.indicator)  # type: ignore[no-any-return]
        mtbf = totals.mtbf
        return None if mtbf is None else float(continuity(mtbf, self._settings.continuity.interval))

    def bound(self, totals: Totals) -> float:
        """A control limit is wider for an item that has fewer cycles than the window holds."""
        if self.detector == "threshold":
            return self.setting
        cycles = max(totals.measured, 1)
        if (bound := self._control_limits.get(cycles)) is None:
            design = self._settings.design
            assert design.mtbf is not None
            assert design.mttr is not None
            limits = control_limits(design.mtbf, design.mttr, design.maintenance or 0.0, cycles, self.setting)
            bound = limits.downtime_ratio if self.indicator == "downtime_ratio" else limits.utilization
            self._control_limits[cycles] = bound
        return bound

    def is_breached(self, totals: Totals) -> bool:
        """A count need only reach its limit."""
        excess = self.excess(totals)
        return excess >= 1 if self.indicator == "failures" else excess > 1

    def has_recovered(self, totals: Totals) -> bool:
        return self.excess(totals) < self.recovered_below

    def excess(self, totals: Totals) -> float:
        """The loss as a share of the loss allowed: above 1 is a breach. NaN if there is nothing to judge."""
        value = self.value(totals)
        if self.indicator == "failures":
            return totals.failures / self.setting
        if self.indicator == "mtbf":
            return 0.0 if value is None else self.setting / value if value else math.inf
        if value is None or (self.detector == "control_limit" and not totals.measured):
            return math.nan
        bound = self.bound(totals)
        loss, allowed = (value, bound) if self.indicator == "downtime_ratio" else (1 - value, 1 - bound)
        return loss / allowed if allowed else math.nan


def limits_of(settings: ItemSettings, windows: Windows) -> Iterator[Limit]:
    design, last_cycles = settings.design, windows.last_cycles
    for level, risk in zip(LEVELS, (design.warning_probability, design.critical_probability), strict=True):
        for indicator, kind in THRESHOLDS.items():
            if (bound := getattr(getattr(settings.thresholds, indicator), level)) is not None:
                window = _window_for(indicator, settings.thresholds, windows)
                yield Limit(kind[level], "threshold", indicator, level, window, bound, settings)
        for indicator, kind in CONTROL_LIMITS.items():
            if design.mtbf and design.mttr and (indicator != "utilization" or design.maintenance is not None):
                yield Limit(kind[level], "control_limit", indicator, level, last_cycles, risk, settings)
    if (required := settings.continuity.required_probability) is not None:
        yield Limit(CONTINUITY_LOW, "threshold", "continuity", "warning", ALL_TIME, required, settings)


def _window_for(indicator: str, thresholds: Thresholds, windows: Windows) -> Window:
    """The threshold's own, else the one for all thresholds. Failures cannot be counted over cycles."""
    for text in (getattr(thresholds, indicator).window, thresholds.window):
        if text is None:
            continue
        cycles, length = window_extent(text)
        if length is not None:
            return Window(exact_duration(length), length=micros(length))
        if cycles is None:
            return ALL_TIME
        if indicator != "failures":
            return Window(f"last_{cycles}", cycles=cycles)
    return windows.last_cycles if indicator == "mtbf" else next(iter(windows.calendar), ALL_TIME)
