"""When a drift began, and when it will reach its limit."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

type Floats = NDArray[np.float64]

_FEWEST = 3
_LEAST_CV = 0.1
"""Of the time that a whole drift takes. A few readings can look smoother than any real one is."""
_PIECES = 8
_QUIET_DEGREES = 8
"""The wander before the onset is slow, so it is worth about this many independent values."""


class Passage(NamedTuple):
    """Times in the unit of those given. `latest` is infinite if the drift may yet come to nothing."""

    expected: float
    earliest: float
    latest: float


class Bend(NamedTuple):
    onset: int
    """An index."""
    base: float
    slope: float


def bend_in(times: Floats, values: Floats) -> Bend:
    """The least-squares fit of a flat line that turns into a rising one, at one of the times."""
    before_end, centred = times - times[-1], values - values.mean()

    def from_each(terms: Floats) -> Floats:
        return np.cumsum(terms[::-1])[::-1]

    count, sum_of_times = np.arange(len(times), 0, -1), from_each(before_end)
    run = sum_of_times - count * before_end
    squares = from_each(before_end**2) - 2 * before_end * sum_of_times + count * before_end**2
    spread = np.maximum(squares - run**2 / len(times), np.finfo(float).tiny)
    product = from_each(before_end * centred) - before_end * from_each(centred)
    index = int(np.argmax(product[:-1] / np.sqrt(spread[:-1]))) if len(times) > 1 else 0
    slope = float(product[index] / spread[index])
    return Bend(index, float(values.mean() - slope * run[index] / len(times)), slope)


def time_to_limit(
    times: ArrayLike, values: ArrayLike, limit: float, confidence: float = 0.9
) -> Passage | None:
    """For values in time order, with no outliers. None unless they move toward the limit.

    The drift since its onset is taken as a Wiener process. The interval allows for the doubt about its slope,
    and for the wander that the values had before it.

    >>> round(time_to_limit([0, 1, 2, 3, 4], [0, 1.1, 1.9, 3.1, 4], limit=10).expected)
    10
    """
    at, rise = np.asarray(times, float), np.asarray(values, float)
    if at.shape != rise.shape or np.any(np.diff(at) <= 0):
        raise ValueError("give one value for each time, and the times in rising order")
    if len(at) < _FEWEST:
        return None
    rise = (rise - limit) * (1 if limit > np.median(rise[: max(len(rise) // 4, 1)]) else -1)
    whole = bend_in(at, rise)
    if rise[-1] >= 0 or rise[-1] <= whole.base:
        return None
    passages = [_passage(at, rise, whole, whole.onset, confidence)]
    if whole.onset > _FEWEST:  # a season that led the same way would put the onset too early
        later = _later_bend(at, rise, (3 * whole.onset + len(at) - 2) // 4)
        if later.base < rise[-1]:
            passages.append(_passage(at, rise, later, whole.onset, confidence))
    expected, earliest, latest = zip(*passages, strict=True)
    return Passage(float(np.mean(expected)), min(earliest), max(latest))


def _later_bend(times: Floats, values: Floats, first: int) -> Bend:
    bend = bend_in(times[first:], values[first:])
    return bend._replace(onset=first + bend.onset)


def _passage(at: Floats, rise: Floats, bend: Bend, quiet_through: int, confidence: float) -> Passage:
    """`rise` is 0 at the limit."""
    from scipy.special import stdtrit

    span, left, quiet = float(at[-1] - at[bend.onset]), float(-rise[-1]), rise[: quiet_through + 1]
    slope, wander = (-left - bend.base) / span, float(np.var(quiet)) if len(quiet) > _FEWEST else 0.0
    pieces = np.unique(np.linspace(bend.onset, len(at) - 1, _PIECES + 1).round().astype(int))
    lengths = np.diff(at[pieces])
    degrees = max(len(lengths) - 1, 1)
    rough = float(np.sum((np.diff(rise[pieces]) - slope * lengths) ** 2 / lengths)) / degrees
    lag = min(max(round((len(at) - bend.onset) / len(lengths)), 1), len(quiet) - 1)
    usual = float(np.mean((quiet[lag:] - quiet[:-lag]) ** 2) / lengths.mean()) if wander else 0.0
    diffusion = max(rough - usual, _LEAST_CV**2 * slope * -bend.base)
    deviations = float(stdtrit(degrees + (_QUIET_DEGREES if wander else 0), (1 + confidence) / 2))

    # The interval is the waits t for which (slope t - left)^2 is below deviations^2 times the variance then.
    square, linear, constant = (
        deviations**2 * term
        for term in (diffusion / span + wander / span**2, diffusion + 2 * wander / span, wander)
    )
    earliest, latest = _roots(slope**2 - square, -2 * slope * left - linear, left**2 - constant)
    return Passage(*(float(at[-1]) + wait for wait in (left / slope, earliest, latest)))


def _roots(square: float, linear: float, constant: float) -> tuple[float, float]:
    """Of the stretch of waits at which the quadratic is negative. `linear` is negative."""
    half_sum = (math.sqrt(max(linear**2 - 4 * square * constant, 0)) - linear) / 2
    return max(constant / half_sum, 0), half_sum / square if square > 0 else math.inf
