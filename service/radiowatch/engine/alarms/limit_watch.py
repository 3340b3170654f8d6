"""Watches an item's indicators against its limits.

While an item is down its indicators only worsen, and while it is up they only improve. So the instant of
a crossing can be found by a search, and does not depend on when anyone looked. A count of failures and
an MTBF can be breached only at a transition. The count falls in any state, and the MTBF rises while up.
"""

from bisect import bisect_left
from collections.abc import Callable

from scipy.optimize import brentq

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
from radiowatch.engine.accounting.totals import Totals
from radiowatch.engine.accounting.windows import Window
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.limits import Limit
from radiowatch.engine.policy import Policy
from radiowatch.model.times import SECOND, micros

_LOOK_AHEAD = 3600 * SECOND
_SLACK = 3

TotalsAt = Callable[[int, Window], Totals]


class LimitWatch:
    """Its methods raise CheckpointsGoneError where a window can no longer be cut."""

    __slots__ = ("_alarms", "_judged", "_policy", "_timeline")

    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        self._policy, self._timeline, self._alarms = policy, timeline, alarms
        self._judged = LONG_AGO

    def judge(self, transition: Transition) -> None:
        """Take a transition, at which the indicators may jump."""
        self._judged = time = transition.time
        totals = self._shared_totals()
        for limit in self._policy.limits:
            if transition.fault is FAILURE and not limit.is_ratio:
                self._alarms.renew(limit.kind, time)
            self._raise_if_breached(limit, time, totals)

    def deadline(self, now: int) -> int:
        """When to look again: at the next crossing, or in an hour if one may come later."""
        now = max(now, self._timeline.at)
        ahead = range(now + 1, min(now + _LOOK_AHEAD, self._timeline.ledger.uncovered_from(now)))
        deadline, totals = NEVER, self._shared_totals()
        for limit in self._policy.limits:
            if now < (first := self._judged_from(limit)):
                deadline = min(deadline, first)
            elif self._may_turn(limit):
                deadline = min(deadline, self._turn(limit, ahead, totals), ahead.stop)
        return deadline

    def elapse(self, until: int) -> None:
        after = max(self._judged, self._timeline.at)
        if until <= after:
            return
        totals = self._shared_totals()
        for limit in self._policy.limits:
            if after < (first := self._judged_from(limit)) <= until:
                self._raise_if_breached(limit, first, totals)
            if not self._may_turn(limit):
                continue
            if (time := self._turn(limit, range(max(after, first), until + 1), totals)) == NEVER:
                continue
            if self._alarms.is_open(limit.kind):
                self._alarms.close(limit.kind, time)
                self._timeline.seal(time)
            else:
                self._raise_if_breached(limit, time, totals)
        self._judged = until

    def _shared_totals(self) -> TotalsAt:
        """For one call. A warning and a critical limit ask for the same."""
        known: dict[tuple[int, str], Totals] = {}
        ledger = self._timeline.ledger

        def totals(time: int, window: Window) -> Totals:
            if (found := known.get((time, window.name))) is None:
                found = known[time, window.name] = ledger.totals(time, window)
            return found

        return totals

    def _may_turn(self, limit: Limit) -> bool:
        """Whether the present state can end the limit's alarm, or raise it."""
        state = self._timeline.state
        if self._alarms.is_open(limit.kind):
            return state is UP or limit.indicator == "failures"
        return limit.is_ratio and (
            state is REPAIR or (state is MAINTENANCE and limit.indicator == "utilization")
        )

    def _turn(self, limit: Limit, span: range, totals: TotalsAt) -> int:
        """The first instant in the span at which the alarm ends or begins, or NEVER."""
        is_open = self._alarms.is_open(limit.kind)
        test = limit.has_recovered if is_open else limit.is_breached
        if not (span and test(totals(span[-1], limit.window))):
            return NEVER

        def has_turned(time: int) -> bool:
            return test(totals(time, limit.window))

        def beyond(offset: float) -> float:
            return limit.excess(totals(span[round(offset)], limit.window)) - (
                limit.recovered_below if is_open else 1
            )

        if has_turned(span[0]):
            return span[0]
        if limit.is_ratio and beyond(0) * beyond(len(span) - 1) < 0:
            # A ratio moves smoothly, so a root finder needs a third of the steps that bisection does.
            near = round(brentq(beyond, 0, len(span) - 1, xtol=1, disp=False))
            around = span[max(near - _SLACK, 0) : near + _SLACK]
            span = around if has_turned(around[-1]) and not has_turned(around[0]) else span
        return span[bisect_left(span, True, key=has_turned)]

    def _raise_if_breached(self, limit: Limit, time: int, totals_at: TotalsAt) -> None:
        timeline = self._timeline
        if (
            timeline.state is UNOBSERVED
            or self._alarms.is_open(limit.kind)
            or time < self._judged_from(limit)
        ):
            return
        totals = totals_at(time, limit.window)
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
