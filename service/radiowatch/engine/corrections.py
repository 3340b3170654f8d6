"""Which of an item's events stand, after revisions and retractions."""

from collections.abc import Iterable

from radiowatch.engine.edges import TURNS
from radiowatch.model.records import AUTOMATIC_ID, Event, id_of

_EVERY_REVISION = 2**31


def is_correction(event: Event) -> bool:
    return event.revision > 0 or event.event == "retract"


def rewrites_the_past(event: Event) -> bool:
    """Whether it can change what happened before its own time."""
    return is_correction(event) or event.event in TURNS


def standing(events: Iterable[Event]) -> tuple[list[Event], set[str]]:
    """The events that stand, and the ids that were corrected though their original has not arrived.

    The highest revision of an id stands. A `retract` withdraws the revisions up to its own, or all of
    them if it gives none.
    """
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
    return result, (latest.keys() | withdrawn.keys()) - originals
