"""Each item's failure rate as a multiple of its peers', shrunk toward 1 where the evidence is thin."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from radiowatch_stats.indicators.parameters import Floats, require_not_negative, require_probability

# The variance of the true ratios among like items is estimated, and kept within these.
_LEAST_SPREAD, _MOST_SPREAD = 0.1, 1.0


class RateRatios(NamedTuple):
    """Each has the shape (items,). NaN stands for an item whose peers have no operating time."""

    expected: Floats
    """The failures that the item would have had at the rate of the others."""
    ratio: Floats
    lower: Floats
    upper: Floats


def rate_ratios(failures: ArrayLike, operating: ArrayLike, confidence: float = 0.9) -> RateRatios:
    """By empirical Bayes: the true ratios have a gamma law of mean 1, and failures are Poisson given them.

    The ratio is then (k + failures) / (k + expected), as if k failures had been seen where k were expected.

    >>> rate_ratios([6, 1, 1, 1, 1], [4, 0.01, 4, 4, 4]).ratio.round(1).tolist()
    [2.2, 1.4, 0.6, 0.6, 0.6]
    """
    counts, times = np.asarray(failures, dtype=float), np.asarray(operating, dtype=float)
    require_not_negative("a count of failures", counts)
    require_not_negative("an operating time", times)
    require_probability("confidence", confidence)
    others = times.sum() - times
    expected = times * (counts.sum() - counts) / np.where(others > 0, others, np.nan)
    prior, tail = 1 / _spread(counts, times), (1 - confidence) / 2
    shape, rate = prior + counts, prior + expected
    return RateRatios(
        expected, shape / rate, gammaincinv(shape, tail) / rate, gammaincinv(shape, 1 - tail) / rate
    )


def _spread(counts: Floats, times: Floats) -> float:
    """By moments: how much more the counts scatter than Poisson counts would."""
    if not (counts.sum() and times.sum()):
        return _MOST_SPREAD
    usual = times * counts.sum() / times.sum()
    excess = (((counts - usual) ** 2).sum() - usual.sum()) / (usual**2).sum()
    return float(np.clip(excess, _LEAST_SPREAD, _MOST_SPREAD))
