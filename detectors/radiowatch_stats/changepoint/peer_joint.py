"""Tells a failure that many peers share from an item's own. Instants and lengths are microseconds."""

from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.peer_member import Member
from radiowatch_stats.changepoint.peer_storms import surprise

_FEWEST: Final = 3
_LOG_ODDS: Final = 7.0
# A log with dates only puts a whole day's failures at one instant, and that must not pass for a joint one.
_DAY: Final = 86400e6


@mypyc_attr(serializable=True)
class JointFailures:
    """The items that have failed within the last `window`.

    The first failures of a joint outage look like any other. So each item is held as it was before, until
    the window shows whether its failure must be taken back.
    """

    def __init__(self, window: int) -> None:
        self._window = window
        self._failed_at: dict[str, int] = {}  # oldest first
        self._before: dict[str, Member] = {}

    def copy(self) -> JointFailures:
        copied = JointFailures(self._window)
        copied._failed_at, copied._before = self._failed_at.copy(), self._before.copy()
        return copied

    def add(self, item: str, at: int) -> int:
        """Take in a failure, and say how many items have failed within the window."""
        expired = []
        for other, failed_at in self._failed_at.items():
            if failed_at >= at - self._window:
                break
            expired.append(other)
        for other in expired:
            del self._failed_at[other]
            self.let_stand(other)
        self._failed_at.pop(item, None)
        self._failed_at[item] = at
        return len(self._failed_at)

    def hold(self, item: str, before: Member) -> None:
        self._before[item] = before

    def let_stand(self, item: str) -> None:
        """The item's last failure can no longer be taken back."""
        self._before.pop(item, None)

    def release(self) -> dict[str, Member]:
        """The items whose failures were taken for their own, as they were before."""
        held, self._before = self._before, {}
        return held

    def are_many(self, failed: int, items: int, rate: float | None) -> bool:
        """Half the set are many. So are fewer that chance would not give, at one item's usual `rate`."""
        if failed < max(min(_FEWEST, items), 2):
            return False
        if 2 * failed >= items:
            return True
        return rate is not None and surprise(failed, items * rate * max(_DAY, self._window)) > _LOG_ODDS
