"""Which of an item's events stand, after revisions and retractions."""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from radiowatch.model.records import AUTOMATIC_ID, Event, id_of

_EVERY_REVISION = 2**31


class Corrected(NamedTuple):
    events: list[Event]
    """Those that stand."""
    orphans: set[str]
    """The ids that were corrected, though their original has not arrived."""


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


class Revisions:
    """The stored events of any items, for whoever is to correct one."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._by_item: dict[str, list[Event]] = {}
        for event in events:
            self._by_item.setdefault(event.item, []).append(event)
        self._forms: dict[str, dict[str, list[Event]]] = {}

    def standing(self, items: Iterable[str] | None = None) -> list[Event]:
        names = self._by_item if items is None else items
        return [one for item in names for one in corrected(self._by_item.get(item, ())).events]

    def forms_of(self, event: Event) -> list[Event]:
        """All that bear its id. The last is the one that counts."""
        if event.item not in self._forms:
            by_id = self._forms.setdefault(event.item, {})
            for one in sorted(self._by_item.get(event.item, ()), key=_rank):
                by_id.setdefault(id_of(one), []).append(one)
        return self._forms[event.item].get(id_of(event), [])

    def last_of(self, event: Event) -> Event | None:
        forms = self.forms_of(event)
        return forms[-1] if forms else None

    def has(self, event: Event) -> bool:
        return event in self.forms_of(event)

    def revised(self, event: Event, to: Event | None = None) -> Event:
        """What makes the event stand as it is, or as `to`."""
        return replace(to or event, item=event.item, id=id_of(event), revision=self._next(event))

    def retraction(self, event: Event) -> Event:
        """It carries a revision, so that the event can stand again."""
        return Event(event.item, "retract", 0, id=id_of(event), revision=self._next(event))

    def _next(self, event: Event) -> int:
        return max([event.revision, *(one.revision for one in self.forms_of(event))]) + 1


def _rank(event: Event) -> tuple[int, bool]:
    is_retraction = event.event == "retract"
    return (event.revision or _EVERY_REVISION) if is_retraction else event.revision, is_retraction
