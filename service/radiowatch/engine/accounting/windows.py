"""The spans of time over which totals are given."""

from typing import Final

from msgspec import Struct


class Window(Struct, frozen=True, gc=False):
    """All time, unless it has `cycles` or a `length`."""

    name: str
    """The value of the `window` label."""
    cycles: int | None = None
    """It begins at the end of the repair before this many failures."""
    length: int | None = None
    """It begins this many microseconds before now."""


ALL_TIME: Final = Window("all")


class Windows(Struct, frozen=True):
    last_cycles: Window
    calendar: tuple[Window, ...]
    for_thresholds: tuple[Window, ...] = ()
    """Those that an item has only because its thresholds name them."""

    @property
    def every(self) -> tuple[Window, ...]:
        return ALL_TIME, self.last_cycles, *self.calendar, *self.for_thresholds

    @property
    def lengths(self) -> list[int]:
        return [one.length for one in self.calendar + self.for_thresholds if one.length is not None]

    @property
    def most_cycles(self) -> int:
        return max([one.cycles or 1 for one in (self.last_cycles, *self.for_thresholds)])
