"""A site's own JSON, read by the paths and meanings of a `json` feed."""

from collections.abc import Iterable, Mapping
from datetime import tzinfo
from functools import partial
from typing import get_args

import msgspec

from radiowatch.config.feeds import JsonFeed, Status, folded
from radiowatch.ingest.feeds.documents import elements, parse_record, parse_wrapper
from radiowatch.ingest.feeds.parts import Attributes, Part, accepted, read_each
from radiowatch.ingest.statuses import kinds_of_status
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import STATUS_REF, Event, EventKind
from radiowatch.model.times import parse_instant
from radiowatch.model.validation import checked
from radiowatch.model.wire import label_text

_FROM_TOP = "$."
_PLAIN_STATUSES: dict[str, Status] = {"up": "up", "down": "down"}


class Fields:
    """One record, and the values from around it by their whole path. Methods raise RecordError."""

    def __init__(self, record: Mapping[str, object], around: Mapping[str, object]) -> None:
        self._record, self._around = record, around

    def text(self, path: str | None) -> str | None:
        """None if there is no path, or it leads to nothing or to blank text."""
        if path is None:
            return None
        value = self._around[path] if path in self._around else _follow(self._record, path)
        if not isinstance(value, str | int | float | None):
            raise RecordError(f"`{path}` holds an object or an array, not one value")
        return label_text(value).strip() or None

    def required(self, path: str) -> str:
        text = self.text(path)
        if text is None:
            found = quoted(", ".join(self._record), 200)
            raise RecordError(f"`{path}` is missing or empty; the record's keys are {found}")
        return text

    def number[N: (int, float)](self, path: str | None, kind: type[N]) -> N | None:
        text = self.text(path)
        try:
            return None if text is None else msgspec.convert(text, kind, strict=False)
        except msgspec.ValidationError:
            wanted = "a whole number" if kind is int else "a number, with a point for decimals"
            raise RecordError(f"`{path}` must be {wanted}, not {quoted(text)}") from None

    def instant(self, path: str, unit: str, zone: tzinfo | None) -> int:
        """RFC 3339, or Unix time in `unit` as a number or as text."""
        text = self.required(path)
        try:
            return parse_instant(text, zone, unix_unit=unit)
        except RecordError:
            raise
        except ValueError as error:
            raise RecordError(f"`{path}` {error}") from None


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
            value = _text_at(text, path.removeprefix(_FROM_TOP))
            around[path] = value and parse_record(value, object, "a value")
        if self._feed.records is None:
            return self._read(around, text)
        records = elements(_text_at(text, self._feed.records.removeprefix(_FROM_TOP)) or b"", "record")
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
                ticket=fields.text(feed.ticket),
            )
        )


def _kinds_by_event(feed: JsonFeed) -> dict[str, tuple[EventKind, ...]]:
    meanings = {kind: kind for kind in get_args(EventKind)} | feed.events
    return {folded(value): () if kind == "ignore" else (kind,) for value, kind in meanings.items()}


def _kinds_by_status(feed: JsonFeed) -> dict[str, tuple[EventKind, ...]]:
    """Each status is read alone, so "up" and "down" must also end any maintenance that is open."""
    meanings = _PLAIN_STATUSES | feed.statuses
    has_maintenance = "maintenance" in meanings.values()
    return {folded(value): kinds_of_status(status, has_maintenance) for value, status in meanings.items()}


def _text_at(document: bytes, path: str) -> bytes | None:
    """The unparsed value at a path of keys, in a document that may be larger than a record."""
    for key in path.split("."):
        value = parse_wrapper(document, dict[str, msgspec.Raw], f"an object with `{key}`").get(key)
        if value is None:
            return None
        document = bytes(value)
    return document


def _follow(value: object, path: str) -> object:
    """A key that itself holds dots, such as `host.name`, is found too."""
    step, _, rest = path.partition(".")
    if isinstance(value, dict):
        if path in value:
            return value[path]
        value = value.get(step)
    elif isinstance(value, list) and step.isdecimal() and int(step) < len(value):
        value = value[int(step)]
    else:
        return None
    return _follow(value, rest) if rest else value
