"""Finds values in a site's own JSON by dotted path, and reads them as text, numbers and times."""

from collections.abc import Mapping
from datetime import tzinfo
from typing import TypeVar

import msgspec

from radiowatch.ingest.feeds.parsing import parse_wrapper
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.times import parse_instant
from radiowatch.model.wire import label_text

N = TypeVar("N", int, float)


def text_at(document: bytes, path: str) -> bytes | None:
    """The unparsed value at a path of keys, in a document that may be larger than a record."""
    for key in path.split("."):
        value = parse_wrapper(document, dict[str, msgspec.Raw], f"an object with `{key}`").get(key)
        if value is None:
            return None
        document = bytes(value)
    return document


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

    def number(self, path: str | None, kind: type[N]) -> N | None:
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
