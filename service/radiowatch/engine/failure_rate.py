"""Follows the operating times between one item's failures."""

import math
from array import array
from functools import partial

from radiowatch.engine.alarms import RATE_DOWN, RATE_UP, AlarmBook
from radiowatch.engine.policy import Policy
from radiowatch.engine.timeline import Timeline
from radiowatch.engine.totals import UP
from radiowatch.model.times import SECOND
from radiowatch_stats.changepoint import Watch

_KEPT_FOR_FORECAST = 128


class FailureRate:
    __slots__ = ("_alarms", "age_sum", "falling", "first_failure_age", "last_failure_age", "recent", "rising")

    def __init__(self, policy: Policy, alarms: AlarmBook, start: int) -> None:
        """An age is the operating time since observation began, in microseconds."""
        detector = policy.settings.detector
        baseline = None if detector.method == "rank_cusum" else detector.baseline_mtbf
        self._alarms = alarms
        watch = partial(Watch, budget=policy.budget, factor=detector.factor, baseline=baseline, start=start)
        self.rising = watch("shorter", method=detector.method)
        self.falling = watch(
            "longer", method="auto" if detector.method == "linear_trend" else detector.method
        )
        self.first_failure_age: int | None = None
        self.last_failure_age = 0
        self.age_sum = 0
        self.recent = array("f")
        """The latest times between failures, in seconds."""

    def failed(self, time: int, age: int) -> float:
        """Take a failure that has a measured time before it, and return that time in seconds."""
        between = (age - self.last_failure_age) / SECOND
        self.last_failure_age = age
        self.age_sum += age
        if self.first_failure_age is None:
            self.first_failure_age = age
        self.recent.append(between)
        if len(self.recent) > _KEPT_FOR_FORECAST:
            del self.recent[0]
        for kind, watch in ((RATE_UP, self.rising), (RATE_DOWN, self.falling)):
            if verdicts := watch.update(between, time):
                self._alarms.follow(kind, watch, verdicts)
            elif watch.alarmed:
                self._alarms.renew(kind, time)
        return between

    def stayed_up(self, timeline: Timeline, until: int) -> None:
        """Count the quiet spell up to `until` as evidence."""
        spell = timeline.booked[UP] + until - timeline.at - self.last_failure_age
        for kind, watch in ((RATE_UP, self.rising), (RATE_DOWN, self.falling)):
            while spell >= (enough := watch.quiet_limit * SECOND):
                time = timeline.when(self.last_failure_age + math.ceil(enough))
                self._alarms.follow(kind, watch, watch.quiet(time))
                timeline.seal(time)
