"""The test that ends an alarm."""

import math
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.level import Level, likelihood_ratio

# Recovery needs these odds times the number of values since the alarm.
_ODDS: Final = 16.0
# Aiming a little short of the alarm's factor keeps a smaller but real change from flapping.
_AIM: Final = 0.85
# Past this factor, one stray value of a heavy-tailed stream would end the alarm.
_LARGEST_FACTOR: Final = 3.0
# The values after a false alarm reach these odds for a change at most once in so many alarms.
_CONFIRMING_ODDS: Final = 50.0


@mypyc_attr(serializable=True, acyclic=True)
class Recovery:
    """A CUSUM for the way back to `level`, which stays frozen as it was before the onset.

    Its threshold grows with the alarm's age, so a lasting change seldom recovers by chance however
    long it lasts.
    """

    __slots__ = ("_age", "_best", "_factor", "_least", "_support", "level", "mean")

    def __init__(self, level: Level, factor: float, confirmed: bool) -> None:
        self.level = level
        self.mean = level.mean()
        self._least = self._factor = math.pow(factor, _AIM)
        self._best = 1.0
        self._support = _CONFIRMING_ODDS if confirmed else 1.0
        self._age = 1

    @property
    def confirmed(self) -> bool:
        """Whether the values since the alarm have borne it out."""
        return self._support >= _CONFIRMING_ODDS

    def aim(self, mean_now: float) -> None:
        """Test against a larger change where the means show one, since the way back is then plain sooner."""
        seen = math.sqrt(self.mean / mean_now) if mean_now > 0 else math.inf
        if self._least > 1:
            self._factor = max(self._least, min(seen, _LARGEST_FACTOR))
        else:
            self._factor = min(self._least, max(seen, 1 / _LARGEST_FACTOR))

    def shown_by(self, value: float) -> bool:
        """Take in a value, and say whether the stream has recovered."""
        upper, lower = self.level.place(value, False)
        ratio = likelihood_ratio(upper, lower, self._factor)
        if not self.confirmed:
            self._support *= ratio
        if self._best >= ratio * _ODDS * self._age:
            return True
        self._best = max(self._best / ratio, 1.0)
        self._age += 1
        return False

    def deciding_length(self) -> float:
        """For an alarm on shorter times, the length from which on the next value shows recovery."""
        return self.level.length_at(self._best / (_ODDS * self._age), self._factor)
