"""Why a fault is no evidence against its item."""

from collections.abc import Mapping
from typing import Final, NamedTuple

from radiowatch.engine.accounting.states import NEVER
from radiowatch.model.records import Scope


class Excuse(NamedTuple):
    """The item or facility whose outage brought the fault about, or the station whose items shared it."""

    scope: Scope
    name: str
    since: int
    """When that outage began. For a shared fault, its own instant."""
    own_from: int = NEVER
    """If the item is still down then, the rest is its own."""

    @property
    def is_shared(self) -> bool:
        return self.scope == "group"


Excuses = Mapping[int, Excuse]
"""One item's, by the instant of the fault. It never changes."""

NO_EXCUSES: Final[Excuses] = {}


def replaced_from(since: int, old: Excuses, new: Excuses) -> Excuses:
    """`new` takes the place of those from `since` on. It is `old` itself if that changes nothing."""
    merged = {time: one for time, one in old.items() if time < since} | dict(new)
    return old if merged == old else merged
