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

    @property
    def every(self) -> tuple[Window, ...]:
        return ALL_TIME, self.last_cycles, *self.calendar

    @property
    def lengths(self) -> list[int]:
        return [window.length for window in self.calendar if window.length is not None]

    def named(self, name: str) -> Window:
        return next(window for window in self.every if window.name == name)
