"""How `radiowatch import` hands files to a daemon, with each record in Radiowatch's own JSON."""

import zlib
from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec.structs import asdict

from radiowatch.ingest.imports.offers import Offer
from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError
from radiowatch.model.records import PAPERWORK, Fact
from radiowatch.model.validation import clean_text
from radiowatch.model.wire import as_json, decode_record

IMPORT_PATH, RESTORE_PATH = "/-/import", "/-/restore"


class _Rows(msgspec.Struct):
    rows: list[tuple[str, msgspec.Raw]]
    void: list[tuple[str, msgspec.Raw]]
    about: Offer


def packed(offers: Sequence[Offer]) -> bytes | None:
    """None if they are past the limits of one import."""
    if sum(len(offer.rows) for offer in offers) > input_limits.IMPORT_ROWS:
        return None
    plain = msgspec.json.encode(
        [
            {
                "rows": [(where, as_json(row)) for where, row in offer.rows],
                "void": [(where, as_json(row)) for where, row in offer.void],
                "about": asdict(offer) | {"rows": [], "void": []},
            }
            for offer in offers
        ]
    )
    body = zlib.compress(plain)
    return (
        body if len(plain) < input_limits.IMPORT_BYTES and len(body) <= input_limits.MESSAGE_BYTES else None
    )


def unpacked(body: bytes) -> list[Offer]:
    """Raises RecordError."""
    try:
        files = msgspec.json.decode(input_limits.unpacked(body, input_limits.IMPORT_BYTES), type=list[_Rows])
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        raise RecordError(f"this is not what `radiowatch import` sends: {error}") from None
    if (
        sum(len(one.rows) + len(one.void) for one in files) > 2 * input_limits.IMPORT_ROWS
        or len(files) > 10_000
    ):
        raise RecordError(f"an import is limited to {input_limits.IMPORT_ROWS} rows")
    for rows, void, offer in map(msgspec.structs.astuple, files):
        for text in (offer.file, offer.part, offer.digest, offer.choices.log or ""):
            clean_text(text, "a file's name")
        offer.rows, offer.void, offer.reading = _decoded(rows), _decoded(void), ""
    return [one.about for one in files]


def _decoded(rows: list[tuple[str, msgspec.Raw]]) -> list[tuple[str, Any]]:
    records = ((where, decode_record(raw, None)) for where, raw in rows)
    facts: list[tuple[str, Fact]] = [(where, one) for where, one in records if not isinstance(one, PAPERWORK)]
    return facts
