"""The part of the fleet that a report is about."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.subjects.set_aside import Extent
from radiowatch.logbook.outages import members_at
from radiowatch.model.errors import RadiowatchError, quoted, suggestion
from radiowatch.model.records import Event
from radiowatch.reports.stays import stays_in
from radiowatch.state.run import Run
from radiowatch.state.view import View

EventsOf = Callable[[str], list[Event]]


def events_in(run: Run, view: View, item: str) -> list[Event]:
    """Empty for an item whose records cannot be worked through."""
    is_sound = view.extent_of(SubjectId("item", item)) in (Extent.ALL, Extent.STATE)
    return run.events(item) if is_sound else []


class Chosen(NamedTuple):
    title: str | None
    """None for the whole fleet."""
    items: frozenset[str]
    facilities: frozenset[str]
    groups: frozenset[str] = frozenset()

    def has(self, subject: SubjectId) -> bool:
        names = {"item": self.items, "facility": self.facilities}.get(subject.scope, self.groups)
        return self.title is None or subject.name in names


class Selection(NamedTuple):
    """An item must have one of the values of every label, and be in one of the facilities."""

    labels: Mapping[str, list[str]]
    facilities: list[str]

    @classmethod
    def of(cls, labels: Iterable[str], facilities: Iterable[str]) -> Selection:
        """Raises RadiowatchError."""
        values: dict[str, list[str]] = {}
        for text in labels:
            name, _, value = (part.strip() for part in text.partition("="))
            if not (name and value):
                raise RadiowatchError(
                    f"write a label as NAME=VALUE, such as station=North, not {quoted(text)}"
                )
            values.setdefault(name, []).append(value)
        return cls(values, [name.strip() for name in facilities])

    @property
    def title(self) -> str | None:
        labels = (f"{name} {' or '.join(values)}" for name, values in self.labels.items())
        return ", ".join([*self.facilities, *labels]) or None

    def among(self, view: View, events_of: EventsOf, start: int, end: int) -> Chosen:
        """What belonged to it at any time from `start` up to `end`. Raises RadiowatchError."""
        for name in self.facilities:
            if name not in view.facilities:
                raise RadiowatchError(
                    f"there is no facility {quoted(name)}; {suggestion(name, view.facilities)}"
                )
        items, facilities = set(view.items), set(view.facilities)
        if self.facilities:
            items &= {item for name in self.facilities for item in members_at(view, name, start, end - 1)}
            facilities = set(_with_nested(self.facilities, view, start, end))
        if self.labels:
            items &= self._labelled(view, events_of, start, end)
            facilities = {
                name
                for name in facilities
                if not items.isdisjoint(members_at(view, name, start, end - 1))
                and self._allows(view.facilities[name].settings.labels)
            }
        groups = (f"{name}={value}" for name, values in self.labels.items() for value in values)
        return Chosen(self.title, frozenset(items), frozenset(facilities), frozenset(groups))

    def _allows(self, own: Mapping[str, str]) -> bool:
        return all(own[name] in values for name, values in self.labels.items() if name in own)

    def _labelled(self, view: View, events_of: EventsOf, start: int, end: int) -> set[str]:
        found, known = set(), dict[str, set[str]]()
        for item in view.items:
            events = [event for event in events_of(item) if event.labels]
            for event in events:
                for name, value in (event.labels or {}).items():
                    known.setdefault(name, set()).add(value)
            if all(
                any(stay.value in values for stay in stays_in(start, end, events, name))
                for name, values in self.labels.items()
            ):
                found.add(item)
        for name, values in self.labels.items():
            if name not in known:
                raise RadiowatchError(
                    f"no item has a label {quoted(name)}; {suggestion(name, sorted(known))}"
                )
            for value in values:
                if value not in known[name]:
                    hint = suggestion(value, sorted(known[name] - {""}))
                    raise RadiowatchError(f"no item has the {name} {quoted(value)}; {hint}")
        return found


def _with_nested(names: Iterable[str], view: View, start: int, end: int) -> Iterator[str]:
    for name in names:
        members = view.facilities[name].makeup.members_between(start, end)
        yield name
        yield from _with_nested((one.name for one in members if one.scope == "facility"), view, start, end)
