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


class Windows:
    def __init__(
        self, last_cycles: Window, calendar: tuple[Window, ...], for_thresholds: tuple[Window, ...] = ()
    ) -> None:
        self.last_cycles, self.calendar = last_cycles, calendar
        self.for_thresholds = for_thresholds
        """Those that an item has only because its thresholds name them."""
        self.every: tuple[Window, ...] = (ALL_TIME, last_cycles, *calendar, *for_thresholds)
        self.most_cycles = max(one.cycles or 1 for one in self.every)
