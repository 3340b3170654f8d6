"""Watches an item's indicators against its limits.

While an item is down its indicators only worsen, and while it is up they only improve. So the instant of
a crossing can be found by bisection, and does not depend on when anyone looked. A count of failures and
an MTBF can be breached only at a transition. The count falls in any state, and the MTBF rises while up.
"""

from bisect import bisect_left
from collections.abc import Callable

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
from radiowatch.model.times import SECOND, micros

_LOOK_AHEAD = 3600 * SECOND


class LimitWatch:
    """Its methods raise CheckpointsGoneError where a window can no longer be cut."""

    __slots__ = ("_alarms", "_judged", "_policy", "_timeline")

    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        self._policy, self._timeline, self._alarms = policy, timeline, alarms
        self._judged = LONG_AGO

    def judge(self, transition: Transition) -> None:
        """Take a transition, at which the indicators may jump."""
        self._judged = time = transition.time
        for limit in self._policy.limits:
            if transition.fault is FAILURE and not limit.is_ratio:
                self._alarms.renew(limit.kind, time)
            self._raise_if_breached(limit, time)

    def deadline(self, now: int) -> int:
        """When to look again: at the next crossing, or in an hour if one may come later."""
        now = max(now, self._timeline.at)
        ahead = range(now + 1, min(now + _LOOK_AHEAD, self._timeline.ledger.uncovered_from(now)))
        deadline = NEVER
        for limit in self._policy.limits:
            if now < (first := self._judged_from(limit)):
                deadline = min(deadline, first)
            elif has_turned := self._turning(limit):
                deadline = min(deadline, _first(has_turned, ahead, otherwise=ahead.stop))
        return deadline

    def elapse(self, until: int) -> None:
        after = max(self._judged, self._timeline.at)
        if until <= after:
            return
        for limit in self._policy.limits:
            if after < (first := self._judged_from(limit)) <= until:
                self._raise_if_breached(limit, first)
            if not (has_turned := self._turning(limit)):
                continue
            if (time := _first(has_turned, range(max(after, first), until + 1), otherwise=NEVER)) == NEVER:
                continue
            if self._alarms.is_open(limit.kind):
                self._alarms.close(limit.kind, time)
                self._timeline.seal(time)
            else:
                self._raise_if_breached(limit, time)
        self._judged = until

    def _turning(self, limit: Limit) -> Callable[[int], bool] | None:
        """Tells whether the alarm has ended, or begun, by some time. None if the state allows neither."""
        state, totals = self._timeline.state, self._timeline.ledger.totals
        if self._alarms.is_open(limit.kind):
            improves = state is UP or limit.indicator == "failures"
            return (lambda time: limit.has_recovered(totals(time, limit.window))) if improves else None
        down = state is REPAIR or (state is MAINTENANCE and limit.indicator == "utilization")
        worsens = down and limit.is_ratio
        return (lambda time: limit.is_breached(totals(time, limit.window))) if worsens else None

    def _raise_if_breached(self, limit: Limit, time: int) -> None:
        timeline = self._timeline
        if (
            timeline.state is UNOBSERVED
            or self._alarms.is_open(limit.kind)
            or time < self._judged_from(limit)
        ):
            return
        totals = timeline.ledger.totals(time, limit.window)
        if limit.is_breached(totals):
            self._alarms.open(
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
        """An item whose first event is a failure starts with Kd = 1, which says nothing yet. A count does."""
        if (observed_from := self._timeline.ledger.observed_from) is None:
            return NEVER
        wait = 0 if limit.indicator == "failures" else micros(limit.settings.thresholds.min_observed)
        return observed_from + wait


def _first(has_turned: Callable[[int], bool], span: range, otherwise: int) -> int:
    return span[bisect_left(span, True, key=has_turned)] if span and has_turned(span[-1]) else otherwise
