"""Lets a daemon break up long work."""

from collections.abc import Callable, Iterable, Iterator
from typing import Final, NamedTuple


class Pace(NamedTuple):
    pause: Callable[[], None]
    """Called between small pieces of work. It may sleep."""
    may_rebuild: Callable[[], bool]
    """Asked before each piece of a rebuild. False puts the rest off until the next call of `settle`."""

    def through[T](self, pieces: Iterable[T]) -> Iterator[T]:
        for piece in pieces:
            yield piece
            self.pause()

    def finish(self, work: Iterable[None]) -> None:
        for _ in work:
            self.pause()


ALL_AT_ONCE: Final = Pace(pause=lambda: None, may_rebuild=lambda: True)
