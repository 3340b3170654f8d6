"""A repair threshold learnt from an item's own repairs, in constant memory."""

import math
from array import array
from bisect import insort
from functools import lru_cache
from typing import Final

import numpy as np
from mypy_extensions import mypyc_attr
from scipy.special import ndtri, stdtrit

from radiowatch_stats.repair.effort import check_exceed_probability

_KEPT: Final = 32
_LEAST_COUNT: Final = 10
_LEAST_LOG_EXCESS: Final = 0.2
"""Without this floor, a run of equal whole-minute times would make the next minute an alarm."""


@mypyc_attr(allow_interpreted_subclasses=True)
class RepairHistory:
    """The running moments of one quantity (duration, cost or labour) and a limit for its next value.

    >>> history = RepairHistory(exceed_probability=0.01)
    >>> for minutes in [30, 45, 25, 60, 35, 40, 50, 30, 55, 45]:
    ...     history.add(minutes)
    >>> history.mean, round(history.threshold)
    (41.5, 109)
    """

    __slots__ = ("_exceed_probability", "_largest", "_mean", "_positives", "_squares", "count")

    def __init__(self, exceed_probability: float) -> None:
        check_exceed_probability(exceed_probability)
        self._exceed_probability = exceed_probability
        self._largest = array("d")  # ascending, and all above 0
        self._mean = self._squares = 0.0
        self.count = self._positives = 0

    def add(self, value: float) -> None:
        """A negative value, such as a refund, counts in the moments, and as 0 for the threshold."""
        if not -1e100 < value < 1e100:
            raise ValueError(f"a repair's duration, cost or labour must be a finite number, not {value:g}")
        self.count += 1
        if value > 0:
            self._positives += 1
        step = value - self._mean
        self._mean += step / self.count
        self._squares += step * (value - self._mean)
        largest = self._largest
        if value > 0 and (self._positives <= _KEPT or value > largest[0]):
            insort(largest, value)
            if self._positives > _KEPT:
                del largest[0]

    @property
    def mean(self) -> float | None:
        return self._mean if self.count else None

    @property
    def deviation(self) -> float | None:
        """The sample standard deviation, from two values on."""
        return math.sqrt(self._squares / (self.count - 1)) if self.count > 1 else None

    @property
    def threshold(self) -> float | None:
        """The next value is strictly above this with about `exceed_probability`, or less.

        None before ten values; zeros do not count toward the ten while the history is short.
        """
        largest = self._largest
        # The next value passes the r-th largest of n with probability r / (n + 1), whatever their law.
        rank = int(self._exceed_probability * (self.count + 1))
        if rank and self.count >= _LEAST_COUNT:
            rank = min(rank, _KEPT)
            return largest[-rank] if rank <= len(largest) else 0.0
        if self._positives < _LEAST_COUNT:
            return None
        # Too short a history for that. Only its upper half is fitted, since blips would inflate the spread.
        tail = min(self._positives // 2, _KEPT - 1)
        anchor = math.log(largest[-tail - 1])
        logs = 0.0
        for value in largest[-tail:]:
            logs += math.log(value)
        excess = max(logs / tail - anchor, _LEAST_LOG_EXCESS)
        log_limit = anchor + excess * _reach(self._positives, tail, self._exceed_probability)
        return max(math.exp(min(log_limit, 700.0)), largest[-1])


@lru_cache(maxsize=4096)
def _reach(count: int, tail: int, exceed_probability: float) -> float:
    """For normal values, the prediction limit's height above the value next below the `tail` largest,
    in units of their mean height above it.
    """
    scores = -ndtri((np.arange(1, tail + 2) - 0.375) / (count + 0.25))  # Blom's expected order statistics
    limit = -stdtrit(tail, exceed_probability) * math.sqrt(1 + 1 / count)
    return float((limit - scores[-1]) / (scores[:-1].mean() - scores[-1]))
