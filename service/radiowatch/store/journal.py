"""The journal: every record once, in the order of arrival, with the records that were refused."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Final, NamedTuple

from radiowatch.config.schema import Config
from radiowatch.model.errors import quoted
from radiowatch.model.poll_runs import last_heard_in
from radiowatch.model.records import Closing, Event, Opening, Record, Refusal, is_stated_work
from radiowatch.model.times import SECOND, micros, rfc3339
from radiowatch.model.wire import encode_record
from radiowatch.store.database import PAGE, Database
from radiowatch.store.poll_runs import Joined, delete_runs, join_repeats
from radiowatch.store.refusals import RefusalLog
from radiowatch.store.rows import ACKNOWLEDGEMENT_START, IDENTIFIED, REPLACEABLE, Row, records_in, row_of

_PLANNED_AHEAD = 731 * 86400 * SECOND
_IS_RUN = f"substr(key, 1, 1) = '{REPLACEABLE}'"
_NAMING_ITEMS: Final = (Event, Opening)
_OF_REFS: Final = (Opening, Closing)


class Batch(NamedTuple):
    records: Sequence[Record]
    where: Callable[[int], str]
    """The place that the record at an index came from."""
    refusals: Sequence[Refusal] = ()
    move_cursor: Callable[[Database], None] | None = None
    """Writes how far the source has been read, in the same transaction. If it raises, nothing is stored."""


class Admission(NamedTuple):
    """What a batch is judged by. An instant, microseconds, and a count."""

    now: int
    max_clock_skew: int
    max_items: int
    longest_pause: Callable[[str], int] | None = None
    """For an item, how far apart its repeated reports may be and still be joined. None joins nothing."""

    @classmethod
    def by(cls, config: Config, now: int) -> "Admission":
        return cls(now, micros(config.max_clock_skew), config.max_items)


class Outcome(NamedTuple):
    accepted: int
    duplicates: int
    refusals: list[Refusal]


class Journal:
    """Every method may raise StoreUnavailableError. Repeating an `append` is always safe."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.refusals = RefusalLog(database)
        self._known_items: set[str] = set()

    def append(self, batch: Batch, admission: Admission) -> Outcome:
        """Store the records, the refusals and the source's cursor together, durably, or none of them."""
        records = list(batch.records)
        rows = {index: row_of(record) for index, record in enumerate(records)}
        reasons = from_the_future(records, admission)
        items = {record.item for record in records if isinstance(record, _NAMING_ITEMS)}
        with self.database.writing():
            if batch.move_cursor is not None:
                batch.move_cursor(self.database)
            if not items <= self._known_items:
                items = self._enrol(records, reasons, admission.max_items)
            for index in reasons:
                del rows[index]
            joined = self._join_repeats(records, rows, admission)
            accepted = self._insert(list(rows.values()))
            conflicts = self._conflicts(rows) if accepted < len(rows) else []
            for index in conflicts:
                reasons[index] = _conflict(records[index])
            self._insert([row_of(run) for run in joined.runs])
            delete_runs(self.database, joined.replaced)  # last, or SQLite would use a sequence number again
            if any(isinstance(record, _OF_REFS) for record in records):
                self._join({row[0] for index, row in rows.items() if isinstance(records[index], _OF_REFS)})
            refusals = [*batch.refusals] + [
                Refusal(batch.where(index), reason, encode_record(records[index]).decode())
                for index, reason in sorted(reasons.items())
            ]
            self.refusals.add(refusals, admission.now)
        self._known_items |= items
        duplicates = len(rows) - accepted - len(conflicts) + len(joined.known)
        return Outcome(accepted + len(joined.absorbed), duplicates, refusals)

    def try_writing(self) -> None:
        """Raises StoreUnavailableError unless the store has room for an ordinary batch."""
        with self.database.writing():
            self.database.change("INSERT INTO snapshot VALUES (-1, ?)", os.urandom(256 * 1024))
            self.database.change("DELETE FROM snapshot WHERE part = -1")

    def head(self) -> int:
        """The sequence number of the last record."""
        return int(self.database.query("SELECT coalesce(max(seq), 0) FROM records")[0][0])

    def key_at(self, seq: int) -> str | None:
        """Tells whether a sequence number still means the same record, as it does not after a restore."""
        return next(
            (key for (key,) in self.database.query("SELECT key FROM records WHERE seq = ?", seq)), None
        )

    def still_has(self, seq: int, key: str | None) -> bool:
        """Whether the journal goes on from the record that had this number and key."""
        found = self.key_at(seq)
        return found == key or (found is None and str(key).startswith(REPLACEABLE) and self.head() > seq)

    def everything(self, through: int) -> Iterator[list[Record]]:
        """Pages of the records up to `through`, and any run that has been replaced while they were read."""
        for _, records in self.read(0, through, 10 * PAGE):
            yield records
        yield records_in(
            self.database.query(f"SELECT {{lines}} FROM records WHERE seq > ? AND {_IS_RUN}", through)[0][0]
            or ""
        )

    def read(self, after: int, through: int, size: int = PAGE) -> Iterator[tuple[int, list[Record]]]:
        """Pages of records, each with the sequence number that it reaches."""
        while after < through:
            [(last, bodies)] = self.database.query(
                """SELECT max(seq), {lines} FROM (
                SELECT seq, body FROM records WHERE seq > ? AND seq <= ? ORDER BY seq LIMIT ?) AS page""",
                after, through, size,
            )  # fmt: skip
            after = last or through
            yield after, records_in(bodies or "")

    def history(self, subject: str, through: int) -> list[Record]:
        """It has the latest form of each run of polls, since the form at `through` may be gone."""
        # `seq + 0` keeps the planner on the subject's index.
        sql = f"SELECT {{lines}} FROM records WHERE {{of_subject}} AND (seq + 0 <= ? OR {_IS_RUN})"
        return records_in(self.database.query(sql, subject, through)[0][0] or "")

    def acknowledgements(self) -> list[Record]:
        sql = f"SELECT {{lines}} FROM records WHERE substr(body, 1, {len(ACKNOWLEDGEMENT_START)}) = ?"
        return records_in(self.database.query(sql, ACKNOWLEDGEMENT_START)[0][0] or "")

    def subjects(self) -> list[str]:
        return [subject for (subject,) in self.database.query("SELECT DISTINCT subject FROM records")]

    def item_names(self) -> list[str]:
        return sorted(name for (name,) in self.database.query("SELECT name FROM items"))

    def restore(self, records: Sequence[Record]) -> int:
        """Within a transaction, store records that another journal has already admitted."""
        self._enrol(records, {}, sys.maxsize)
        return self._insert([row_of(record) for record in records])

    def _join_repeats(self, records: Sequence[Record], rows: dict[int, Row], admission: Admission) -> Joined:
        """Takes out of `rows` those that runs stand for."""
        if admission.longest_pause is None:
            return Joined([], [], [], [])
        joined = join_repeats(
            self.database, {index: records[index] for index in rows}, admission.longest_pause
        )
        for index in (*joined.absorbed, *joined.known):
            del rows[index]
        return joined

    def _insert(self, rows: Sequence[Row]) -> int:
        inserted = 0
        for table, parameters in self.database.tables_of(rows):
            sql = f"INSERT {{or_ignore}} INTO records (subject, key, body) {table} ON CONFLICT DO NOTHING"
            inserted += self.database.change(sql, *parameters)
        return inserted

    def _conflicts(self, rows: dict[int, Row]) -> list[int]:
        """The rows whose id and revision are stored with other content."""
        identified = {index: row for index, row in rows.items() if row[1].startswith(IDENTIFIED)}
        stored: set[str] = set()
        for table, parameters in self.database.tables_of([row[:2] for row in identified.values()]):
            sql = f"""WITH asked (subject, key) AS ({table})
                SELECT {{lines}} FROM asked JOIN records USING (subject, key)"""
            stored.update(self.database.query(sql, *parameters)[0][0].split("\n"))
        return [index for index, row in identified.items() if row[2] not in stored]

    def _enrol(self, records: Sequence[Record], reasons: dict[int, str], max_items: int) -> set[str]:
        """Register new items while there is room, and give a reason for each record of the rest."""
        named = {
            i: r.item for i, r in enumerate(records) if isinstance(r, _NAMING_ITEMS) and i not in reasons
        }
        unknown = [name for name in dict.fromkeys(named.values()) if name not in self._known_items]
        stored: set[str] = set()
        for table, parameters in self.database.tables_of([(name,) for name in unknown]):
            sql = f"WITH asked (body) AS ({table}) SELECT {{lines}} FROM asked JOIN items ON name = body"
            stored.update((self.database.query(sql, *parameters)[0][0] or "").split("\n"))
        new = [name for name in unknown if name not in stored]
        room = max(max_items - self.database.query("SELECT count(*) FROM items")[0][0], 0)
        for table, parameters in self.database.tables_of([(name,) for name in new[:room]]):
            self.database.change(f"INSERT INTO items {table}", *parameters)
        excess = set(new[room:])
        reason = (
            f"a new item past the limit of {max_items} items; raise `max_items` if the fleet is that large"
        )
        reasons.update({index: reason for index, name in named.items() if name in excess})
        return set(unknown) - excess

    def _join(self, subjects: set[str]) -> None:
        """Give each item that a ref opened on a `repair` for that ref's closing."""
        repairs = []
        for table, parameters in self.database.tables_of([(subject,) for subject in sorted(subjects)]):
            sql = f"SELECT {{lines}} FROM records WHERE subject IN ({table})"
            records = records_in(self.database.query(sql, *parameters)[0][0])
            openings: dict[str, list[Opening]] = {}
            for opening in (record for record in records if isinstance(record, Opening)):
                openings.setdefault(opening.ref, []).append(opening)
            # With two clocks a recovery can be dated before its problem, which would never end.
            repairs += [
                Event(opening.item, "repair", max(closing.time, opening.time), ref=closing.ref)
                for closing in records
                if isinstance(closing, Closing)
                for opening in openings.get(closing.ref, ())
            ]
        self._insert([row_of(repair) for repair in repairs])


def from_the_future(records: Sequence[Record], admission: Admission) -> dict[int, str]:
    latest, reasons = admission.now + admission.max_clock_skew, {}
    for index, record in enumerate(records):
        time = last_heard_in(record)
        if time <= latest:
            continue
        if not (isinstance(record, Event) and (is_stated_work(record) or record.event == "retract")):
            hint = (
                "; planned work needs an `end`" if getattr(record, "event", "") == "maintenance_start" else ""
            )
            reasons[index] = f"the time {rfc3339(time)} is in the future by more than `max_clock_skew`{hint}"
        elif time > admission.now + _PLANNED_AHEAD:
            reasons[index] = (
                f"the time {rfc3339(time)} is more than two years ahead, the limit for planned work"
            )
    return reasons


def _conflict(record: Record) -> str:
    assert isinstance(record, Event)
    return (
        f"conflict: id {quoted(record.id)} revision {record.revision} is already stored with other content; "
        "send a higher `revision` to correct it"
    )
