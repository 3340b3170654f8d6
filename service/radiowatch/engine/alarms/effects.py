"""Members' transitions, reduced to what a detector across items needs, and packed."""

from array import array
from bisect import bisect_left
from collections.abc import Collection, Iterable
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import NEVER, UNOBSERVED, UP, Transition

_SAMPLED: Final = 8
_BITS: Final = 5


def effect_of(transition: Transition) -> int:
    """One integer, which sorts by time. The four functions below read it."""
    before, after = transition.before, transition.after
    operating, observed = (after is UP) - (before is UP), (before is UNOBSERVED) - (after is UNOBSERVED)
    return transition.time << _BITS | (operating + 1) << 3 | (observed + 1) << 1 | transition.is_own_failure


def time_of(effect: int) -> int:
    return effect >> _BITS


def operating_change(effect: int) -> int:
    """What it adds to the count of members that operate: -1, 0 or 1."""
    return (effect >> 3 & 3) - 1


def observed_change(effect: int) -> int:
    return (effect >> 1 & 3) - 1


def is_failure(effect: int) -> bool:
    return effect & 1 == 1


@mypyc_attr(serializable=True)
class Effects:
    """One member's, in time order."""

    __slots__ = ("_first_time", "_packed", "count")

    def __init__(self, effects: Iterable[int] = ()) -> None:
        self._packed = array("q", effects)
        self.count = len(self._packed)
        self._first_time = time_of(self._packed[0]) if self.count else NEVER

    def append(self, effect: int) -> None:
        self._packed.append(effect)
        self._first_time = min(self._first_time, time_of(effect))
        self.count += 1

    def begins_by(self, time: int) -> bool:
        return self.count > 0 and self._first_time <= time

    def copy(self) -> "Effects":
        return Effects(self._packed)

    def sample(self, every: int) -> list[int]:
        return self._packed[every - 1 :: every].tolist()

    def take_through(self, time: int) -> list[int]:
        """Remove and return those up to `time`."""
        taken = self._packed[: count_through(self._packed, time)].tolist()
        self._packed = self._packed[len(taken) :]  # `del` would keep the memory
        self.count -= len(taken)
        self._first_time = time_of(self._packed[0]) if self.count else NEVER
        return taken


def count_through(effects: "array[int] | list[int]", time: int) -> int:
    return bisect_left(effects, (time + 1) << _BITS)


def cuts(parts: Collection[Effects], piece: int, leaving: int) -> list[int]:
    """Instants with about `piece` effects between them, and about `leaving` after the last."""
    every = _SAMPLED if sum(part.count for part in parts) > 4 * _SAMPLED * len(parts) else 1
    sample = sorted([effect for part in parts for effect in part.sample(every)])
    older = sample[: max(len(sample) - leaving // every, 0)]
    return [time_of(effect) for effect in older[:: -(piece // every)]][::-1]
