"""The law of one quantity of a repair: a finite mixture of outcomes, each normal or exact."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr


@dataclass(frozen=True, slots=True)
class Outcomes:
    probabilities: NDArray[np.float64]
    means: NDArray[np.float64]
    deviations: NDArray[np.float64]

    @property
    def mean(self) -> float:
        return float(self.probabilities @ self.means)

    @property
    def deviation(self) -> float:
        return math.sqrt(self.probabilities @ (self.deviations**2 + (self.means - self.mean) ** 2))

    def scaled(self, factor: float) -> Outcomes:
        return Outcomes(self.probabilities, self.means * factor, self.deviations * factor)

    def plus(self, mean: float, deviation: float) -> Outcomes:
        """With an independent normal term added."""
        return Outcomes(self.probabilities, self.means + mean, np.hypot(self.deviations, deviation))

    def exceedance(self, limit: float) -> float:
        """The probability of a value strictly above `limit`."""
        gap = self.means - limit
        exact = np.where(gap > 0, np.inf, -np.inf)
        return float(
            self.probabilities @ ndtr(np.divide(gap, self.deviations, out=exact, where=self.deviations > 0))
        )

    def threshold(self, exceed_probability: float) -> float:
        """The least limit from 0 up that is exceeded with no more than the given probability."""
        # The allowance stops a rounding error in a sum such as 0.07 + 0.03 from skipping an outcome.
        allowed = exceed_probability * (1 + 1e-12)
        low, high = 0.0, float((self.means + 6 * self.deviations).max())
        if self.exceedance(low) <= allowed:
            return low
        while low < (middle := (low + high) / 2) < high:  # bisection, since exact outcomes make steps
            low, high = (middle, high) if self.exceedance(middle) > allowed else (low, middle)
        return high


def mixture(parts: Sequence[tuple[float, Outcomes]]) -> Outcomes:
    """One of the parts, each taken with its probability."""
    return Outcomes(
        np.concatenate([share * part.probabilities for share, part in parts]),
        np.concatenate([part.means for _, part in parts]),
        np.concatenate([part.deviations for _, part in parts]),
    )
