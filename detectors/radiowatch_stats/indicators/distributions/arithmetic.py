"""Sums and ratios of independent positive variables, by numerical integration.

Both tails are integrated apart, from positive terms only, so nothing cancels. The result is kept as a spline
of the normal score against the logarithm, which makes later calls as quick as a closed form.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats
from scipy.interpolate import CubicSpline

from radiowatch_stats.indicators.distributions.distribution import linear
from radiowatch_stats.indicators.distributions.laws import SCORES, WEIGHTS, Law, at_scores
from radiowatch_stats.indicators.parameters import Floats

# Further out, the ends of the grid of scores would show in the integrals.
_TRUSTED_SCORE = 8.5
_QUARTILES = np.array([0.25, 0.75])
_TINY = np.finfo(float).tiny


def add(first: Law, second: Law) -> Law:
    # The integrand is smooth on the scale of the wider variable, so the narrower one is integrated over.
    narrow, wide = sorted((first, second), key=lambda law: float(np.ptp(law.ppf(_QUARTILES))))
    totals = at_scores(narrow) + at_scores(wide)
    x, y = _Table.of(narrow), _Table.of(wide)
    # Given that it is below the total: this moves the kink at x = total to the end of the range.
    fits, too_long = x.cdf(totals)[:, None], x.sf(totals)[:, None]
    scores = _score(fits * special.ndtr(SCORES), too_long + fits * special.ndtr(-SCORES))
    rest = y.score(totals[:, None] - x.value(scores))
    below, above = (fits * special.ndtr(rest)) @ WEIGHTS, (too_long + fits * special.ndtr(-rest)) @ WEIGHTS
    return _Table(totals, _score(below, above))


def divide(above: Law, below: Law) -> Law:
    tops, bottoms = at_scores(above), at_scores(below)
    ratios = (tops / np.maximum(bottoms[::-1], 1e-100 * tops))[:, None]
    if np.ptp(np.log(above.ppf(_QUARTILES))) < np.ptp(np.log(below.ppf(_QUARTILES))):
        less, more = below.sf(tops / ratios), below.cdf(tops / ratios)
    else:
        less, more = above.cdf(ratios * bottoms), above.sf(ratios * bottoms)
    return _Table(ratios[:, 0], _score(less @ WEIGHTS, more @ WEIGHTS))


def mean_of(law: Law, count: int) -> Law:
    """The mean of `count` independent copies, by doubling."""
    total = law
    for bit in f"{count:b}"[1:]:
        total = add(total, total)
        if bit == "1":
            total = add(total, law)
    return linear(total, 1 / count)


def _score(below: Floats, above: Floats) -> Floats:
    size = special.ndtri(np.maximum(np.minimum(below, above), _TINY))
    return np.where(below < above, size, -size)


class _Curve:
    """A cubic spline that goes on in a straight line beyond its ends."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self._spline, self._ends = CubicSpline(x, y), (x[0], x[-1])
        self._end_slopes = np.diff(y)[[0, -1]] / np.diff(x)[[0, -1]]

    def at(self, x: Floats) -> Floats:
        inside = np.clip(x, *self._ends)
        y: Floats = self._spline(inside) + (x - inside) * np.where(x < inside, *self._end_slopes)
        return y

    def slope(self, x: Floats) -> Floats:
        return np.select([x < self._ends[0], x > self._ends[1]], list(self._end_slopes), self._spline(x, 1))


class _Table:
    """A law given by the normal scores of some of its values."""

    def __init__(self, values: Floats, scores: Floats) -> None:
        usable = (np.abs(scores) <= _TRUSTED_SCORE) & (values > 0) & np.isfinite(values)
        logs, scores = np.log(values[usable]), scores[usable]
        # Near the end of a bounded law, neighbouring values differ by rounding alone.
        distinct = _clear_of_those_before(logs, 1e-11) & _clear_of_those_before(scores, 1e-6)
        if distinct.sum() < 20:
            raise ValueError("the times scatter too little to integrate over; treat them as constant")
        self._score = _Curve(logs[distinct], scores[distinct])
        self._log = _Curve(scores[distinct], logs[distinct])

    @classmethod
    def of(cls, law: Law) -> _Table:
        return law if isinstance(law, cls) else cls(at_scores(law), SCORES)

    def score(self, x: Floats) -> Floats:
        return self._score.at(np.log(np.maximum(x, _TINY)))

    def value(self, score: Floats) -> Floats:
        return np.exp(self._log.at(score))

    def pdf(self, x: Floats) -> Floats:
        return np.asarray(stats.norm.pdf(self.score(x)) * self._score.slope(np.log(x)) / x)

    def cdf(self, x: Floats) -> Floats:
        return special.ndtr(self.score(x))

    def sf(self, x: Floats) -> Floats:
        return special.ndtr(-self.score(x))

    def ppf(self, q: Floats) -> Floats:
        return self.value(special.ndtri(q))

    def isf(self, q: Floats) -> Floats:
        return self.value(-special.ndtri(q))


def _clear_of_those_before(series: Floats, margin: float) -> NDArray[np.bool_]:
    highest: Floats = np.append(-np.inf, np.maximum.accumulate(series)[:-1])
    return series > highest + margin
