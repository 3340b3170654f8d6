"""Watches the operating times between one item's failures, for a rise or a fall in their rate."""

import math
from array import array
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import LONG_AGO, NEVER, UP
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import RATE_DOWN, RATE_UP, Kind
from radiowatch.engine.policy import Policy
from radiowatch.model.times import SECOND
from radiowatch_stats.changepoint import Watch

_KEPT_FOR_FORECAST: Final = 128


@mypyc_attr(serializable=True, acyclic=True)
class FailureAges:
    """An age is the operating time since observation began, in microseconds."""

    __slots__ = ("count", "first", "last", "total")

    def __init__(self, first: int | None = None, last: int = 0, total: int = 0, count: int = 0) -> None:
        self.first, self.last, self.total, self.count = first, last, total, count


@mypyc_attr(serializable=True, acyclic=True)
class FailureRate:
    __slots__ = ("_age_at_outage", "_alarms", "_timeline", "ages", "fall", "recent", "rise")

    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        detector = policy.settings.detector
        baseline = None if detector.method == "rank_cusum" else detector.baseline_mtbf
        method, budget, factor = detector.method, policy.budget, detector.factor
        self._timeline, self._alarms = timeline, alarms
        self.rise = Watch(
            "shorter", method=method, budget=budget, factor=factor, baseline=baseline, start=LONG_AGO
        )
        if method == "linear_trend":
            method = "auto"
        self.fall = Watch(
            "longer", method=method, budget=budget, factor=factor, baseline=baseline, start=LONG_AGO
        )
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
        if self.ages.count > _KEPT_FOR_FORECAST:
            del self.recent[0]
        self._alarms.take_verdicts(RATE_UP, self.rise, self.rise.update(between, time), time)
        self._alarms.take_verdicts(RATE_DOWN, self.fall, self.fall.update(between, time), time)
        return cycle

    def deadline(self) -> int:
        if self._timeline.state is not UP:
            return NEVER
        return min(self._quiet_enough_at(self.rise), self._quiet_enough_at(self.fall))

    def elapse(self, until: int) -> None:
        """A long quiet spell is evidence too."""
        if self._timeline.state is UP:
            self._wait(RATE_UP, self.rise, until)
            self._wait(RATE_DOWN, self.fall, until)

    def _wait(self, kind: Kind, watch: Watch, until: int) -> None:
        while (time := self._quiet_enough_at(watch)) <= until:
            self._alarms.follow(kind, watch, watch.quiet(time))
            self._timeline.seal(time)

    def _quiet_enough_at(self, watch: Watch) -> int:
        if (spell := watch.quiet_limit * SECOND) == math.inf:
            return NEVER
        latest = self._timeline.ledger.latest
        return max(latest.time + self.ages.last + math.ceil(spell) - latest.up, self._timeline.at)
