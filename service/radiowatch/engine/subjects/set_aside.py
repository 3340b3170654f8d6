"""What is left of a subject whose deriving raised. A fault in one must not end the watch over the others."""

from enum import StrEnum
from typing import NamedTuple

from radiowatch.engine.alarms.alarm import Origin

_LONGEST_ERROR = 400


class Extent(StrEnum):
    """How much of a subject is derived. Each is tried if the one before it raises."""

    ALL = "all"
    STATE = "state"
    """Its state and plain figures. An item then has no watchers."""
    NAME = "name"
    """An item is unknown from its first record on. Otherwise its facilities would count it as up."""
    NOTHING = "nothing"

    def lesser(self, subject: Origin) -> Extent:
        every = list(Extent)
        return every[every.index(self) + 1] if subject.scope == "item" else Extent.NOTHING


class SetAside(NamedTuple):
    subject: Origin
    error: str
    extent: Extent
    """What is still derived of it."""


def described(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:_LONGEST_ERROR]
