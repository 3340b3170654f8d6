"""Books transitions, and gives the totals of any window."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.checkpoints import Checkpoint, WindowCheckpoints
from radiowatch.engine.accounting.states import FAILURE, LONG_AGO, NEVER, REPAIR, UNOBSERVED, Transition
from radiowatch.engine.accounting.totals import Totals
from radiowatch.engine.accounting.windows import ALL_TIME, Window, Windows

_NOTHING_BOOKED: Final = Checkpoint(UNOBSERVED, LONG_AGO, 0, 0, 0, 0, 0)


@mypyc_attr(serializable=True, acyclic=True)
class Ledger:
    __slots__ = (
        "_calendar", "_carried_in", "_cycle_starts", "last_repair", "latest", "observed_from",
        "opened_by_failure", "windows",
    )  # fmt: skip

    def __init__(self, windows: Windows) -> None:
        self.windows = windows
        self.latest = _NOTHING_BOOKED
        """At the last transition."""
        self.last_repair: Checkpoint | None = None
        """At the end of the last repair."""
        self.observed_from: int | None = None
        self.opened_by_failure = False
        """If so, that failure has no measured time before it."""
        self._carried_in = 0  # repairs that were under way when observation began
        self._cycle_starts: list[Checkpoint] = []
        self._calendar = WindowCheckpoints([])

    def book(self, transition: Transition) -> None:
        if transition.before is UNOBSERVED:
            self._carried_in += transition.after is REPAIR and transition.fault is None
            if self.observed_from is None:
                self.observed_from, self.opened_by_failure = transition.time, transition.fault is not None
        failed = transition.fault is FAILURE
        if failed:
            self._cycle_starts.append(self.last_repair or _NOTHING_BOOKED)
            if len(self._cycle_starts) > self.windows.most_cycles:
                self._cycle_starts.pop(0)
        self.latest = self.latest.followed_by(transition.after, transition.time, failed)
        self._calendar.add(self.latest, self.windows.longest)
        if transition.ends_repair:
            self.last_repair = self.latest

    def totals(self, now: int, window: Window = ALL_TIME) -> Totals:
        """`now` is not before the last transition. Raises CheckpointsGoneError for a window not covered."""
        return self.totals_up_to(self.latest.carried_to(now), window)

    def totals_up_to(self, end: Checkpoint, window: Window) -> Totals:
        """A window that is longer than the observation is all time."""
        if (cycles := window.cycles) is not None and end.failures > cycles:
            return end.since(self._cycle_starts[-cycles])
        if (length := window.length) is not None and self._was_observed_by(end.time - length):
            start = self._calendar.at(end.time - length)
            return end.since(start, carried_in=start.state is REPAIR)
        return end.since(_NOTHING_BOOKED, self.opened_by_failure, self._carried_in)

    def uncovered_from(self, now: int) -> int:
        """The first instant, from `now` on, at which a calendar window cannot be cut without a replay."""
        if self.observed_from is None:
            return NEVER
        gone = NEVER
        for length in self.windows.lengths:
            gone = min(gone, self._calendar.first_gone(max(now - length, self.observed_from)) + length)
        return gone

    def thin(self, now: int) -> None:
        self._calendar.thin(now, self.windows.lengths)

    def copy(self) -> "Ledger":
        copied = Ledger(self.windows)
        copied.latest, copied.last_repair, copied.observed_from = (
            self.latest,
            self.last_repair,
            self.observed_from,
        )
        copied.opened_by_failure, copied._carried_in = self.opened_by_failure, self._carried_in
        copied._cycle_starts, copied._calendar = self._cycle_starts.copy(), self._calendar.copy()
        return copied

    def _was_observed_by(self, time: int) -> bool:
        return self.observed_from is not None and self.observed_from <= time


def period_totals(transitions: Iterable[Transition], cuts: Sequence[int], until: int) -> list[Totals]:
    """What was booked from each cut up to the next. What happens at a cut belongs to the part after it."""
    ledger, remaining = Ledger(Windows(ALL_TIME, ())), list(transitions)[::-1]
    running = []
    for cut in cuts:
        while remaining and remaining[-1].time < cut:
            ledger.book(remaining.pop())
        running.append(ledger.totals(min(cut, until)))
    return [later.without(earlier) for earlier, later in pairwise(running)]
