"""Watches an item's indicators against its limits.

While an item is down its indicators only worsen, and while it is up they only improve. So the instant of
a crossing can be found by a search, and does not depend on when anyone looked. A count of failures and
an MTBF can be breached only at a transition. The count falls in any state, and the MTBF rises while up.
"""

from typing import Final

from radiowatch.engine.accounting.states import (
    FAILURE,
    LONG_AGO,
    MAINTENANCE,
    NEVER,
    REPAIR,
    UNOBSERVED,
    UP,
    Transition,
)
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.limits import Limit
from radiowatch.engine.policy import Policy
from radiowatch.engine.watchers.watcher import Watcher
from radiowatch.model.times import SECOND

_LOOK_AHEAD: Final = 3600 * SECOND


class LimitCrossings(Watcher):
    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        super().__init__(policy, timeline, alarms)
        self._judged = LONG_AGO

    def is_needed(self) -> bool:
        return bool(self.policy.limits)

    def take(self, transition: Transition) -> None:
        """At a transition the indicators may jump."""
        self._judged = time = transition.time
        for limit in self.policy.limits:
            if transition.fault is FAILURE and not limit.is_ratio:
                self.alarms.renew(limit.kind, time)
            self._raise_if_breached(limit, time)

    def deadline(self, now: int) -> int:
        """When to look again: at the next crossing, or in an hour if one may come later."""
        now, judged = max(now, self.timeline.at), max(self._judged, self.timeline.at)
        deadline, again = NEVER, now + _LOOK_AHEAD
        for limit in self.policy.limits:
            if judged < (first := self._judged_from(limit)):  # a backlog may have put that off
                deadline = min(deadline, first)
            elif self._may_turn(limit):
                deadline = min(deadline, self._turn(limit, judged + 1, again - 1), again)
        return deadline

    def elapse(self, until: int) -> None:
        after = max(self._judged, self.timeline.at)
        if until <= after:
            return
        for limit in self.policy.limits:
            if after < (first := self._judged_from(limit)) <= until:
                self._raise_if_breached(limit, first)
            if not self._may_turn(limit):
                continue
            if (time := self._turn(limit, max(after, first), until)) == NEVER:
                continue
            if self.alarms.is_open(limit.kind):
                self.alarms.close(limit.kind, time)
                self.timeline.seal(time)
            else:
                self._raise_if_breached(limit, time)
        self._judged = until

    def _may_turn(self, limit: Limit) -> bool:
        """Whether the present state can end the limit's alarm, or raise it."""
        state = self.timeline.state
        if self.alarms.is_open(limit.kind):
            return state is UP or limit.indicator == "failures"
        return limit.is_ratio and (
            state is REPAIR or (state is MAINTENANCE and limit.indicator == "utilization")
        )

    def _turn(self, limit: Limit, first: int, last: int) -> int:
        """The first instant, from `first` to `last`, at which the alarm ends or begins, or NEVER."""
        is_open = self.alarms.is_open(limit.kind)
        if first > last or not self._has_turned(limit, is_open, last):
            return NEVER
        if self._has_turned(limit, is_open, first):
            return first
        while last - first > 1:
            middle = (first + last) >> 1
            if self._has_turned(limit, is_open, middle):
                last = middle
            else:
                first = middle
        return last

    def _has_turned(self, limit: Limit, is_open: bool, time: int) -> bool:
        totals = self.timeline.ledger.totals(time, limit.window)
        return limit.has_recovered(totals) if is_open else limit.is_breached(totals)

    def _raise_if_breached(self, limit: Limit, time: int) -> None:
        timeline = self.timeline
        if timeline.state is UNOBSERVED or self.alarms.is_open(limit.kind) or time < self._judged_from(limit):
            return
        totals = timeline.ledger.totals(time, limit.window)
        if limit.is_breached(totals):
            self.alarms.open(
                limit.kind,
                limit.detector,
                time,
                onset=time if timeline.state is UP else timeline.ledger.latest.time,
                value=limit.value(totals),
                threshold=limit.bound(totals),
                last_evidence=None if limit.is_ratio else time,
                window=limit.window,
            )
            timeline.seal(time)

    def _judged_from(self, limit: Limit) -> int:
        observed_from = self.timeline.ledger.observed_from
        return NEVER if observed_from is None else observed_from + limit.wait
