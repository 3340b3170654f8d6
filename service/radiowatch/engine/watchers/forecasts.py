"""Says when a deteriorating item is expected to cross its limit. It raises no alarm."""

from array import array
from collections.abc import Iterator
from typing import Final

from radiowatch.engine.accounting.states import NEVER, UNOBSERVED, Transition
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.policy import Policy
from radiowatch.engine.watchers.findings import Findings, Forecast, ForecastIndicator
from radiowatch.engine.watchers.watcher import Watcher
from radiowatch.model.times import LATEST, SECOND
from radiowatch_stats.indicators import forecast_crossing
from radiowatch_stats.indicators.forecast import FEWEST_FAILURES

_HOUR: Final = 3600 * SECOND
_TIMES_KEPT: Final = 128


class Forecasts(Watcher):
    """A forecast is costly, so it is renewed only at an event and at each full hour."""

    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        super().__init__(policy, timeline, alarms)
        self._recent = array("f")  # the latest times between failures, in seconds

    def is_needed(self) -> bool:
        policy = self.policy
        return bool(policy.settings.availability_target) or any(one.is_ratio for one in policy.limits)

    def take(self, transition: Transition) -> None:
        if (ledger := self.timeline.ledger).is_evidence(transition):
            self._recent.append((ledger.ages.last - ledger.ages.before_last) / SECOND)
            if ledger.ages.count > _TIMES_KEPT:
                del self._recent[0]

    def deadline(self, now: int) -> int:
        return now - now % _HOUR + _HOUR if self._can_forecast() else NEVER

    def report(self, findings: Findings, now: int) -> None:
        if self._can_forecast():
            findings.forecasts = tuple(self._forecasts(max(self.timeline.at, now - now % _HOUR)))

    def _can_forecast(self) -> bool:
        return self.timeline.ledger.ages.count >= FEWEST_FAILURES and self.timeline.state is not UNOBSERVED

    def _forecasts(self, time: int) -> Iterator[Forecast]:
        ledger = self.timeline.ledger
        totals = ledger.totals(time)
        if totals.mttr is None or not totals.up:
            return
        for indicator, limit in _limits(self.policy, self.timeline, time).items():
            crossing = forecast_crossing(
                self._recent,
                (totals.up - ledger.ages.last) / SECOND,
                totals.mttr,
                totals.maintenance / totals.up,
                limit,
                self.policy.confidence,
                indicator=indicator,
            )
            if crossing is not None:
                instants = (time + wait * SECOND for wait in crossing)
                yield Forecast(indicator, limit, *(round(at) if at < LATEST else None for at in instants))


def _limits(policy: Policy, timeline: Timeline, time: int) -> dict[ForecastIndicator, float]:
    """For each indicator: its critical threshold, else its warning, else the target, else a control limit."""
    chosen: dict[ForecastIndicator, float] = {}
    if policy.settings.availability_target is not None:
        chosen["availability"] = policy.settings.availability_target
    last_cycles = timeline.ledger.totals(time, policy.accounting.windows.last_cycles)
    for limit in sorted(
        policy.limits, key=lambda limit: (limit.detector == "threshold", limit.level == "critical")
    ):
        if limit.indicator == "continuity" or not limit.is_ratio:
            continue
        indicator: ForecastIndicator = "utilization" if limit.indicator == "utilization" else "availability"
        if (
            limit.detector == "threshold"
            or indicator == "utilization"
            or not policy.settings.availability_target
        ):
            bound = limit.bound(last_cycles)
            chosen[indicator] = 1 - bound if limit.indicator == "downtime_ratio" else bound
    return {indicator: limit for indicator, limit in chosen.items() if 0 < limit < 1}
