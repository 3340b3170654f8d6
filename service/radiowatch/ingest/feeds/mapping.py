"""A site's own JSON, read by the paths and meanings of a `json` feed."""

from collections.abc import Iterable, Mapping
from datetime import tzinfo
from functools import partial
from typing import get_args

import msgspec

from radiowatch.config.feeds import JsonFeed, Status, folded
from radiowatch.ingest.feeds.fields import Fields, text_at
from radiowatch.ingest.feeds.framing import elements
from radiowatch.ingest.feeds.parsing import parse_record
from radiowatch.ingest.feeds.parts import Attributes, Part, accepted, read_each
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import STATUS_REF, Event, EventKind
from radiowatch.model.validation import checked

_FROM_TOP = "$."
_PLAIN_STATUSES: dict[str, Status] = {"up": "up", "down": "down"}


class MappedReader:
    def __init__(self, feed: JsonFeed, zone: tzinfo | None) -> None:
        self._feed, self._zone = feed, zone
        self._paths_from_top = [
            path
            for path in (*msgspec.structs.astuple(feed), *feed.labels.values())
            if isinstance(path, str) and path.startswith(_FROM_TOP)
        ]
        self._kinds = _kinds_by_status(feed) if feed.status else _kinds_by_event(feed)

    def __call__(self, text: bytes, attributes: Attributes) -> Iterable[Part]:
        around: dict[str, object] = {f"ce_{name}": value for name, value in attributes.items()}
        for path in self._paths_from_top:
            value = text_at(text, path.removeprefix(_FROM_TOP))
            around[path] = value and parse_record(value, object, "a value")
        if self._feed.records is None:
            return self._read(around, text)
        records = elements(text_at(text, self._feed.records.removeprefix(_FROM_TOP)) or b"", "record")
        if records is None:
            raise RecordError(f"`{self._feed.records}` is missing or is not an array")
        return read_each(records, partial(self._read, around))

    def _read(self, around: Mapping[str, object], text: bytes) -> list[Part]:
        fields = Fields(parse_record(text, dict[str, object], "a record"), around)
        return accepted(*(self._event(fields, kind) for kind in self._meaning(fields)))

    def _meaning(self, fields: Fields) -> tuple[EventKind, ...]:
        path = self._feed.status or self._feed.event or ""
        value = fields.required(path)
        if folded(value) not in self._kinds:
            key = "statuses" if self._feed.status else "events"
            raise RecordError(
                f"`{path}` has the unknown value {quoted(value)}; add it to the feed's `{key}`, "
                f"which knows: {', '.join(self._kinds)}"
            )
        return self._kinds[folded(value)]

    def _event(self, fields: Fields, kind: EventKind) -> Event:
        feed = self._feed
        instant = partial(fields.instant, unit=feed.time_unit, zone=self._zone)
        return checked(
            Event(
                fields.required(feed.item),
                kind,
                instant(feed.time),
                end=instant(feed.end) if feed.end and fields.text(feed.end) else None,
                ref=STATUS_REF if feed.status else fields.text(feed.ref),
                id=fields.text(feed.id),
                revision=fields.number(feed.revision, int) or 0,
                labels={name: value for name, path in feed.labels.items() if (value := fields.text(path))},
                cause=fields.text(feed.cause),
                cost=fields.number(feed.cost, float),
                labour_hours=fields.number(feed.labour_hours, float),
            )
        )


def _kinds_by_event(feed: JsonFeed) -> dict[str, tuple[EventKind, ...]]:
    meanings = {kind: kind for kind in get_args(EventKind)} | feed.events
    return {folded(value): () if kind == "ignore" else (kind,) for value, kind in meanings.items()}


def _kinds_by_status(feed: JsonFeed) -> dict[str, tuple[EventKind, ...]]:
    """Each status is read alone, so "up" and "down" must also end any maintenance that is open."""
    meanings = _PLAIN_STATUSES | feed.statuses
    leaving: tuple[EventKind, ...] = ("maintenance_end",) if "maintenance" in meanings.values() else ()
    kinds: dict[Status, tuple[EventKind, ...]] = {
        "up": ("repair", *leaving),
        "down": ("failure", *leaving),
        "maintenance": ("maintenance_start",),
        "ignore": (),
    }
    return {folded(value): kinds[status] for value, status in meanings.items()}
