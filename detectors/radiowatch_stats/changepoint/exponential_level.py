"""A level of exponential times, declared or learned."""

import math
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.level import Level

# A tail below e^−100 decides nothing more, and its powers would overflow.
_LARGEST_SCORE: Final = 100.0


@mypyc_attr(acyclic=True)
class ExponentialLevel(Level):
    """Exponential times with a mean taken from `count` values; inf for a declared mean.

    A value x has the tail exp(−x/mean) under a declared mean. Under a learned one it has
    (1 + x/(count·mean))^−count, which allows exactly for the error of the estimate.
    """

    __slots__ = ("_mean",)

    def __init__(self, count: float = 0.0, mean: float = 0.0) -> None:
        super().__init__(count)
        self._mean = mean

    def mean(self) -> float:
        return self._mean

    def place(self, value: float, learn: bool) -> tuple[float, float]:
        count, mean = self.count, self._mean
        if learn:
            self.count = count + 1
            self._mean = mean + (value - mean) / (count + 1)
        if mean <= 0:
            return 1.0, 0.0
        score = value / mean if count == math.inf else count * math.log1p(value / (count * mean))
        tail = math.exp(-min(score, _LARGEST_SCORE))
        return tail, tail

    def length_at(self, ratio: float, factor: float) -> float:
        score = max(math.log(ratio / factor) / (1.0 - factor), 1e-9)
        if self._mean <= 0 or score > _LARGEST_SCORE:
            return math.inf
        if self.count == math.inf:
            return score * self._mean
        return self.count * self._mean * math.expm1(score / self.count)

    def long_spell(self, rarity: float) -> float:
        return math.inf

    def padded(self, run_length: float, factor: float) -> float:
        if factor > 1:
            return run_length + factor
        return run_length if self.count == math.inf else run_length / math.pow(factor, 0.12)

    def split(self, count: int, seconds: float) -> tuple[Level, Level]:
        after = ExponentialLevel(count, seconds / (count or 1))
        earlier = self.count - count
        mean = self._mean + (count * self._mean - seconds) / earlier if earlier > 0 else 0.0
        # Rounding can leave nothing of the earlier values beside one enormous later one.
        return ExponentialLevel(earlier, mean) if mean > 0 else ExponentialLevel(
            self.count, self._mean
        ), after

    def resume(self, meanwhile: Level | None) -> None:
        if meanwhile is not None:
            self.count += meanwhile.count
            self._mean += (meanwhile.mean() - self._mean) * meanwhile.count / self.count
