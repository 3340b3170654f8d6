"""A group's detector and alarms, folded from its members' changes in time order."""

from bisect import bisect_left
from collections.abc import Sequence

from radiowatch.config.schema import Groups
from radiowatch.engine.alarms import RATE_UP, Alarm, AlarmBook, Outbox, drain
from radiowatch.engine.policy import budget_of
from radiowatch.engine.timeline import NEVER, NEW_FAILURE, Change
from radiowatch.engine.totals import UNOBSERVED, UP
from radiowatch.model.records import Acknowledgement
from radiowatch_stats.changepoint import GroupWatch

_BITS = 5
_EFFECTS = [
    (
        (state == UP) - (before == UP),
        (before == UNOBSERVED) - (state == UNOBSERVED),
        failed and before != UNOBSERVED,
    )
    for before in range(4)
    for state in range(4)
    for failed in (False, True)
]


def packed(change: Change) -> int:
    """A change as one integer that sorts by time: then come 2 bits for each state, and 1 for a failure."""
    return change.time << _BITS | change.before << 3 | change.state << 1 | (change.outcome == NEW_FAILURE)


def first_after(time: int) -> int:
    """The least packed change that is later than `time`."""
    return time + 1 << _BITS


def time_of(change: int) -> int:
    return change >> _BITS


class Pool:
    """It shares nothing with the fleet, so that it can be copied."""

    def __init__(self, name: str, settings: Groups) -> None:
        budget = budget_of(settings.false_alarms)
        self.watch = GroupWatch(budget=budget, factor=settings.factor, coincidence=settings.coincidence)
        self.sealed = NEVER
        """A change at or before this instant comes too late."""
        self.alarms: dict[int, Alarm] = {}
        """All so far, by the time that each was raised."""
        self._outbox = Outbox()
        self._book = AlarmBook("group", name, self._outbox)
        self._operating = self._observed = 0

    def fold(
        self, changes: list[int], acknowledgements: Sequence[Acknowledgement], until: int
    ) -> list[Alarm]:
        """Take sorted changes and any acknowledgements due, up to `until`. Returns the alarms changed."""
        done = 0
        for acknowledgement in [one for one in acknowledgements if self.sealed < one.time <= until]:
            before = bisect_left(changes, first_after(acknowledgement.time))
            self._fold(changes[done:before])
            self._elapse(acknowledgement.time)
            self._book.acknowledge(acknowledgement, self.watch)
            done, self.sealed = before, acknowledgement.time
        self._fold(changes[done:])
        self._elapse(until)
        changed = drain(self._outbox)[1] if self._outbox else []
        self.alarms.update((alarm.raised_at, alarm) for alarm in changed)
        return changed

    def _fold(self, changes: list[int]) -> None:
        watch, failures, last, observed_before = self.watch, 0, len(changes) - 1, self._observed
        for index, change in enumerate(changes):
            time, (operating, observed, failed) = change >> _BITS, _EFFECTS[change & 31]
            self._operating += operating
            self._observed += observed
            failures += failed
            if index < last and changes[index + 1] >> _BITS == time:
                continue
            if watch.alarmed:
                self._elapse(time)
            if verdicts := watch.update(time, failures, self._operating):
                self._book.follow(RATE_UP, watch, verdicts)
            if not self._observed:
                self._book.close_all(time, "decommissioned")
            elif not observed_before:
                self._book.resume(RATE_UP, watch, time)
            elif failures:
                self._book.renew(RATE_UP, time)
            self.sealed, failures, observed_before = time, 0, self._observed

    def _elapse(self, until: int) -> None:
        while (time := self.watch.deadline) is not None and time <= until:
            self._book.follow(RATE_UP, self.watch, self.watch.quiet(time))
            self.sealed = max(self.sealed, time)
