"""A level known only through its recent values, of any distribution."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.level import Level, likelihood_ratio

WINDOW: Final = 128

_GOLDEN: Final = (math.sqrt(5) - 1) / 2


@mypyc_attr(acyclic=True)
class RankedLevel(Level):
    """Ranks each value among the last `WINDOW`. Without a change all ranks are equally likely.

    A tied value's place spans all the ranks it might have, which favours neither side.
    """

    __slots__ = ("_arrivals", "_ordered")

    def __init__(self, arrivals: Iterable[float] = ()) -> None:
        super().__init__(0.0)
        self._hold(arrivals)

    def mean(self) -> float:
        return sum(self._ordered) / (self.count or 1.0)

    def place(self, value: float, learn: bool) -> tuple[float, float]:
        ordered, arrivals, ranks = self._ordered, self._arrivals, int(self.count) + 1
        arrivals.append(value)
        # Read back in single precision, or equal values would not tie.
        value = arrivals[-1]
        last = bisect_right(ordered, value)
        first = bisect_left(ordered, value) if last and ordered[last - 1] == value else last
        if not learn:
            arrivals.pop()
        elif ranks > WINDOW:
            ordered.insert(last, value)
            del ordered[bisect_left(ordered, arrivals.pop(0))]
        else:
            ordered.insert(last, value)
            self.count = float(ranks)
        return (ranks - first) / ranks, (ranks - last - 1) / ranks

    def length_at(self, ratio: float, factor: float) -> float:
        ranks = int(self.count) + 1
        tail = math.exp(min(math.log(ratio / factor) / (factor - 1.0), 0.0))
        # The rank that holds this tail has `beyond` longer values, and its own ratio may fall either way.
        beyond = min(int(tail * ranks), ranks - 2)
        if beyond < 0:
            return math.inf
        if (likelihood_ratio((beyond + 1) / ranks, beyond / ranks, factor) - ratio) * (factor - 1.0) > 0:
            beyond -= 1
        # The margin keeps the length from rounding to a tie in single precision.
        return math.inf if beyond < 0 else self._ordered[-1 - beyond] * 1.000001 + 1e-6

    def long_spell(self, rarity: float) -> float:
        """Ranks say nothing past the longest value. From there, assume a tail as heavy as 1/length²."""
        if not self.count:
            return math.inf
        return self._ordered[-1] * max(math.sqrt(rarity / self.count), 3.0)

    def padded(self, run_length: float, factor: float) -> float:
        # The top rank is bounded evidence, so ranks overshoot a limit less, above all for longer times.
        if factor < 1:
            return run_length * (0.7 + 0.42 / factor)
        return run_length * (1.02 + 0.25 / math.pow(factor, 3)) + 1.5 * factor

    def split(self, count: int, seconds: float) -> tuple[Level, Level]:
        held = len(self._ordered)
        onset = max(held - count, 0)
        # An onset older than the window would leave nothing to recover toward.
        before = RankedLevel(self._arrivals[: max(onset, (held + 3) // 4)])
        # A frozen level forgets its order of arrival, which saves a quarter of an alarmed watch's memory.
        before._arrivals = array("f")
        return before, RankedLevel(self._arrivals[onset:])

    def resume(self, meanwhile: Level | None) -> None:
        # Values must leave the window in an order unrelated to their length, or the level would drift.
        shuffled = sorted(range(len(self._ordered)), key=lambda rank: rank * _GOLDEN % 1)
        values = [self._ordered[rank] for rank in shuffled]
        self._hold([*values, *(meanwhile._arrivals if isinstance(meanwhile, RankedLevel) else ())][-WINDOW:])

    def _hold(self, arrivals: Iterable[float]) -> None:
        # Single precision halves the memory, and values that agree to seven figures may as well be tied.
        self._arrivals = array("f", arrivals)
        self._ordered = array("f", sorted(self._arrivals))
        self.count = float(len(self._ordered))
