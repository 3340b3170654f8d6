"""Running totals at each transition. The totals of any window are the difference of two."""

from typing import Any, Final

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import MAINTENANCE, NEVER, REPAIR, UNKNOWN, UNOBSERVED, UP, State
from radiowatch.engine.accounting.totals import Totals

_KEPT_FOR_EACH_WINDOW: Final = 16
_SPARE: Final = 24


class CheckpointsGoneError(LookupError):
    """The checkpoints for that time were thinned out, so the subject must be replayed from its records."""


@mypyc_attr(acyclic=True)
class Checkpoint:
    """All that was booked up to `time`, and the state from then on. It never changes, so it can be shared."""

    __slots__ = ("failures", "maintenance", "repair", "state", "time", "unknown", "up")

    def __init__(
        self, state: State, time: int, failures: int, up: int, repair: int, maintenance: int, unknown: int
    ) -> None:
        self.state, self.time, self.failures = state, time, failures
        self.up, self.repair, self.maintenance, self.unknown = up, repair, maintenance, unknown

    def __reduce__(self) -> tuple[Any, ...]:
        """Most of a snapshot is checkpoints, and this form takes half the time and space."""
        return type(self), (
            self.state,
            self.time,
            self.failures,
            self.up,
            self.repair,
            self.maintenance,
            self.unknown,
        )

    def carried_to(self, time: int) -> "Checkpoint":
        """The running totals at a later time, if the state lasts."""
        return self.followed_by(self.state, time, 0)

    def followed_by(self, state: State, time: int, new_failures: int) -> "Checkpoint":
        was, spent = self.state, time - self.time
        return Checkpoint(
            state,
            time,
            self.failures + new_failures,
            self.up + spent if was is UP else self.up,
            self.repair + spent if was is REPAIR else self.repair,
            self.maintenance + spent if was is MAINTENANCE else self.maintenance,
            self.unknown + spent if was is UNKNOWN else self.unknown,
        )

    def since(self, start: "Checkpoint", unmeasured: int = 0, carried_in: int = 0) -> Totals:
        """`unmeasured` failures have no operating time before them. `carried_in` repairs began earlier."""
        failures = self.failures - start.failures
        return Totals(
            self.up - start.up,
            self.repair - start.repair,
            self.maintenance - start.maintenance,
            failures,
            failures - unmeasured,
            failures + carried_in,
            self.unknown - start.unknown,
        )


@mypyc_attr(acyclic=True)
class _Gone(Checkpoint):
    """Stands for the checkpoints that were dropped, from `time` up to the next one that was kept."""

    __slots__ = ()


@mypyc_attr(serializable=True, acyclic=True)
class WindowCheckpoints:
    """Cuts calendar windows exactly. Memory is bounded, as `thin` keeps only what they will pass next."""

    __slots__ = ("_checkpoints", "_thinned")

    def __init__(self, checkpoints: list[Checkpoint], thinned: bool = False) -> None:
        self._checkpoints, self._thinned = checkpoints, thinned

    def add(self, checkpoint: Checkpoint, longest_window: int) -> None:
        """Those that every window has passed are forgotten."""
        checkpoints = self._checkpoints
        checkpoints.append(checkpoint)
        while len(checkpoints) > 1 and checkpoints[1].time <= checkpoint.time - longest_window:
            checkpoints.pop(0)

    def at(self, time: int) -> Checkpoint:
        """`time` is within the observation. Raises CheckpointsGoneError."""
        checkpoint = self._checkpoints[self._index_at(time)]
        if isinstance(checkpoint, _Gone):
            raise CheckpointsGoneError
        return checkpoint.carried_to(time)

    def first_gone(self, time: int) -> int:
        """The first instant, from `time` on, at which `at` would raise."""
        if self._thinned:
            for index in range(self._index_at(time), len(self._checkpoints)):
                if isinstance(checkpoint := self._checkpoints[index], _Gone):
                    return max(checkpoint.time, time)
        return NEVER

    def thin(self, now: int, lengths: list[int]) -> None:
        """If there are too many, keep only the latest, and a few from where each window now starts."""
        count = len(self._checkpoints)
        if count <= _SPARE + _KEPT_FOR_EACH_WINDOW * len(lengths):
            return
        firsts = [self._index_at(now - length) for length in lengths]
        kept: list[Checkpoint] = []
        for index, checkpoint in enumerate(self._checkpoints):
            is_needed = index == count - 1 or any(
                0 <= index - first < _KEPT_FOR_EACH_WINDOW for first in firsts
            )
            if is_needed and not isinstance(checkpoint, _Gone):
                kept.append(checkpoint)
            elif not (kept and isinstance(kept[-1], _Gone)):
                kept.append(_Gone(UNOBSERVED, checkpoint.time, 0, 0, 0, 0, 0))
        self._checkpoints, self._thinned = kept, True

    def copy(self) -> "WindowCheckpoints":
        return WindowCheckpoints(self._checkpoints.copy(), self._thinned)

    def _index_at(self, time: int) -> int:
        """Of the last checkpoint by then, or else of the first."""
        low, high = 0, len(self._checkpoints) - 1
        while low < high:
            middle = (low + high + 1) >> 1
            if self._checkpoints[middle].time <= time:
                low = middle
            else:
                high = middle - 1
        return low
