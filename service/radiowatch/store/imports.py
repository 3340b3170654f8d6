"""The paperwork of imports: which there have been, and the rows that each gave."""

import base64
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import msgspec

from radiowatch.model import input_limits
from radiowatch.model.deliveries import IMPORT, Delivery
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import (
    PAPERWORK,
    Event,
    Fact,
    Import,
    ImportPart,
    Undo,
    content_digest,
    subject_of,
)
from radiowatch.store.journal import Journal
from radiowatch.store.rows import IMPORTS, row_of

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
        except ValueError, msgspec.DecodeError:
            raise DamagedImportError(
                f"the store lacks some rows of the import {entry.id} ({entry.file}), as when an export was "
                "cut short. Import the whole export again, or undo that import"
            ) from None

    def remembered(self, stamp: str) -> bytes | None:
        """What `remember` was given, if it is still true. It only saves work, and may be lost."""
        rows = self._database.query("SELECT data FROM logs WHERE stamp = ?", stamp)
        return zlib.decompress(rows[0][0]) if rows else None

    def remember(self, stamp: str, packed: bytes) -> None:
        """Within a transaction."""
        self._database.change("DELETE FROM logs")
        self._database.change("INSERT INTO logs VALUES (?, ?)", stamp, packed)

    def delivered_by(self, entry: Import) -> list[Claim]:
        """They include the repairs that the journal added for its refs."""
        delivered = self._journal.deliveries.of_delivery(Delivery(entry.time, IMPORT))
        return [
            Claim(*row_of(one), one.time, entry.time)
            for one, _ in delivered
            if not isinstance(one, PAPERWORK)
        ]


class DamagedImportError(RadiowatchError):
    pass
