"""When a deteriorating item is expected to cross its limit."""

from collections.abc import Iterator
from typing import Final, Literal, NamedTuple

from radiowatch.engine.accounting.states import NEVER, UNOBSERVED
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.failure_rate import FailureRate
from radiowatch.engine.policy import Policy
from radiowatch.model.times import LATEST, SECOND
from radiowatch_stats.indicators import forecast_crossing
from radiowatch_stats.indicators.forecast import FEWEST_FAILURES

_HOUR: Final = 3600 * SECOND
_Indicator = Literal["utilization", "availability"]


class Forecast(NamedTuple):
    """Instants; None where no crossing is expected."""

    indicator: _Indicator
    limit: float
    expected: int | None
    earliest: int | None
    latest: int | None


def renewal_after(now: int, timeline: Timeline, rate: FailureRate, policy: Policy) -> int:
    """A forecast is costly, so between events it is renewed only at each full hour."""
    return now - now % _HOUR + _HOUR if _is_forecast(timeline, rate, policy) else NEVER


def forecasts_at(now: int, timeline: Timeline, rate: FailureRate, policy: Policy) -> tuple[Forecast, ...]:
    """As of the item's last event or the last full hour, whichever is later."""
    if not _is_forecast(timeline, rate, policy):
        return ()
    return tuple(_forecasts(max(timeline.at, now - now % _HOUR), timeline, rate, policy))


def _forecasts(time: int, timeline: Timeline, rate: FailureRate, policy: Policy) -> Iterator[Forecast]:
    totals = timeline.ledger.totals(time)
    if totals.mttr is None or not totals.up:
        return
    for indicator, limit in _limits(policy, timeline, time).items():
        crossing = forecast_crossing(
            rate.recent,
            (totals.up - rate.ages.last) / SECOND,
            totals.mttr,
            totals.maintenance / totals.up,
            limit,
            policy.confidence,
            indicator=indicator,
        )
        if crossing is not None:
            instants = (time + wait * SECOND for wait in crossing)
            yield Forecast(indicator, limit, *(round(at) if at < LATEST else None for at in instants))


def _is_forecast(timeline: Timeline, rate: FailureRate, policy: Policy) -> bool:
    if rate.ages.count < FEWEST_FAILURES or timeline.state is UNOBSERVED:
        return False
    return bool(policy.settings.availability_target) or any(one.is_ratio for one in policy.limits)


def _limits(policy: Policy, timeline: Timeline, time: int) -> dict[_Indicator, float]:
    """For each indicator: its critical threshold, else its warning, else the target, else a control limit."""
    chosen: dict[_Indicator, float] = {}
    if policy.settings.availability_target is not None:
        chosen["availability"] = policy.settings.availability_target
    last_cycles = timeline.ledger.totals(time, policy.accounting.windows.last_cycles)
    for limit in sorted(
        policy.limits, key=lambda limit: (limit.detector == "threshold", limit.level == "critical")
    ):
        if limit.indicator == "continuity" or not limit.is_ratio:
            continue
        indicator: _Indicator = "utilization" if limit.indicator == "utilization" else "availability"
        if (
            limit.detector == "threshold"
            or indicator == "utilization"
            or not policy.settings.availability_target
        ):
            bound = limit.bound(last_cycles)
            chosen[indicator] = 1 - bound if limit.indicator == "downtime_ratio" else bound
    return {indicator: limit for indicator, limit in chosen.items() if 0 < limit < 1}
