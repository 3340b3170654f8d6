"""The deliveries, and the records that came in each.

A record names its delivery, and a delivery has the range of sequence numbers in which its records lie. So
the records need no further index.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import msgspec

from radiowatch.model.deliveries import Delivery, Sender
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Record
from radiowatch.store.database import PAGE, Database
from radiowatch.store.rows import HIDDEN, IMPORTS, REPLACEABLE

# With a plain JOIN, SQLite would read every record first. Without `+ 0`, it would index them all.
_WITH_RECORDS = """deliveries CROSS JOIN records
    WHERE seq BETWEEN first_seq AND last_seq AND delivery + 0 = stored_at"""
_FIELDS = "stored_at, source, author, file"
_SHOWN = f"substr(key, 1, 1) <> '{HIDDEN}'"
_stamped_in = msgspec.json.Decoder(tuple[int, int, Record]).decode_lines


class Delivered(NamedTuple):
    record: Record
    delivery: Delivery | None
    """None for a repeated poll, for what the daemon notes itself, and for a record from an older format."""

    @property
    def by(self) -> str | None:
        return (self.delivery and self.delivery.by) or getattr(self.record, "by", None)


class SourceTotal(NamedTuple):
    source: str
    records: int
    last_at: int


class DeliveryLog:
    def __init__(self, database: Database) -> None:
        self._database = database

    def new(self, sender: Sender, now: int) -> Delivery:
        """Within a transaction. It is stored only by `note`."""
        while self._database.query("SELECT 1 FROM deliveries WHERE stored_at = ?", now):
            now += 1
        return Delivery(now, *sender)

    def note(self, delivery: Delivery, first_seq: int, last_seq: int, count: int) -> None:
        """Within the transaction that stored these records of it."""
        self._database.change(
            f"""INSERT INTO deliveries ({_FIELDS}, first_seq, last_seq, count) VALUES (?, ?, ?, ?, ?, ?, ?)
            ON CONFLICT (stored_at)
            DO UPDATE SET last_seq = excluded.last_seq, count = deliveries.count + excluded.count""",
            *delivery, first_seq, last_seq, count,
        )  # fmt: skip

    def everything(self, through: int) -> Iterator[list[Delivered]]:
        """Pages of the records up to `through`, and any run that has been replaced while they were read.

        Raises RadiowatchError after the last if an import or an undo may have taken some of them out.
        """
        after = 0
        while page := self._stamped("seq > ? AND seq <= ? ORDER BY seq LIMIT ?", after, through, PAGE):
            after = page[-1][0]
            yield self._delivered(page)
        yield self.where(f"seq > ? AND substr(key, 1, 1) = '{REPLACEABLE}'", through)
        if self.where("subject = ? AND seq + 0 > ?", IMPORTS, through):
            raise RadiowatchError("a file was imported or undone while the store was read; try again")

    def of_subject(self, subject: str) -> list[Delivered]:
        """In the order of arrival."""
        return self.where("{of_subject}", subject)

    def of_source(self, source: str) -> list[Delivered]:
        return self.where(f"seq IN (SELECT seq FROM {_WITH_RECORDS} AND source = ?)", source)

    def of_delivery(self, delivery: Delivery) -> list[Delivered]:
        return self.where(f"seq IN (SELECT seq FROM {_WITH_RECORDS} AND stored_at = ?)", delivery.stored_at)

    def changes(
        self, since: int, subjects: Iterable[str] | None, limit: int, offset: int
    ) -> tuple[list[Delivered], int]:
        """A page of the records that were delivered since then, newest first, and the count of all."""
        [(first,)] = self._database.query("SELECT min(first_seq) FROM deliveries WHERE stored_at >= ?", since)
        if first is None:
            return [], 0
        names = list(subjects or ())
        among = f"subject IN ({', '.join('?' * len(names))}) AND seq + 0" if names else "seq"
        wanted, parameters = f"{among} >= ? AND delivery >= ? AND {_SHOWN}", (*names, first, since)
        [(total,)] = self._database.query(f"SELECT count(*) FROM records WHERE {wanted}", *parameters)
        page = self.where(f"{wanted} ORDER BY seq DESC LIMIT ? OFFSET ?", *parameters, limit, offset)
        return page[::-1], total

    def by_people(self, since: int, until: int, sources: Iterable[str], limit: int) -> list[Delivered]:
        """The latest records of these sources, and of small deliveries that someone signed. Newest first."""
        names = list(sources)
        sql = f"""seq IN (SELECT seq FROM {_WITH_RECORDS}
            AND stored_at >= ? AND stored_at <= ? AND {_SHOWN} AND file IS NULL
            AND (source IN ({", ".join("?" * len(names))}) OR author IS NOT NULL)
            ORDER BY stored_at DESC LIMIT ?)"""
        return self.where(sql, since, until, *names, limit)[::-1]

    def totals(self, since: int, until: int) -> list[SourceTotal]:
        sql = """SELECT source, sum(count), max(stored_at) FROM deliveries
            WHERE stored_at >= ? AND stored_at <= ? GROUP BY source ORDER BY source"""
        return [SourceTotal(name, int(n), at) for name, n, at in self._database.query(sql, since, until)]

    def where(self, condition: str, *parameters: object) -> list[Delivered]:
        """The records that meet an SQL condition, in the order of arrival."""
        return self._delivered(self._stamped(condition, *parameters))

    def _stamped(self, condition: str, *parameters: object) -> list[tuple[int, int, Record]]:
        """Each after its sequence number, and the instant of its delivery or else 0."""
        stamp = "coalesce(delivery, 0)" if self._is_kept else "0"
        [(lines,)] = self._database.query(
            f"""SELECT {{lines}} FROM (SELECT '[' || seq || ',' || {stamp} || ',' || body || ']' AS body
            FROM records WHERE {condition}) AS page""",
            *parameters,
        )
        return sorted(_stamped_in(lines or ""), key=lambda one: one[0])

    def _delivered(self, stamped: list[tuple[int, int, Record]]) -> list[Delivered]:
        known = self._named({at for _, at, _ in stamped} - {0})
        return [Delivered(record, known.get(at)) for _, at, record in stamped]

    def _named(self, instants: set[int]) -> dict[int, Delivery]:
        found: dict[int, Delivery] = {}
        for table, parameters in self._database.tables_of([(str(at),) for at in instants]):
            sql = f"""WITH asked (instant) AS ({table})
                SELECT {_FIELDS} FROM asked JOIN deliveries ON stored_at = CAST(instant AS BIGINT)"""
            found.update((row[0], Delivery(*row)) for row in self._database.query(sql, *parameters))
        return found

    @cached_property
    def _is_kept(self) -> bool:
        """A command reads a store in whatever format it has."""
        return ("deliveries",) in self._database.query("{tables}")
