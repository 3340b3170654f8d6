"""Page's CUSUM: the paper's max θ(k), over a growing sample."""

import math

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.detector import Detector
from radiowatch_stats.changepoint.excursion import Stamp
from radiowatch_stats.changepoint.level import Level, likelihood_ratio
from radiowatch_stats.changepoint.thresholds import cusum_threshold


@mypyc_attr(acyclic=True)
class Cusum(Detector):
    """The largest likelihood ratio over all onsets."""

    __slots__ = ()

    def add(self, upper: float, lower: float, history: float, value: float, at: Stamp) -> None:
        self._excursion.add(likelihood_ratio(upper, lower, self.factor), value, at)
        self.odds = self._excursion.ratio

    def limit(self, run_length: float) -> float:
        return math.exp(cusum_threshold(run_length, self.factor))

    def deciding_length(self, level: Level, limit: float) -> float:
        return level.length_at(max(limit, 1.0) / self._excursion.ratio, self.factor)
