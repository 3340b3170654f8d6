"""Keeps one reading an hour from a sender that gives more, so that the store does not grow with its rate."""

from typing import NamedTuple

from msgspec.structs import replace

from radiowatch.model.records import HOURLY_REF, Event, Record
from radiowatch.store import filing
from radiowatch.store.database import Database
from radiowatch.store.rows import Row, row_of

_MAKING_WAY = ":overtaken"


class Thinned(NamedTuple):
    left_out: int
    overtaken: list[filing.Key]
    """Stored readings in whose place earlier ones have come. Delete them once those are stored."""


def thin(database: Database, records: list[Record], rows: dict[int, Row]) -> Thinned:
    """Marks the readings that no one signed or numbered, and takes out of `rows` all but each hour's first.

    The first is kept, and not the last, so that a steady sender's readings never need replacing.
    """
    first: dict[filing.Key, tuple[int, str, int]] = {}
    count = len(rows)
    for index in list(rows):
        if isinstance(one := records[index], Event) and one.values and _is_plain(one):
            subject, key, body = row_of(replace(one, ref=HOURLY_REF))
            candidate = one.time, body, index
            first[subject, key] = min(first.get((subject, key), candidate), candidate)
            del rows[index]
    overtaken = []
    for stored in filing.records_at(database, list(first)):
        subject, key, body = row_of(stored)
        if (stored.time, body) <= first[subject, key][:2]:
            del first[subject, key]
        else:
            overtaken.append((subject, key + _MAKING_WAY))
            sql = "UPDATE records SET key = ? WHERE subject = ? AND key = ?"
            database.change(sql, key + _MAKING_WAY, subject, key)
    rows.update({index: (*key, body) for key, (_, body, index) in first.items()})
    return Thinned(count - len(rows), overtaken)


def _is_plain(reading: Event) -> bool:
    return reading.ref in (None, HOURLY_REF) and not (
        reading.id or reading.by or reading.cause or reading.ticket
    )
