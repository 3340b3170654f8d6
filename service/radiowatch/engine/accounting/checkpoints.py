"""Running totals at each transition. The totals of any window are the difference of two."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import Self

from msgspec import Struct
from msgspec.structs import astuple

from radiowatch.engine.accounting.states import MAINTENANCE, NEVER, REPAIR, UNKNOWN, UP, State, Transition
from radiowatch.engine.accounting.totals import Totals

_KEPT_FOR_EACH_WINDOW = 16
_SPARE = 24


class CheckpointsGoneError(LookupError):
    """The checkpoints for that time were thinned out, so the subject must be replayed from its records."""


class Checkpoint(Struct, frozen=True, gc=False):
    """All that was booked up to `time`, and the state from then on."""

    state: State
    time: int
    failures: int = 0
    up: int = 0
    repair: int = 0
    maintenance: int = 0
    unknown: int = 0

    def carried_to(self, time: int) -> "Checkpoint":
        """The running totals at a later time, if the state lasts."""
        return self._followed_by(self.state, time, 0)

    def after(self, transition: Transition, new_failures: int) -> "Checkpoint":
        return self._followed_by(transition.after, transition.time, new_failures)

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

    def _followed_by(self, state: State, time: int, new_failures: int) -> "Checkpoint":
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


class PackedCheckpoints:
    """A list of checkpoints, held as plain integers in a fifth of the memory."""

    __slots__ = ("_values",)
    _STATES = tuple(State)
    _WIDTH = len(Checkpoint.__struct_fields__)

    def __init__(self, values: Iterable[int] = ()) -> None:
        self._values = array("q", values)

    def __len__(self) -> int:
        return len(self._values) // self._WIDTH

    def __getitem__(self, index: int) -> Checkpoint:
        state, *numbers = self._values[index * self._WIDTH : (index + 1) * self._WIDTH]
        return Checkpoint(self._STATES[state], *numbers)

    def append(self, checkpoint: Checkpoint) -> None:
        state, *numbers = astuple(checkpoint)
        self._values.append(self._STATES.index(state))
        self._values.fromlist(numbers)

    def keep_last(self, count: int) -> None:
        del self._values[: -count * self._WIDTH]

    def only(self, indexes: Iterable[int]) -> Self:
        kept = type(self)()
        for index in indexes:
            kept._values += self._values[index * self._WIDTH : (index + 1) * self._WIDTH]
        return kept

    def copy(self) -> Self:
        return type(self)(self._values)


class WindowCheckpoints:
    """Cuts calendar windows exactly. Memory is bounded, as `thin` keeps only what they will pass next."""

    __slots__ = ("_checkpoints", "_ends", "_thinned")

    def __init__(self) -> None:
        self._checkpoints = PackedCheckpoints()
        self._ends = array("q")  # for each checkpoint, the time of the transition after it
        self._thinned = False

    def add(self, checkpoint: Checkpoint) -> None:
        if self._ends:
            self._ends[-1] = checkpoint.time
        self._ends.append(NEVER)
        self._checkpoints.append(checkpoint)

    def at(self, time: int) -> Checkpoint:
        """`time` is within the observation. Raises CheckpointsGoneError."""
        checkpoint = self._checkpoints[bisect_right(self._ends, time)]
        if checkpoint.time > time:
            raise CheckpointsGoneError
        return checkpoint.carried_to(time)

    def first_gone(self, time: int) -> int:
        """The first instant, from `time` on, at which `at` would raise."""
        if not self._thinned:
            return NEVER
        for index in range(bisect_right(self._ends, time), len(self._ends)):
            if self._checkpoints[index].time > time:
                break
            time = self._ends[index]
        return time

    def thin(self, starts: Sequence[int]) -> None:
        """If there are too many, keep only the latest, and a few from where each window now starts."""
        count = len(self._ends)
        if count <= _SPARE + _KEPT_FOR_EACH_WINDOW * len(starts):
            return
        kept = {count - 1}
        for start in starts:
            first = bisect_right(self._ends, start)
            kept.update(range(first, min(first + _KEPT_FOR_EACH_WINDOW, count)))
        self._checkpoints = self._checkpoints.only(sorted(kept))
        self._ends = array("q", (self._ends[index] for index in sorted(kept)))
        self._thinned = True

    def copy(self) -> Self:
        copied = type(self)()
        copied._checkpoints, copied._ends = self._checkpoints.copy(), self._ends[:]
        copied._thinned = self._thinned
        return copied
