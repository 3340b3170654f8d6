"""When a deteriorating item is expected to cross its limit."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from radiowatch.engine.failure_rate import FailureRate
from radiowatch.engine.policy import Policy
from radiowatch.engine.timeline import Timeline
from radiowatch.engine.totals import UNOBSERVED
from radiowatch.model.times import LATEST, SECOND
from radiowatch_stats.indicators import forecast_crossing

_HOUR = 3600 * SECOND
_Indicator = Literal["utilization", "availability"]


class Forecast(NamedTuple):
    """Instants; None where no crossing is expected."""

    indicator: _Indicator
    limit: float
    expected: int | None
    earliest: int | None
    latest: int | None


class Forecasts:
    """A forecast is costly, so it is made as of the item's last event or the last full hour, and kept."""

    __slots__ = ("_made", "_made_at")

    def __init__(self) -> None:
        self._made_at: int | None = None
        self._made: tuple[Forecast, ...] = ()

    def at(
        self, now: int, timeline: Timeline, rate: FailureRate, policy: Policy, confidence: float
    ) -> tuple[Forecast, ...]:
        if not (policy.limits or policy.settings.availability_target) or timeline.state == UNOBSERVED:
            return ()
        time = max(timeline.at, now - now % _HOUR)
        if time != self._made_at:
            self._made_at, self._made = time, tuple(_forecasts(time, timeline, rate, policy, confidence))
        return self._made


def _forecasts(
    time: int, timeline: Timeline, rate: FailureRate, policy: Policy, confidence: float
) -> Iterator[Forecast]:
    totals = timeline.totals(time)
    if totals.mttr is None or not totals.up:
        return
    for indicator, limit in _limits(policy, timeline, time).items():
        crossing = forecast_crossing(
            rate.recent,
            (totals.up - rate.last_failure_age) / SECOND,
            totals.mttr,
            totals.maintenance / totals.up,
            limit,
            confidence,
            indicator=indicator,
        )
        if crossing is not None:
            instants = (time + wait * SECOND for wait in crossing)
            yield Forecast(indicator, limit, *(round(at) if at < LATEST else None for at in instants))


def _limits(policy: Policy, timeline: Timeline, time: int) -> dict[_Indicator, float]:
    """For each indicator: its critical threshold, else its warning, else the target, else a control limit."""
    chosen: dict[_Indicator, float] = {}
    if policy.settings.availability_target is not None:
        chosen["availability"] = policy.settings.availability_target
    for limit in sorted(
        policy.limits, key=lambda limit: (limit.detector == "threshold", limit.level == "critical")
    ):
        if limit.indicator == "continuity":
            continue
        indicator: _Indicator = "utilization" if limit.indicator == "utilization" else "availability"
        if (
            limit.detector == "threshold"
            or indicator == "utilization"
            or not policy.settings.availability_target
        ):
            bound = limit.bound(timeline.totals(time, 1))
            chosen[indicator] = 1 - bound if limit.indicator == "downtime_ratio" else bound
    return {indicator: limit for indicator, limit in chosen.items() if 0 < limit < 1}
