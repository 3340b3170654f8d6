"""Which of an item's events stand, after revisions and retractions."""

from collections.abc import Iterable
from typing import NamedTuple

from radiowatch.model.records import AUTOMATIC_ID, Event, id_of

_EVERY_REVISION = 2**31


class Corrected(NamedTuple):
    events: list[Event]
    """Those that stand."""
    orphans: set[str]
    """The ids that were corrected, though their original has not arrived."""


def is_correction(event: Event) -> bool:
    return event.revision > 0 or event.event == "retract"


def corrected(events: Iterable[Event]) -> Corrected:
    """The highest revision of an id stands. A `retract` withdraws those up to its own, or else all."""
    events, result = list(events), []
    latest: dict[str, Event] = {}
    withdrawn: dict[str, int] = {}
    originals = set()
    by_content = any(event.id.startswith(AUTOMATIC_ID) for event in events if event.id)
    for event in events:
        identity = id_of(event) if by_content else event.id
        if identity is None:
            result.append(event)
        elif event.event == "retract":
            withdrawn[identity] = max(withdrawn.get(identity, 0), event.revision or _EVERY_REVISION)
        else:
            if event.revision == 0:
                originals.add(identity)
            if event.revision >= latest.get(identity, event).revision:
                latest[identity] = event
    result += [event for identity, event in latest.items() if event.revision > withdrawn.get(identity, -1)]
    return Corrected(result, (latest.keys() | withdrawn.keys()) - originals)
