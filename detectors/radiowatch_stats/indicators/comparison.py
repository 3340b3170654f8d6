"""Whether a failure rate differs before and after an instant, such as that of a modification."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import betaincinv

from radiowatch_stats.indicators.dispersion import dispersion
from radiowatch_stats.indicators.parameters import Floats, require_positive, require_probability

Spells = Sequence[float]
"""One item's operating time up to each failure from the one before, and then the time after the last."""

# A few failures cannot show that they cluster, so they are taken to, by less the more of them there are.
_ENOUGH_TO_CHECK, _UNCHECKED_DISPERSION = 70, 2.5


class RateChange(NamedTuple):
    """The rate after over the rate before. None stands for a ratio that is undefined or has no bound."""

    estimate: float | None
    lower: float
    upper: float | None
    dispersion: float
    """How many times the variance of Poisson counts the interval allows for."""

    @property
    def verdict(self) -> Literal["better", "worse", "not_shown"]:
        if self.upper is not None and self.upper < 1:
            return "better"
        return "worse" if self.lower > 1 else "not_shown"


def rate_change(before: Sequence[Spells], after: Sequence[Spells], confidence: float = 0.9) -> RateChange:
    """Both list the same items. The interval is two-sided, and exact for many exponential times.

    >>> change = rate_change([[20] * 63 + [0]], [[63] * 20 + [0]])
    >>> [round(one, 3) for one in change[:3]], change.verdict
    ([0.317, 0.199, 0.494], 'better')
    """
    require_probability("confidence", confidence)
    counts = np.array([[len(item) - 1 for item in side] for side in (before, after)], dtype=float)
    times = np.array([[math.fsum(item) for item in side] for side in (before, after)], dtype=float)
    for time in times.sum(axis=1):
        require_positive("the operating time on each side", time)
    means = times.sum(axis=0) / np.maximum(counts.sum(axis=0), 1)
    spread = max(
        float(np.interp(counts.sum(), [0, _ENOUGH_TO_CHECK], [_UNCHECKED_DISPERSION, 1])),
        _within_items(before, means),
        _within_items(after, means),
        _between_items(counts, times),
    )

    # Given the sum of the counts, the second is binomial. Its odds are the ratio of the expected counts.
    earlier, later = map(float, counts.sum(axis=1) / spread)
    scale, tail = float(times[0].sum() / times[1].sum()), (1 - confidence) / 2
    return RateChange(
        scale * later / earlier if earlier else None,
        scale * _least_odds(later, earlier, tail) if later else 0.0,
        scale / odds if earlier and (odds := _least_odds(earlier, later, tail)) else None,
        spread,
    )


def _least_odds(hits: float, misses: float, tail: float) -> float:
    """By Clopper and Pearson."""
    share = float(betaincinv(hits, misses + 1, tail))
    return share / (1 - share)


def _within_items(side: Sequence[Spells], means: Floats) -> float:
    """From the times between failures, each as a share of its item's mean, so that unlike items can pool."""
    scaled = [np.divide(item, mean) for item, mean in zip(side, means, strict=True) if mean]
    ended = np.concatenate([item[:-1] for item in scaled])
    unfinished = max(item[-1] for item in scaled)
    sums = np.array([[len(ended)], [ended.sum()], [ended @ ended], [unfinished]], dtype=float)
    logs = np.log(ended[ended > 0])
    found = dispersion(sums[0], sums[1], sums[2], sums[3], (np.array([logs.size]), np.array([logs.sum()])))
    return float(found.value[0])


def _between_items(counts: Floats, times: Floats) -> float:
    """Pearson's statistic of how items split their failures. It sees bursts in items with few failures."""
    telling = (counts.sum(axis=0) > 0) & (times > 0).all(axis=0)
    counts, times = counts[:, telling], times[:, telling]
    if telling.sum() < 2 or not counts.sum(axis=1).all():
        return 1.0
    weights = times * (counts.sum(axis=1) / times.sum(axis=1))[:, None]
    expected = counts.sum(axis=0) * weights / weights.sum(axis=0)
    return float(((counts - expected) ** 2 / expected).sum() / (telling.sum() - 1))
