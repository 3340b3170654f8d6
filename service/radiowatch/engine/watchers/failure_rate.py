"""Watches the operating times between one item's failures, for a rise or a fall in their rate."""

import math
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import LONG_AGO, NEVER, UP, Transition
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import CHANGE_FIGURES, RATE_UP, Kind, defined
from radiowatch.engine.policy import Policy
from radiowatch.engine.watchers.watcher import Watcher
from radiowatch.model.times import SECOND
from radiowatch_stats.changepoint import Watch

RATE_DOWN: Final = defined(
    Kind(
        "failure_rate_decrease",
        "Failing less often",
        severity="info",
        urgency=10,
        advice="Check that failures are still being reported. If so, accept the new baseline.",
        figures=f"MTBF {CHANGE_FIGURES}",
        metrics=("mean_before", "mean_after"),
        has_baseline=True,
        good_news=True,
    )
)


@mypyc_attr(allow_interpreted_subclasses=True)
class FailureRate(Watcher):
    """An external failure is no evidence: the time goes on until the item's own next one."""

    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        super().__init__(policy, timeline, alarms)
        detector = policy.settings.detector
        baseline = None if detector.method == "rank_cusum" else detector.baseline_mtbf
        method, budget, factor = detector.method, policy.budget, detector.factor
        self.rise = Watch(
            "shorter", method=method, budget=budget, factor=factor, baseline=baseline, start=LONG_AGO
        )
        if method == "linear_trend":
            method = "auto"
        self.fall = Watch(
            "longer", method=method, budget=budget, factor=factor, baseline=baseline, start=LONG_AGO
        )

    def take(self, transition: Transition) -> None:
        ledger, time = self.timeline.ledger, transition.time
        if ledger.is_evidence(transition):
            between = (ledger.ages.last - ledger.ages.before_last) / SECOND
            self.alarms.take_verdicts(RATE_UP, self.rise, self.rise.update(between, time), time)
            self.alarms.take_verdicts(RATE_DOWN, self.fall, self.fall.update(between, time), time)

    def elapse(self, until: int) -> None:
        """A long quiet spell is evidence too."""
        if self.timeline.state is UP:
            self._wait(RATE_UP, self.rise, until)
            self._wait(RATE_DOWN, self.fall, until)

    def deadline(self, now: int) -> int:
        if self.timeline.state is not UP:
            return NEVER
        return min(self._quiet_enough_at(self.rise), self._quiet_enough_at(self.fall))

    def detectors(self) -> dict[Kind, Watch]:
        return {RATE_UP: self.rise, RATE_DOWN: self.fall}

    def _wait(self, kind: Kind, watch: Watch, until: int) -> None:
        while (time := self._quiet_enough_at(watch)) <= until:
            self.alarms.follow(kind, watch, watch.quiet(time))
            self.timeline.seal(time)

    def _quiet_enough_at(self, watch: Watch) -> int:
        if (spell := watch.quiet_limit * SECOND) == math.inf:
            return NEVER
        ledger = self.timeline.ledger
        operated = ledger.latest.up - ledger.ages.last
        return max(ledger.latest.time + math.ceil(spell) - operated, self.timeline.at)
