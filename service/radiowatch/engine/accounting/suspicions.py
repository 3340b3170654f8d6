"""Places where an item's records are probably wrong, as the accounting comes upon them."""

from itertools import pairwise
from typing import Final, Literal, NamedTuple

from radiowatch.model.records import Event
from radiowatch.model.times import SECOND

_YEAR: Final = 365 * 86400 * SECOND
STRAY_GAP: Final = 15 * _YEAR
MOST_KEPT: Final = 20
"""For one item. The latest are kept."""


class Suspicion(NamedTuple):
    kind: Literal["lost_end", "hidden_faults", "stray_time", "before_observation"]
    time: int
    what: str
    """The kind of outage or of event that is at `time`."""
    later: int
    """When the next start, the first hidden fault, or the rest of the records came."""


def without_strays(events: list[Event]) -> tuple[list[Event], tuple[Suspicion, ...]]:
    """A clock that was reset dates a record, or a few, decades before all the others.

    A commission among them shows that the item is really that old.
    """
    times = sorted([event.time for event in events if event.event != "relabel"])
    if (
        rest := next((after for before, after in pairwise(times) if after - before > STRAY_GAP), None)
    ) is None:
        return events, ()
    early = sorted((one.time, one.event) for one in events if one.time < rest and one.event != "relabel")
    if early[-1][0] - early[0][0] > _YEAR or any(kind == "commission" for _, kind in early):
        return events, ()
    strays = tuple(Suspicion("stray_time", time, kind, rest) for time, kind in dict(early).items())
    return [event for event in events if event.time >= rest], strays[-MOST_KEPT:]
