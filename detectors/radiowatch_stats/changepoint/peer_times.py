"""The latest times between failures of a set of like items, among which a new time is ranked."""

import copy
import math
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_sum = np.add.reduce  # half the time of `sum` on arrays this small

KEPT = 512
"""Times are dropped in the order in which they began, finished or not, so that what is left has no bias."""

# A storm is looked for in the item's own time, and in the last stretches in which so many peers usually fail.
_STORM_STRETCHES = (1 / 16, 1 / 4, 1, 4)
_STORM_LOG_ODDS = 4.0
_COLUMNS = {"_owner": "i8", "_began": "f8", "_length": "f8", "_running_since": "f8", "_finished": "?"}


class Reference:
    """The peers' times as one item sees them, in seconds. The unfinished ones are censored."""

    __slots__ = ("_at_risk", "_began", "_censored", "_finished", "mean")

    def __init__(self, finished: Floats, censored: Floats, began: Floats) -> None:
        """`began` is when each censored time did. The arrays are sorted in place."""
        self.mean = float(_sum(finished) + _sum(censored)) / len(finished)
        for array in (finished, censored, began):
            array.sort()
        self._finished, self._censored, self._began = finished, censored, began
        # For each finished time, the number of times that are at least as long, counting ties one by one.
        total = len(finished) + len(censored)
        self._at_risk = np.arange(total, len(censored), -1.0) - self._censored.searchsorted(self._finished)

    def rank(self, value: float, factors: Floats) -> tuple[Floats, float]:
        """The log probability of the value's rank at each multiple of the peers' hazard, and its score.

        This is Cox's partial likelihood. A tied value gets the sum over the ranks that it might have. The
        score is the peers' cumulative hazard at the value, which for one of them is 1 on average.
        """
        finished, censored = self._finished, self._censored
        shorter = tied = int(finished.searchsorted(value))
        if shorter < len(finished) and finished[shorter] == value:
            tied = int(finished.searchsorted(value, "right"))
        at_risk = len(finished) - shorter + len(censored) - int(censored.searchsorted(value))
        outlasted, column = self._at_risk[:shorter], factors[:, None]
        survives, score = -_sum(np.log1p(column / outlasted), axis=1), float(_sum(1 / (outlasted + 1)))
        if tied == shorter:
            return survives + np.log(factors / (at_risk + factors)), score + 1 / (at_risk + 1)
        beside = at_risk - np.arange(tied - shorter + 1)
        ends_here = np.log1p(-(beside / (beside + column)).prod(axis=1))
        return survives + ends_here, score + float((1 / (beside + 1)).cumsum().mean())

    def storm_factor(self, since: float, at: float, peers: int) -> float:
        """How many times their usual rate the peers had from `since` to `at`; 1 unless a rise is plain.

        It counts the peers that failed, not their failures, so that a few bad items make no storm.
        """
        mean = self.mean
        if not (peers and mean and at > since):
            return 1.0
        own = at - since
        stretches = [own, *(length for share in _STORM_STRETCHES if (length := share * mean / peers) > own)]
        ago = at - self._began[::-1]
        factor = 1.0
        for length, failed in zip(stretches, ago.searchsorted(stretches, "right").tolist(), strict=True):
            usual = -peers * math.expm1(-length / mean)
            if failed > usual and failed * math.log(failed / usual) - failed + usual > _STORM_LOG_ODDS:
                factor = max(factor, -math.log1p(-min(failed, peers) / (peers + 1)) * mean / length)
        return factor

    def is_all(self, value: float) -> bool:
        """Whether every finished time equals the value, which then tells nothing."""
        return bool(self._finished[0] == value == self._finished[-1])

    def length_at(self, score: float) -> float:
        """The length that has this score. Past the longest finished time the hazard is taken as constant."""
        scores = (1 / (self._at_risk + 1)).cumsum()
        if (index := scores.searchsorted(score)) < len(scores):
            return float(self._finished[index]) * (1 + 1e-9)
        return float(self._finished[-1] + (score - scores[-1]) * self.mean)


class PeerTimes:
    """A ring of times. Each has a ticket, void once the ring has come round. Instants are seconds."""

    __slots__ = ("_began", "_finished", "_length", "_owner", "_running_since", "_tickets")

    def __init__(self) -> None:
        self._tickets = 0
        self._owner = np.empty(0, np.int64)  # -1 where there is no time
        self._began, self._length, self._running_since = np.empty(0), np.empty(0), np.empty(0)
        self._finished = np.empty(0, bool)

    def __getstate__(self) -> tuple[int, list[bytes]]:
        """As plain bytes, which can be unpickled without trusting them."""
        return self._tickets, [getattr(self, name).tobytes() for name in _COLUMNS]

    def __setstate__(self, state: tuple[int, list[bytes]]) -> None:
        self._tickets, columns = state
        for (name, kind), column in zip(_COLUMNS.items(), columns, strict=True):
            setattr(self, name, np.frombuffer(column, kind).copy())

    def copy(self) -> Self:
        return copy.copy(self)

    def begin(self, owner: int, at: float) -> int:
        if self._tickets == len(self._owner) < KEPT:
            self._grow()
        place = self._tickets % KEPT
        self._owner[place], self._began[place], self._finished[place] = owner, at, False
        self._length[place], self._running_since[place] = 0, math.inf
        self._tickets += 1
        return self._tickets - 1

    def note(self, ticket: int, length: float, running_since: float | None, finished: bool = False) -> None:
        """The time has this length, and grows from `running_since` on."""
        if ticket >= self._tickets - KEPT:
            place = ticket % KEPT
            self._length[place], self._finished[place] = length, finished
            self._running_since[place] = math.inf if running_since is None else running_since

    def drop(self, owner: int, since: float) -> None:
        self._owner[(self._owner == owner) & (self._began >= since)] = -1

    def finished_by_others(self, owner: int) -> int:
        return int(np.count_nonzero(self._finished & self._of_others(owner)))

    def reference(self, owner: int, at: float, least: int = 1) -> Reference | None:
        """None until the others have finished so many times."""
        others = self._of_others(owner)
        finished = self._length[others & self._finished]
        if len(finished) < least:
            return None
        still_open = (others > self._finished).nonzero()[0]
        censored = self._length[still_open] + np.maximum(at - self._running_since[still_open], 0)
        return Reference(finished, censored, self._began[still_open])

    def _of_others(self, owner: int) -> NDArray[np.bool_]:
        return (self._owner != owner) & (self._owner >= 0)  # type: ignore[no-any-return]

    def _grow(self) -> None:
        more = min(max(len(self._owner), 8), KEPT - len(self._owner))
        self._owner = np.append(self._owner, np.full(more, -1))
        for name in ("_began", "_length", "_running_since", "_finished"):
            held = getattr(self, name)
            setattr(self, name, np.append(held, np.zeros(more, held.dtype)))
