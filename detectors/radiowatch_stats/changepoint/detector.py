"""What the sequential detectors have in common: the interface, and the estimate of the onset."""

from abc import abstractmethod

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.excursion import Excursion, Stamp
from radiowatch_stats.changepoint.level import Level


@mypyc_attr(serializable=True, acyclic=True)
class Detector:
    """Gathers evidence that the hazard has been multiplied by `factor`, one place in a level at a time.

    `odds` is the statistic before its logarithm is taken.
    """

    __slots__ = ("_excursion", "factor", "odds")

    def __init__(self, factor: float, start: Stamp) -> None:
        self.factor = factor
        self.restart(start)

    def restart(self, at: Stamp) -> None:
        """Forget all evidence."""
        self.odds = 0.0
        self._excursion = Excursion(at)

    def likeliest(self) -> Excursion:
        """The values since the likeliest onset."""
        return self._excursion

    @abstractmethod
    def add(self, upper: float, lower: float, history: float, value: float, at: Stamp) -> None:
        """Take in a value, with its tails in a level that rested on `history` values."""

    @abstractmethod
    def limit(self, run_length: float) -> float:
        """The odds that an unchanged stream takes `run_length` values to reach, on average."""

    @abstractmethod
    def deciding_length(self, level: Level, limit: float) -> float:
        """For a factor below 1, a length from which on the next value is sure to take the odds to `limit`."""
