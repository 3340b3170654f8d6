"""A Shiryaev–Roberts sum for a failure rate that grows linearly from its onset."""

from array import array
from functools import lru_cache
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.detector import Detector
from radiowatch_stats.changepoint.excursion import Stamp
from radiowatch_stats.changepoint.level import Level, likelihood_ratio
from radiowatch_stats.changepoint.thresholds import overshoot

RAMP: Final = 20
"""The trend that is sought reaches the factor after this many values."""

_AGES: Final = 2 * RAMP


@lru_cache(maxsize=32)
def _ramp(factor: float) -> tuple[float, ...]:
    """The factor at each age. For a factor below 1 it is the mean that grows linearly."""
    if factor < 1:
        return tuple(1 / step for step in _ramp(1 / factor))
    return tuple(1 + (factor - 1) * age / RAMP for age in range(1, _AGES + 1))


@mypyc_attr(acyclic=True)
class LinearTrend(Detector):
    """Keeps a likelihood ratio for each of the last 2·`RAMP` onsets. Older ones share the last step."""

    __slots__ = ("_ratios",)

    def restart(self, at: Stamp) -> None:
        super().restart(at)
        self._ratios = array("d", [0.0]) * _AGES

    def add(self, upper: float, lower: float, history: float, value: float, at: Stamp) -> None:
        ramp, held = _ramp(self.factor), self._ratios
        self._excursion.add(likelihood_ratio(upper, lower, ramp[RAMP // 2]), value, at)
        # A stream of identical values says nothing, yet would add 1 to the sum until it raised an alarm.
        if upper - lower == 1.0:
            return
        aged = [1.0, *held[:-2], held[-2] + held[-1]]
        ratios = [
            ratio * likelihood_ratio(upper, lower, step) for ratio, step in zip(aged, ramp, strict=True)
        ]
        self._ratios = array("d", ratios)
        self.odds = sum(ratios)

    def limit(self, run_length: float) -> float:
        # A rise mostly crosses the limit on a young onset, whose step is still small.
        return run_length * overshoot(_ramp(self.factor)[RAMP // 4 if self.factor > 1 else RAMP - 1])

    def deciding_length(self, level: Level, limit: float) -> float:
        # The whole sum has no inverse in closed form. One term that reaches the limit alone is enough.
        ramp, held = _ramp(self.factor), self._ratios
        terms = [(1.0, ramp[0]), *((held[age - 1], ramp[age]) for age in (RAMP // 2, RAMP, _AGES - 1))]
        return min(level.length_at(max(limit / ratio, 1.0), step) for ratio, step in terms if ratio > 1e-100)
