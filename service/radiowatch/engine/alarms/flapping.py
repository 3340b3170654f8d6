"""Watches for an item that keeps dropping out, which `merge_gap` would make one quiet failure."""

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import NEVER
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.accounting.windows import Window
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import FLAPPING
from radiowatch.engine.policy import Policy
from radiowatch.model.durations import exact_duration
from radiowatch.model.times import micros


@mypyc_attr(serializable=True, acyclic=True)
class FlappingWatch:
    """It takes `drops` in one window to raise the alarm, and a window with none at all to end it."""

    __slots__ = ("_alarms", "_drops", "_policy", "_timeline")

    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        self._policy, self._timeline, self._alarms = policy, timeline, alarms
        self._drops: list[int] = []  # the latest; only the last while the alarm is open

    def dropped(self, time: int) -> None:
        """Take the beginning of a fault, be it a failure or a relapse."""
        if (rule := self._policy.settings.flapping) is None:
            return
        if self._alarms.is_open(FLAPPING):
            self._drops = [time]
            self._alarms.renew(FLAPPING, time)
            return
        within = micros(rule.within)
        self._drops = drops = [drop for drop in self._drops if time - drop <= within]
        drops.append(time)
        if len(drops) >= rule.drops:
            self._drops = [time]
            self._alarms.open(
                FLAPPING,
                "threshold",
                time,
                drops[0],
                value=len(drops),
                threshold=rule.drops,
                last_evidence=time,
                window=Window(exact_duration(rule.within), length=within),
            )

    def deadline(self) -> int:
        if not self._alarms.is_open(FLAPPING) or (rule := self._policy.settings.flapping) is None:
            return NEVER
        return self._drops[-1] + micros(rule.within) + 1

    def elapse(self, until: int) -> None:
        if (time := self.deadline()) <= until:
            self._alarms.close(FLAPPING, time)
            self._timeline.seal(time)
