"""A monotone function of a positive variable, which is what every estimate is."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from radiowatch_stats.indicators.distributions.laws import WEIGHTS, Law, at_scores
from radiowatch_stats.indicators.parameters import Floats, require_probability

Function = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Mapping:
    """y = forward(x) for x > 0, with its inverse and `stretch`, the size of dx/dy at y."""

    forward: Function
    inverse: Function
    stretch: Function


class Distribution:
    """The methods of a frozen scipy distribution. They take a number or an array of any shape.

    The support is an open interval: the density is 0 at its ends.
    """

    def __init__(self, law: Law, mapping: Mapping) -> None:
        self._law, self._mapping = law, mapping
        with np.errstate(all="ignore"):
            first, last = mapping.forward(np.array([0, np.inf]))
        self._rising = first < last
        self._lowest, self._highest = sorted((float(first), float(last)))

    def pdf(self, x: ArrayLike) -> Floats:
        def density(y: Floats) -> Floats:
            of_law = self._law.pdf(self._mapping.inverse(y))
            # Far out in a tail the stretch overflows while the density is already 0.
            return np.where(of_law > 0, of_law * self._mapping.stretch(y), 0)

        return self._on_support(x, density, 0, 0)

    def cdf(self, x: ArrayLike) -> Floats:
        tail = self._law.cdf if self._rising else self._law.sf
        return self._on_support(x, lambda y: tail(self._mapping.inverse(y)), 0, 1)

    def sf(self, x: ArrayLike) -> Floats:
        tail = self._law.sf if self._rising else self._law.cdf
        return self._on_support(x, lambda y: tail(self._mapping.inverse(y)), 1, 0)

    def ppf(self, q: ArrayLike) -> Floats:
        return self._quantile(q, self._law.ppf if self._rising else self._law.isf)

    def isf(self, q: ArrayLike) -> Floats:
        return self._quantile(q, self._law.isf if self._rising else self._law.ppf)

    def interval(self, confidence: float) -> tuple[float, float]:
        require_probability("confidence", confidence)
        return float(self.ppf((1 - confidence) / 2)), float(self.isf((1 - confidence) / 2))

    def median(self) -> float:
        return float(self.ppf(0.5))

    def mean(self) -> float:
        # Summing around the median keeps the digits of an availability such as 1 − 1e-9.
        median = self.median()
        return median + float(WEIGHTS @ (at_scores(self) - median))

    def var(self) -> float:
        return float(WEIGHTS @ (at_scores(self) - self.mean()) ** 2)

    def std(self) -> float:
        return math.sqrt(self.var())

    def rvs(
        self, size: int | tuple[int, ...] | None = None, *, random_state: int | np.random.Generator
    ) -> Floats:
        """Unlike scipy's, this needs a seed or a generator."""
        return self.ppf(np.random.default_rng(random_state).random(size))

    def _on_support(self, x: ArrayLike, function: Function, below: float, above: float) -> Floats:
        y = np.asarray(x, dtype=float)
        result: Floats = np.select([y <= self._lowest, y >= self._highest], [below, above], np.nan)
        inside = (self._lowest < y) & (y < self._highest)
        with np.errstate(all="ignore"):
            result[inside] = function(y[inside])
        return result[()]

    def _quantile(self, q: ArrayLike, of_law: Function) -> Floats:
        p = np.asarray(q, dtype=float)
        with np.errstate(all="ignore"):
            return np.where((p >= 0) & (p <= 1), self._mapping.forward(of_law(p)), np.nan)[()]


def linear(law: Law, scale: float, shift: float = 0) -> Distribution:
    """The law of scale·X + shift."""
    return Distribution(
        law,
        Mapping(
            lambda x: scale * x + shift, lambda y: (y - shift) / scale, lambda y: np.full_like(y, 1 / scale)
        ),
    )
