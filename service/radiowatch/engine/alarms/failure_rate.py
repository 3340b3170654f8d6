"""Watches the operating times between one item's failures, for a rise or a fall in their rate."""

import math
from array import array
from functools import partial

from msgspec import Struct

from radiowatch.engine.accounting.states import NEVER, UP
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import RATE_DOWN, RATE_UP
from radiowatch.engine.policy import Policy
from radiowatch.model.times import SECOND
from radiowatch_stats.changepoint import Watch

_KEPT_FOR_FORECAST = 128


class FailureAges(Struct, frozen=True, gc=False):
    """An age is the operating time since observation began, in microseconds."""

    first: int | None = None
    last: int = 0
    total: int = 0
    count: int = 0


class FailureRate:
    __slots__ = ("_age_at_outage", "_alarms", "_timeline", "ages", "recent", "watches")

    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook, start: int) -> None:
        detector = policy.settings.detector
        baseline = None if detector.method == "rank_cusum" else detector.baseline_mtbf
        watch = partial(Watch, budget=policy.budget, factor=detector.factor, baseline=baseline, start=start)
        self._timeline, self._alarms = timeline, alarms
        self.watches = {
            RATE_UP: watch("shorter", method=detector.method),
            RATE_DOWN: watch(
                "longer", method="auto" if detector.method == "linear_trend" else detector.method
            ),
        }
        self.ages, self._age_at_outage = FailureAges(), 0
        self.recent = array("f")
        """The latest times between failures, in seconds."""

    def failed(self, time: int, external: bool) -> float:
        """Take a failure that has a measured time before it, and return that time in seconds.

        An external failure is no evidence: for the watches, the time goes on until the item's own next one.
        """
        age, ages = self._timeline.ledger.latest.up, self.ages
        cycle, self._age_at_outage = (age - self._age_at_outage) / SECOND, age
        if external:
            return cycle
        between = (age - ages.last) / SECOND
        self.ages = FailureAges(
            age if ages.first is None else ages.first, age, ages.total + age, ages.count + 1
        )
        self.recent.append(between)
        del self.recent[:-_KEPT_FOR_FORECAST]
        for kind, watch in self.watches.items():
            if verdicts := watch.update(between, time):
                self._alarms.follow(kind, watch, verdicts)
            elif watch.alarmed:
                self._alarms.renew(kind, time)
        return cycle

    def deadline(self) -> int:
        return min(map(self._quiet_enough_at, self.watches.values())) if self._timeline.state is UP else NEVER

    def elapse(self, until: int) -> None:
        """A long quiet spell is evidence too."""
        if self._timeline.state is UP:
            for kind, watch in self.watches.items():
                while (time := self._quiet_enough_at(watch)) <= until:
                    self._alarms.follow(kind, watch, watch.quiet(time))
                    self._timeline.seal(time)

    def _quiet_enough_at(self, watch: Watch) -> int:
        if (spell := watch.quiet_limit * SECOND) == math.inf:
            return NEVER
        latest = self._timeline.ledger.latest
        return max(latest.time + self.ages.last + math.ceil(spell) - latest.up, self._timeline.at)
