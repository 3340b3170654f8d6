"""A rise in the failure rate of a group, on its members' pooled operating time."""

import math
from typing import ClassVar, Final

from mypy_extensions import i64, mypyc_attr

from radiowatch_stats.changepoint.budget import Budget
from radiowatch_stats.changepoint.rhythm import HOUR, WEEK, Rhythm
from radiowatch_stats.changepoint.transitions import Transitions
from radiowatch_stats.changepoint.watch import Watch

# A refit costs as much as twenty updates, and a few occurrences hardly move the clock.
_LESSON: Final = 16


@mypyc_attr(allow_interpreted_subclasses=True)
class GroupWatch:
    """The default `Watch`, fed the pooled operating time between a group's occurrences.

    An occurrence is a failure together with all that follow within `coincidence` seconds. Time runs on
    the clock of the group's own weekly rhythm, and the first week serves only to learn it. Instants are
    Unix microseconds. A budget counts occurrences, or the seconds in which any member operates.
    """

    __slots__ = (
        "_budget", "_coincidence", "_factor", "_judged_from", "_learned", "_now", "_occurred", "_operated",
        "_operating", "_pooled", "_rhythm", "_unlearned", "_watch",
    )  # fmt: skip

    name: ClassVar[str] = "group_rank_shiryaev_roberts"

    def __init__(self, *, budget: Budget, factor: float = 2.0, coincidence: float = 300.0) -> None:
        if not 0 <= coincidence < math.inf:
            raise ValueError(f"the coincidence window must be zero or more seconds, not {coincidence:g}")
        self._watch = Watch("shorter", budget=budget, factor=factor)
        self._budget, self._factor = budget, factor
        self._coincidence = round(coincidence * 1e6)
        self._rhythm = Rhythm()
        self._judged_from: int | None = None
        self._occurred: int | None = None
        self._now = self._learned = self._unlearned = 0
        self._pooled = self._operated = self._operating = 0.0

    @property
    def alarmed(self) -> bool:
        return self._watch.alarmed

    @property
    def ready(self) -> bool:
        return self._watch.ready

    @property
    def statistic(self) -> float:
        return self._watch.statistic

    @property
    def threshold(self) -> float:
        return self._watch.threshold

    @property
    def deadline(self) -> int | None:
        """The instant at which the alarm recovers if nothing else happens; call `quiet` then."""
        left = self._watch.quiet_limit - self._pooled
        if left == math.inf or not self._operating:
            return None
        start = self._counting_from()
        return max(self._rhythm.instant_after(start, max(left, 0.0) / self._operating), start)

    def update(self, at: i64, failures: float, operating: float) -> Transitions:
        """Take in an instant at which members fail, or from which on `operating` members run."""
        if failures < 0 or operating < 0:
            raise ValueError("counts of failures and of operating members cannot be negative")
        if self._judged_from is None:
            self._judged_from, self._now, self._learned = at + WEEK, at, at
        if at < self._now:
            raise ValueError("a group's instants must come in time order")
        start = self._counting_from()
        if at > start and self._operating:
            self._pooled += self._rhythm.book(start, at, self._operating)
            self._operated += float(at - start) / 1e6
        self._now, self._operating = at, operating
        if not failures or (self._occurred is not None and at <= self._occurred + self._coincidence):
            return ()
        transitions: Transitions = ()
        if self._occurred is not None and self._occurred >= self._judged_from:
            transitions = self._watch.update(self._pooled, at, self._operated + self._coincidence / 1e6)
        elif at >= self._judged_from:
            self._watch = Watch("shorter", budget=self._budget, factor=self._factor, start=at)
        self._rhythm.count(at)
        self._unlearned += 1
        if at >= self._judged_from and at - self._learned >= 24 * HOUR and self._unlearned >= _LESSON:
            self._rhythm.learn()
            self._learned, self._unlearned = at, 0
        self._occurred, self._pooled, self._operated = at, 0.0, 0.0
        return transitions

    def quiet(self, at: i64) -> Transitions:
        """Declare that `deadline` has come with no new occurrence."""
        return self._watch.quiet(at)

    def accept(self) -> None:
        """End the alarm and take the new rate as the baseline."""
        self._watch.accept()

    def _counting_from(self) -> int:
        # No new occurrence can begin inside the coincidence window, so that time is not at risk.
        return self._now if self._occurred is None else max(self._now, self._occurred + self._coincidence)
