"""Watches for an item that keeps dropping out, which `merge_gap` would make one quiet failure."""

from typing import Final

from radiowatch.engine.accounting.states import NEVER, Transition
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.accounting.windows import Window
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import Kind, defined
from radiowatch.engine.policy import Policy
from radiowatch.engine.watchers.watcher import Watcher
from radiowatch.model.durations import exact_duration
from radiowatch.model.times import micros

FLAPPING: Final = defined(
    Kind(
        "flapping",
        "Flapping",
        alert="ItemFlapping",
        casts_doubt_on_service=True,
        urgency=115,
        advice="Treat it as unserviceable. Look for a loose contact, unsteady power or a marginal monitor.",
        figures="dropped out {value:g} times within {window.name}",
    )
)


class Flapping(Watcher):
    """It takes `drops` in one window to raise the alarm, and a window with none at all to end it."""

    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        super().__init__(policy, timeline, alarms)
        self._drops: list[int] = []  # the latest; only the last while the alarm is open

    def take(self, transition: Transition) -> None:
        """A drop is the beginning of a fault, be it a failure or a relapse, that has no excuse."""
        rule = self.policy.settings.flapping
        if transition.fault is None or rule is None or transition.time in self.timeline.excuses:
            return
        time, within = transition.time, micros(rule.within)
        if self.alarms.is_open(FLAPPING):
            self._drops = [time]
            self.alarms.renew(FLAPPING, time)
            return
        self._drops = drops = [drop for drop in self._drops if time - drop <= within]
        drops.append(time)
        if len(drops) >= rule.drops:
            self._drops = [time]
            self.alarms.open(
                FLAPPING,
                "threshold",
                time,
                drops[0],
                value=len(drops),
                threshold=rule.drops,
                last_evidence=time,
                window=Window(exact_duration(rule.within), length=within),
            )

    def elapse(self, until: int) -> None:
        if (time := self.deadline(until)) <= until:
            self.alarms.close(FLAPPING, time)
            self.timeline.seal(time)

    def deadline(self, now: int) -> int:
        if not self.alarms.is_open(FLAPPING) or (rule := self.policy.settings.flapping) is None:
            return NEVER
        return self._drops[-1] + micros(rule.within) + 1
