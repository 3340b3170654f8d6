"""Lets the caller break up long work, since the engine has no clock of its own."""

from collections.abc import Callable
from typing import Final, NamedTuple


class Pace(NamedTuple):
    pause: Callable[[], None]
    """Called between small pieces of work. It may sleep."""
    may_replay: Callable[[], bool]
    """Asked before each piece of a replay. False puts the rest off until the next call of `settle`."""


ALL_AT_ONCE: Final = Pace(pause=lambda: None, may_replay=lambda: True)
