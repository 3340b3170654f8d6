"""When a deteriorating item will cross a limit on its utilization or availability.

Failures are a Poisson process in operating time whose rate is its mean over the record times
1 + tilt·(2x − 1), with x running from 0 to 1 over the record. The count then tells the mean rate and the
positions of the failures tell the tilt, independently of each other.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from radiowatch_stats.indicators.parameters import Floats, require_not_negative, require_probability

FEWEST_FAILURES = 8
_TREND_SCORE = float(special.ndtri(0.99))
# At 1 the rate is zero at the start, where a failure may lie.
_TILTS = np.linspace(0, 0.999, 401)


class Crossing(NamedTuple):
    """Calendar seconds from now: 0 if the limit is already passed, infinite if it never will be."""

    estimate: float
    earliest: float
    latest: float


def forecast_crossing(
    up_times: Sequence[float] | Floats,
    open_spell: float,
    mttr: float,
    maintenance_share: float,
    limit: float,
    confidence: float = 0.9,
    *,
    indicator: Literal["utilization", "availability"] = "utilization",
) -> Crossing | None:
    """When the expected `indicator` falls to `limit`, if the failure rate keeps rising in a straight line.

    `up_times` are the operating times between the latest failures, oldest first, and `open_spell` is the
    operating time since. `mttr` is taken to be the mean of as many repairs as there are `up_times`, and
    `maintenance_share` is seconds of maintenance per second of operation.

    Returns None for fewer than 8 failures, or when the rise is not significant at 1%.
    """
    times = np.asarray(up_times, dtype=float)
    require_not_negative("an operating time", np.append(times, open_spell))
    require_not_negative("MTTR", mttr)
    require_not_negative("the maintenance share", maintenance_share)
    require_probability("the limit", limit)
    require_probability("confidence", confidence)
    if indicator not in ("utilization", "availability"):
        raise ValueError(f"the indicator must be 'utilization' or 'availability', not {indicator!r}")
    span = float(times.sum()) + open_spell
    if len(times) < FEWEST_FAILURES or span == 0:
        return None
    # A failure that ends the record lies at its end whatever the trend.
    trend = _rising_trend(np.cumsum(times if open_spell else times[:-1]) / span)
    if trend is None:
        return None

    allowed = 1 / limit - 1 - (maintenance_share if indicator == "utilization" else 0)
    mean_load = mttr * len(times) / span

    def wait(load: Floats, tilt: Floats) -> Floats:
        """`load` is seconds of repair per second of operation, averaged over the record."""
        now, slope = load * (1 + tilt), 2 * load * tilt / span
        operating = np.divide(allowed - now, slope, out=np.full_like(now, math.inf), where=slope > 0)
        return np.where(now >= allowed, 0, operating * (1 + maintenance_share + (now + allowed) / 2))

    # The profile likelihood: what a tilt leaves of the allowed deviance is spent on the load.
    spare = special.ndtri((1 + confidence) / 2) ** 2 - trend.deviance
    plausible = spare >= 0
    reach = np.exp(np.sqrt(spare[plausible] * (trend.dispersion + 1) / len(times)))
    estimate = wait(np.array([mean_load]), np.array([trend.tilt]))[0]
    return Crossing(
        float(estimate),
        float(wait(mean_load * reach, _TILTS[plausible]).min(initial=estimate)),
        float(wait(mean_load / reach, _TILTS[plausible]).max(initial=estimate)),
    )


class _Trend(NamedTuple):
    tilt: float
    dispersion: float
    deviance: Floats
    """For each of `_TILTS`."""


def _rising_trend(positions: Floats) -> _Trend | None:
    laplace = (positions.mean() - 0.5) * math.sqrt(12 * len(positions))
    if laplace <= _TREND_SCORE:
        return None
    likelihood = np.log1p(_TILTS[:, None] * (2 * positions - 1)).sum(axis=1)
    tilt = float(_TILTS[likelihood.argmax()])
    # Failures that come in bursts would pass for a trend, so the evidence is scaled by their dispersion.
    residuals = np.diff(positions * (1 + tilt * (positions - 1)), prepend=0)
    dispersion = max(1.0, float(residuals.var(ddof=1) / residuals.mean() ** 2))
    if laplace <= _TREND_SCORE * math.sqrt(dispersion):
        return None
    # Only records that look steep get a forecast. Without conditioning on that, it would come too early.
    expected = _TILTS * math.sqrt(len(positions) / dispersion / 3)
    shown = special.log_ndtr((expected - _TREND_SCORE) / np.sqrt(1 - _TILTS**2 / 3))
    conditional = likelihood / dispersion - shown
    return _Trend(tilt, dispersion, 2 * (conditional.max() - conditional))
