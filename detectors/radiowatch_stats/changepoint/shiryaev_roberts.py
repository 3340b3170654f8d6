"""The Shiryaev–Roberts procedure, corrected for a level that is learned from the same stream."""

import math
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.detector import Detector
from radiowatch_stats.changepoint.excursion import Excursion, Stamp
from radiowatch_stats.changepoint.level import Level, likelihood_ratio
from radiowatch_stats.changepoint.thresholds import overshoot

# One value can multiply the odds of a rise by no more than the factor, so a collapse would take as long
# to find as a mild rise. A second sum, for the factor to this power and with this weight, finds it sooner.
_COLLAPSE_POWER: Final = 2.5
_COLLAPSE_WEIGHT: Final = 0.1
_LARGEST_SHARE: Final = 0.6


@mypyc_attr(acyclic=True)
class ShiryaevRoberts(Detector):
    """The sum of the likelihood ratios of all onsets. Without a change it grows by 1 a value, on average.

    A learned level takes in the values after the onset too, so against it a change looks ever smaller.
    Each value is therefore tested for the factor that is left, given the mean age of the onsets.
    """

    __slots__ = ("_age", "_collapse", "_collapse_age", "_collapse_excursion", "_sum")

    def restart(self, at: Stamp) -> None:
        super().restart(at)
        self._sum = self._age = self._collapse = self._collapse_age = 0.0
        self._collapse_excursion = Excursion(at) if self.factor > 1.0 else self._excursion

    def likeliest(self) -> Excursion:
        mild, collapse = self._excursion, self._collapse_excursion
        return collapse if collapse.ratio > mild.ratio else mild

    def add(self, upper: float, lower: float, history: float, value: float, at: Stamp) -> None:
        factor, held, age = self.factor, self._sum, self._age
        self._excursion.add(likelihood_ratio(upper, lower, factor), value, at)
        # A stream of identical values says nothing, yet would add 1 to the sum until it raised an alarm.
        if upper - lower == 1.0:
            if factor > 1.0:
                self._collapse_excursion.add(1.0, value, at)
            return
        ratio = likelihood_ratio(upper, lower, _factor_left(factor, age, history))
        self._age = age * held / (held + 1.0) + 1.0
        self.odds = self._sum = (held + 1.0) * ratio
        if factor > 1.0:
            held, age = self._collapse, self._collapse_age
            ratio = likelihood_ratio(
                upper, lower, _factor_left(math.pow(factor, _COLLAPSE_POWER), age, history)
            )
            self._collapse_excursion.add(ratio, value, at)
            self._collapse_age = age * held / (held + 1.0) + 1.0
            self._collapse = held = (held + 1.0) * ratio
            self.odds += _COLLAPSE_WEIGHT * held

    def limit(self, run_length: float) -> float:
        if self.factor < 1.0:
            return run_length * overshoot(self.factor)
        collapse = _COLLAPSE_WEIGHT * overshoot(math.pow(self.factor, _COLLAPSE_POWER))
        return run_length * (overshoot(self.factor) + collapse)

    def deciding_length(self, level: Level, limit: float) -> float:
        needed = max(limit / (self._sum + 1.0), 1.0)
        return level.length_at(needed, _factor_left(self.factor, self._age, level.count))


def _factor_left(factor: float, age: float, history: float) -> float:
    # Against a level of which a share s came after the onset, the factor is factor + (1 − factor)·s.
    # Past the cap nothing would be left to test for, and an old onset could never gain or lose evidence.
    share = age / (history + 1.0)
    return factor + (1.0 - factor) * (share if share < _LARGEST_SHARE else _LARGEST_SHARE)
