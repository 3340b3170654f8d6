"""Cuts a message into its JSON documents, so that a broken one spoils no other, and parses each."""

import json
import re
from codecs import BOM_UTF8
from itertools import pairwise

import msgspec
import numpy as np

from radiowatch.ingest.feeds.parts import check_count
from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError
from radiowatch.model.wire import check_nesting

_LINE = re.compile(rb"\S[^\n]*")
_DEPTH_STEP = np.zeros(256, np.int8)
_DEPTH_STEP[list(b"[{")] = 1
_DEPTH_STEP[list(b"]}")] = -1
_FRAME_BYTES = 5


def documents(body: bytes) -> list[tuple[str, bytes]]:
    """The place and text of each document in one object, an array or JSON Lines. Raises RecordError."""
    body = _as_utf8(_unframed(body))
    whole = body.strip()
    if not whole:
        raise RecordError("the message is empty")
    if (array := elements(whole, "element")) is not None:
        return array
    if (b"\n" in whole or b"\r" in whole) and not _is_one_document(whole):
        lines = _lines(body)
        # With no whole object on any line, this is one broken document and deserves one refusal.
        if any(line.startswith(b"{") and line.endswith(b"}") for _, line in lines):
            return lines
    return [("", whole)]


def elements(text: bytes, noun: str) -> list[tuple[str, bytes]] | None:
    """The place (`noun` and a number) and text of each element, or None if `text` is not one array.

    Only quotes and brackets need to balance, so a `NaN` or a stray comma costs one element.
    """
    if not (text.startswith(b"[") and text.endswith(b"]")):
        return None
    if not text[1:-1].strip():
        return []
    marks = np.frombuffer(text.replace(b"\\\\", b"__").replace(b'\\"', b"__"), np.uint8)
    outside_strings = ~np.logical_xor.accumulate(marks == ord('"'))
    depth = np.cumsum(_DEPTH_STEP[marks] * outside_strings, dtype=np.int32)
    if depth[-1] != 0 or not depth[:-1].all():
        return None
    commas = (marks == ord(",")) & (depth == 1) & outside_strings
    check_count(int(np.count_nonzero(commas)) + 1)
    cuts = pairwise([0, *np.flatnonzero(commas).tolist(), len(text) - 1])
    return [(f"{noun} {n}", text[start + 1 : end].strip()) for n, (start, end) in enumerate(cuts, 1)]


def _unframed(body: bytes) -> bytes:
    """Schema Registry puts a zero byte and a schema id before the JSON. UTF-16 has zeros further on too."""
    if body[:1] != b"\0":
        return body
    rest = body[_FRAME_BYTES:]
    return rest if rest.lstrip().startswith((b"{", b"[")) and b"\0" not in rest else body


def _as_utf8(body: bytes) -> bytes:
    encoding = json.detect_encoding(body)
    if encoding.startswith("utf-8"):
        return body.removeprefix(BOM_UTF8)
    try:
        text = body.decode(encoding)
    except UnicodeDecodeError:
        return body
    # Stray zero bytes ahead of JSON Lines look like UTF-16 too.
    return text.encode() if text.lstrip().startswith(("{", "[")) else body


def _is_one_document(text: bytes) -> bool:
    try:
        msgspec.json.decode(text, type=msgspec.Raw)
    except msgspec.DecodeError, RecursionError:
        return False
    return True


def _lines(body: bytes) -> list[tuple[str, bytes]]:
    body = body.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    lines: list[tuple[str, bytes]] = []
    number, counted = 1, 0
    for match in _LINE.finditer(body):
        number += body.count(b"\n", counted, match.start())
        counted = match.end()
        lines.append((f"line {number}", match[0].removeprefix(BOM_UTF8).strip()))
        check_count(len(lines))
    return lines


def parse_record[T](text: bytes, shape: type[T], expected: str) -> T:
    """Raises RecordError. `expected` says what the text should have been, as in "a Zabbix event"."""
    if len(text) > input_limits.RECORD_BYTES:
        raise RecordError(f"the record is larger than the limit of {input_limits.RECORD_BYTES} bytes")
    check_nesting(text)
    return parse_wrapper(text, shape, expected)


def parse_wrapper[T](text: bytes, shape: type[T], expected: str) -> T:
    """The same for a document around records, which `shape` leaves raw to meet the limits one by one."""
    try:
        return msgspec.json.decode(text, type=shape, strict=False)
    except msgspec.ValidationError as error:
        problem, _, path = str(error).partition(" - at `$")
        place = f"`{path.strip('`.')}`: " if path else ""
        raise RecordError(f"not {expected}: {place}{problem[0].lower()}{problem[1:]}") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise RecordError(f"not valid JSON in UTF-8: {error}") from None
    except RecursionError:
        raise RecordError(
            f"the JSON is nested deeper than the limit of {input_limits.NESTING} levels"
        ) from None
