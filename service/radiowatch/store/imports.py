"""The paperwork of imports, and the one place where records are taken out of the journal."""

import base64
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import msgspec

from radiowatch.model import input_limits
from radiowatch.model.deliveries import IMPORT, LOGBOOK, Delivery
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import (
    PAPERWORK,
    Event,
    Fact,
    Import,
    ImportPart,
    Record,
    Removal,
    Repeat,
    Undo,
    content_digest,
    id_of,
    is_correction,
    subject_of,
)
from radiowatch.store import filing
from radiowatch.store.filing import Key
from radiowatch.store.item_register import enrol, strike_off_empty
from radiowatch.store.journal import Journal
from radiowatch.store.rows import HIDDEN, IMPORTS, row_of

_PART = input_limits.RECORD_BYTES * 3 // 4


class Edition(msgspec.Struct, array_like=True):
    """What one import gave. This is part of the stored format."""

    rows: Sequence[Fact]
    void: Sequence[Event] = ()
    extras: Sequence[Fact] = ()
    """What it stored beside its rows, such as the withdrawal of a record that came by other means."""
    deferred: Sequence[tuple[Fact, Fact]] = ()
    """Rows that it left out, each for the sake of a record that another import had stored."""

    def parts(self, now: int) -> list[ImportPart]:
        text = base64.b64encode(zlib.compress(plain := msgspec.json.encode(self))).decode()
        content, starts = content_digest(plain), range(0, len(text), _PART)
        return [ImportPart(content, number, now, text[at : at + _PART]) for number, at in enumerate(starts)]


class Claim(NamedTuple):
    """A row that an import wants in the journal."""

    subject: str
    key: str
    body: str
    time: int
    since: int
    """The time of the import that brought it."""


class Settled(NamedTuple):
    accepted: int
    reasons: dict[int, str]
    """By the index of each row that was refused."""


class ImportLedger:
    def __init__(self, journal: Journal) -> None:
        self._journal, self._database = journal, journal.database

    def stamp(self) -> int:
        """It rises with each import and each undo."""
        return self._journal.count_of(IMPORTS)

    def entries(self) -> list[tuple[Import, Undo | None]]:
        """The oldest first."""
        records = self._journal.history(IMPORTS, self._journal.head())
        undone = {one.id: one for one in records if isinstance(one, Undo)}
        imports = sorted((one for one in records if isinstance(one, Import)), key=lambda one: one.time)
        return [(one, undone.get(one.id)) for one in imports]

    def edition_of(self, entry: Import) -> Edition:
        """Raises RadiowatchError."""
        records = self._journal.history(subject_of("rows", entry.content), self._journal.head())
        parts = sorted((one.number, one.data) for one in records if isinstance(one, ImportPart))
        try:
            packed = base64.b64decode("".join(data for _, data in parts))
            return msgspec.json.decode(input_limits.unpacked(packed, input_limits.IMPORT_BYTES), type=Edition)
        except (ValueError, msgspec.DecodeError):
            raise DamagedImportError(
                f"the store lacks some rows of the import {entry.id} ({entry.file}), as when an export was "
                "cut short. Import the whole export again, or undo that import"
            ) from None

    def remembered(self, stamp: str) -> bytes | None:
        """What `remember` was given, if it is still true. It only saves work, and may be lost."""
        rows = self._database.query("SELECT data FROM logs WHERE stamp = ?", stamp)
        return zlib.decompress(rows[0][0]) if rows else None

    def remember(self, stamp: str, packed: bytes) -> None:
        self._database.change("DELETE FROM logs")
        self._database.change("INSERT INTO logs VALUES (?, ?)", stamp, packed)

    # ---- Within a transaction ----

    def release(
        self, gone: Mapping[Key, Claim], heirs: Mapping[Key, Claim], delivery: Delivery
    ) -> list[Fact]:
        """Take out these rows, unless another source has sent them too. Returns those that were.

        `heirs` are the rows that imports want from now on.
        """
        held = _facts(filing.records_at(self._database, list(gone), imported_only=True))
        keys = [(subject, HIDDEN + key) for subject, key in gone]
        repeats = {
            row_of(one.record)[:2]: one
            for one in filing.records_at(self._database, keys)
            if isinstance(one, Repeat)
        }
        removed, successors = [], []
        for record in held:
            subject, key, body = row_of(record)
            repeat, heir = repeats.get((subject, key)), heirs.get((subject, key))
            if repeat is not None and (heir is None or repeat.time < heir.since):
                if repeat.record == record:
                    continue
                successors.append(row_of(repeat.record))
            elif heir is not None and heir.body == body:
                continue
            removed.append(record)
        self.take_out(removed, delivery)
        self._journal.insert(successors, delivery)
        return removed

    def take_out(self, records: Sequence[Fact], delivery: Delivery) -> None:
        self._journal.insert([row_of(Removal(delivery.stored_at, one)) for one in records], delivery)
        filing.delete(self._database, [row_of(one)[:2] for one in records])

    def put_in(self, records: Sequence[Fact], delivery: Delivery, max_items: int) -> Settled:
        reasons: dict[int, str] = {}
        enrol(self._database, records, reasons, max_items, set())
        rows = {index: row_of(one) for index, one in enumerate(records) if index not in reasons}
        accepted = self._journal.insert(list(rows.values()), delivery)
        self._journal.insert(filing.repairs_due(self._database, records), delivery)
        conflicts = filing.conflicts(self._database, records, rows) if accepted < len(rows) else {}
        return Settled(accepted, reasons | conflicts)

    def close(
        self, paperwork: Sequence[ImportPart | Import | Undo], removed: Sequence[Fact], at: Delivery
    ) -> None:
        """Last, so that the journal's latest record is never one that may be taken out."""
        strike_off_empty(self._database, {one.item for one in removed if isinstance(one, Event)})
        self._journal.insert([row_of(one) for one in paperwork], at)

    def delivered_by(self, entry: Import) -> list[Claim]:
        """They include the repairs that the journal added for its refs."""
        delivered = self._journal.deliveries.of_delivery(Delivery(entry.time, IMPORT))
        return [Claim(*row_of(one), one.time, entry.time) for one in _facts(one for one, _ in delivered)]

    def corrections_of(self, removed: Sequence[Fact]) -> list[Fact]:
        """What staff have said in the logbook about these records, if no other form of them is left."""
        ids = {(one.item, id_of(one)) for one in removed if isinstance(one, Event)}
        typed = self._journal.deliveries.of_source(LOGBOOK)
        found = [one for one, _ in typed if isinstance(one, Event) and (one.item, one.id) in ids]
        left = {
            (record.item, id_of(record))
            for item in {one.item for one in found}
            for record, delivery in self._journal.deliveries.of_subject(item)
            if isinstance(record, Event) and not (delivery and delivery.source == LOGBOOK)
        }
        return [one for one in found if (one.item, one.id) not in left and is_correction(one)]


class DamagedImportError(RadiowatchError):
    pass


def _facts(records: Iterable[Record]) -> list[Fact]:
    return [one for one in records if not isinstance(one, PAPERWORK)]
