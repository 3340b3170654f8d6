"""Members' transitions, reduced to what a detector across items needs, and packed."""

from array import array
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, product
from typing import ClassVar, NamedTuple, Self

from radiowatch.engine.accounting.states import UNOBSERVED, UP, Transition

_SAMPLED = 8


class Effect(NamedTuple):
    """What one transition does to the counts of members that operate and that are observed."""

    operating: int
    observed: int
    failed: bool


class Effects:
    """In time order. Each is packed with its time into one integer, which sorts by time."""

    __slots__ = ("_codes",)
    _EVERY = tuple(Effect(*one) for one in product((-1, 0, 1), (-1, 0, 1), (False, True)))
    _PLACES: ClassVar[dict[tuple[int, int, bool], int]] = {one: place for place, one in enumerate(_EVERY)}
    _STEP = len(_EVERY)

    def __init__(self, codes: Iterable[int] = ()) -> None:
        self._codes = array("q", codes)

    @classmethod
    def merged(cls, parts: Iterable["Effects"]) -> Self:
        return cls(sorted(chain.from_iterable(part._codes for part in parts)))

    @classmethod
    def cuts(cls, parts: Collection["Effects"], piece: int, leaving: int) -> list[int]:
        """Instants with about `piece` effects between them, and about `leaving` after the last."""
        every = _SAMPLED if sum(map(len, parts)) > 4 * _SAMPLED * len(parts) else 1
        sample = sorted(chain.from_iterable(part._codes[every - 1 :: every] for part in parts))
        older = sample[: max(len(sample) - leaving // every, 0)]
        return [code // cls._STEP for code in older[:: -(piece // every)]][::-1]

    def __len__(self) -> int:
        return len(self._codes)

    def __iter__(self) -> Iterator[tuple[int, Effect]]:
        step, every = self._STEP, self._EVERY
        return ((code // step, every[code % step]) for code in self._codes)

    def append(self, transition: Transition) -> None:
        before, after = transition.before, transition.after
        operating, observed = (after is UP) - (before is UP), (before is UNOBSERVED) - (after is UNOBSERVED)
        place = self._PLACES[operating, observed, transition.is_own_failure]
        self._codes.append(transition.time * self._STEP + place)

    def begins_by(self, time: int) -> bool:
        return bool(self._codes) and self._codes[0] // self._STEP <= time

    def copy(self) -> Self:
        return type(self)(self._codes)

    def take_through(self, time: int) -> Self:
        """Remove and return those up to `time`."""
        count = bisect_left(self._codes, (time + 1) * self._STEP)
        taken = type(self)(self._codes[:count])
        self._codes = self._codes[count:]  # `del` would keep the memory
        return taken
