"""Members' transitions, reduced to what a detector across items needs, and packed."""

from array import array
from bisect import bisect_left
from operator import neg
from typing import Final, NamedTuple

import numpy as np
from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import UNOBSERVED, UP, Transition

_BITS: Final = 5
_FAILED: Final = 1
_OPERATED: Final = 2
_OPERATES: Final = 4
_WAS_OBSERVED: Final = 8
_IS_OBSERVED: Final = 16


def effect_of(transition: Transition) -> int:
    """One integer, which sorts by time. The functions below read it."""
    before, after = transition.before, transition.after
    return (
        transition.time << _BITS
        | _FAILED * transition.is_own_failure
        | _OPERATED * (before is UP)
        | _OPERATES * (after is UP)
        | _WAS_OBSERVED * (before is not UNOBSERVED)
        | _IS_OBSERVED * (after is not UNOBSERVED)
    )


def time_of(effect: int) -> int:
    return effect >> _BITS


def is_failure(effect: int) -> bool:
    return effect & _FAILED != 0


def operates(effect: int) -> bool:
    return effect & _OPERATES != 0


def is_observed(effect: int) -> bool:
    return effect & _IS_OBSERVED != 0


def operating_change(effect: int) -> int:
    """What it adds to the count of members that operate: -1, 0 or 1."""
    return operates(effect) - (effect & _OPERATED != 0)


def observed_change(effect: int) -> int:
    return is_observed(effect) - (effect & _WAS_OBSERVED != 0)


class Taken(NamedTuple):
    """In time order, each with its member."""

    effects: list[int]
    members: list[str]


@mypyc_attr(serializable=True, acyclic=True)
class Effects:
    """Those of all the members, in any order. They are sorted only when some are taken."""

    __slots__ = ("_is_sorted", "_members", "_packed")

    def __init__(self) -> None:
        self._packed = array("q")  # sorted, the latest come first
        self._members: list[str] = []
        self._is_sorted = True

    def __len__(self) -> int:
        return len(self._members)

    def append(self, member: str, effect: int) -> None:
        self._packed.append(effect)
        self._members.append(member)
        self._is_sorted = len(self._members) == 1

    def drop(self, member: str, since: int) -> None:
        own = [index for index, one in enumerate(self._members) if one == member]
        for index in reversed(own):
            if time_of(self._packed[index]) >= since:
                del self._packed[index], self._members[index]

    def copy(self) -> "Effects":
        copied = Effects()
        copied._packed, copied._members, copied._is_sorted = (
            self._packed[:],
            self._members[:],
            self._is_sorted,
        )
        return copied

    def time_of_first(self, count: int) -> int:
        """The instant by which so many have taken place."""
        self._sort()
        return time_of(self._packed[-count])

    def take_through(self, time: int) -> Taken:
        """Remove and return those up to `time`."""
        self._sort()
        later = bisect_left(self._packed, 1 - ((time + 1) << _BITS), key=neg)
        taken = Taken(self._packed[later:].tolist(), self._members[later:])
        del self._packed[later:], self._members[later:]
        taken.effects.reverse()
        taken.members.reverse()
        return taken

    def _sort(self) -> None:
        if not self._is_sorted:
            packed, members = np.frombuffer(self._packed, np.int64), self._members
            order = packed.argsort()[::-1]
            places: list[int] = order.tolist()
            self._packed, self._members = (
                array("q", packed[order].tobytes()),
                [members[one] for one in places],
            )
            self._is_sorted = True
