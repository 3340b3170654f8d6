"""Splits a JSON file into its records: one a line, or the elements of an array."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

import msgspec

from radiowatch.config.reading import ReadOptions
from radiowatch.ingest.files import limits
from radiowatch.ingest.files.formats.text import TOO_LONG, UNDECODABLE, TextFile, is_too_long, is_undecodable
from radiowatch.ingest.files.notices import Notices, listed
from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.wire import check_nesting

_SAMPLE_LINES = 1000
_WRAPPER_DEPTH = 4
_OBJECT_LINE = re.compile(r'\{\s*".*\}')
_decode_array = msgspec.json.Decoder(list[msgspec.Raw]).decode
_decode_object = msgspec.json.Decoder(dict[str, msgspec.Raw]).decode


class Piece(NamedTuple):
    """The text of one record, or of a line that has a `problem`."""

    place: str
    data: bytes
    problem: str | None = None


Pieces = Callable[[], Iterator[Piece]]
"""Each call starts again at the first record."""


def is_json(text: TextFile) -> bool:
    lines = _first_lines(text)
    opens_json = re.match(r'\{\s*["}]|\[\s*(?:[\[\]{]|[\d.]+\s*[,\]])', "".join(lines[:3]))
    is_named = text.path.suffix.lower() in (".json", ".jsonl", ".ndjson")
    objects = sum(bool(_OBJECT_LINE.fullmatch(line)) for line in lines)
    return bool(opens_json or (objects and 2 * objects >= len(lines)) or (is_named and "{" in "".join(lines)))


def json_pieces(text: TextFile, path: str | None, notices: Notices) -> Pieces:
    """`path` leads to the array of records. Raises RadiowatchError for a document that is not valid."""
    if path is None and _is_line_delimited(_first_lines(text)):
        return partial(_lines, text)
    data = _whole(text, notices)
    try:
        data, top = _top_level(data)
        records = _records_in(top, path, notices) if isinstance(top, dict) else top
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        try:
            check_nesting(data)
        except RecordError as too_deep:
            raise notices.error(str(too_deep)) from None
        byte = re.search(r" ?\(byte (\d+)\)", str(error))
        line = data.rstrip().count(b"\n", 0, int(byte[1]) if byte else None) + 1
        raise notices.error(
            f"line {line}: not valid JSON: {str(error).removesuffix(byte[0] if byte else '')}"
        ) from None
    return partial(_elements, data, [msgspec.Raw(data.strip())] if records is None else records)


def _first_lines(text: TextFile) -> list[str]:
    return list(islice(filter(None, (line.strip() for _, line in text.lines())), _SAMPLE_LINES))


def _is_line_delimited(lines: list[str]) -> bool:
    """Inside one document, a whole object on a line could only be followed by a comma or a bracket."""
    return len(lines) > 1 and any(
        _OBJECT_LINE.fullmatch(line) and not after.startswith((",", "]", "}"))
        for line, after in pairwise([*lines, "" if len(lines) < _SAMPLE_LINES else ","])
    )


def _lines(text: TextFile) -> Iterator[Piece]:
    for number, line in text.lines():
        # Files that were joined end to end have a byte-order mark in the middle.
        if content := line.strip().lstrip("\ufeff"):
            problem = (
                TOO_LONG if is_too_long(line) else f"the line {UNDECODABLE}" if is_undecodable(line) else None
            )
            yield Piece(f"line {number}", content.encode(errors="replace"), problem)


def _whole(text: TextFile, notices: Notices) -> bytes:
    if text.path.stat().st_size > limits.JSON_DOCUMENT_BYTES:
        raise notices.error(
            f"one JSON document may have at most {limits.JSON_DOCUMENT_BYTES} bytes; write it as JSON Lines"
        )
    with text.open() as file:
        return file.read().encode(errors="surrogateescape")


def _top_level(data: bytes) -> tuple[bytes, list[msgspec.Raw] | dict[str, msgspec.Raw]]:
    """Indented objects one after another, as `jq` prints them, are made an array with the same lines."""
    if re.search(rb"\n\}\s*\n\{", data) and data.lstrip().startswith(b"{"):
        data = b"[" + re.sub(rb"\n\}(?=\s*\n\{)", b"\n},", data) + b"]"
    return data, _decode_object(data) if re.match(rb"\s*\{", data) else _decode_array(data)


def _records_in(
    wrapper: dict[str, msgspec.Raw], path: str | None, notices: Notices
) -> list[msgspec.Raw] | None:
    """None if the object is itself the only record."""
    if path is None and {"event", "time", "start"} & set(wrapper) and "item" in wrapper:
        return None
    arrays = dict(_arrays(wrapper, "", _WRAPPER_DEPTH if path is None else input_limits.NESTING))
    if path is not None:
        if path not in arrays:
            raise notices.error(
                f"there is no array of records at {quoted(path)}; found: {listed(arrays) or 'none'}"
            )
        return arrays[path]
    arrays = {name: records for name, records in arrays.items() if records} or arrays
    if len(arrays) > 1:
        longest = sorted(arrays, key=lambda name: -len(arrays[name]))[:5]
        raise notices.ask(
            f"the records may be in any of {listed(arrays)}; choose with --records",
            {f"they are in {quoted(name)}": ReadOptions(records=name) for name in longest},
        )
    for name, records in arrays.items():
        notices.say(f"reading the records in {quoted(name)}")
        return records
    return None


def _arrays(
    members: dict[str, msgspec.Raw], prefix: str, depth: int
) -> Iterator[tuple[str, list[msgspec.Raw]]]:
    """Objects alike, each under a key of its own, count as an array."""
    if len(members) > 1 and all(re.match(rb"\{", memoryview(value)) for value in members.values()):
        first, second = (_decode_object(value) for value in islice(members.values(), 2))
        if len(first.keys() & second.keys()) > 1 and not any(_arrays(first, "", 0)):
            yield prefix.removesuffix(".") or ".", list(members.values())
            return
    for name, value in members.items():
        if re.match(rb"\[\s*[{\]]", memoryview(value)):
            yield prefix + name, _decode_array(value)
        elif depth and re.match(rb"\{", memoryview(value)):
            yield from _arrays(_decode_object(value), f"{prefix}{name}.", depth - 1)


def _elements(data: bytes, records: list[msgspec.Raw]) -> Iterator[Piece]:
    line, counted_to, searched_to, last_line = 1, 0, 0, 0
    for number, raw in enumerate(records, 1):
        record = bytes(raw)
        position = data.find(record, searched_to)
        line += data.count(b"\n", counted_to, position)
        place = f"line {line} record {number}" if line == last_line else f"line {line}"
        counted_to, searched_to, last_line = position, position + len(record), line
        yield Piece(place, record, TOO_LONG if len(record) > input_limits.RECORD_BYTES else None)
