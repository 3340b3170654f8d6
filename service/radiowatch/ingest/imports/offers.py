"""A file that is offered for import, and what is said of it in return."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec

from radiowatch.config.reading import ReadOptions
from radiowatch.ingest.files.events.rows import RowResult
from radiowatch.model import input_limits
from radiowatch.model.records import PAPERWORK, Edits, Event, Fact, ImportKind, Reach, Received, Refusal
from radiowatch.model.wire import encode_record

LISTED = 200

Difference = Literal["changed", "gone", "reread", "misread", "beyond", "corrected"]
"""`reread` and `misread` are changed and gone because the same file is now read in another way. `beyond` is
gone from outside the file's reach. A `corrected` row was corrected or withdrawn by other means, which stands.
"""


class Choices(msgspec.Struct, frozen=True):
    edits: Edits = "hold"
    reach: Reach = "dates"
    log: str | None = None
    """The name of the log that the file is an edition of. None leaves it to be found."""
    move_start: bool = False
    """Observe an item from the start of the log, if the log has outages from before its observation."""


class Offer(msgspec.Struct):
    file: str
    kind: ImportKind
    rows: list[tuple[str, Fact]]
    """Each after its place in the file."""
    void: list[tuple[str, Event]] = []
    """The outages that the file calls off."""
    refusals: list[Refusal] = []
    choices: Choices = Choices()
    part: str = ""
    digest: str = ""
    reading: str = ""

    @classmethod
    def of(cls, file: str, kind: ImportKind, rows: Iterable[RowResult], choices: Choices) -> Offer:
        offer = cls(file, kind, [], choices=choices)
        for where, records, refusal, void, _ in rows:
            offer.rows += [(where, record) for record in records if not isinstance(record, PAPERWORK)]
            offer.void += [(where, void)] if void else []
            offer.refusals += [refusal] if refusal else []
        return offer

    @classmethod
    def listing(cls, file: str, records: Iterable[Received]) -> Offer:
        """That of an inventory."""
        return cls.of(file, "inventory", (RowResult(where, [one]) for where, one in records), Choices())

    def read_from(self, path: Path, options: ReadOptions) -> Offer:
        """Notes which bytes were read. A pipe cannot be read again, so it is not known by them."""
        sheets = (options.sheet,) if isinstance(options.sheet, str) else options.sheet or ()
        self.part = "\n".join(filter(None, (*sheets, options.records, options.item_name)))
        first_line = None
        if path.is_file():
            with path.open("rb") as file:
                self.digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
                file.seek(0)
                first_line = (
                    None if path.suffix == ".gz" else file.readline(input_limits.RECORD_BYTES).strip()
                )
        # `export` writes each record in just one way, and it is what is piped or packed.
        if self.kind == "records" and self.rows and first_line in (None, encode_record(self.rows[0][1])):
            self.kind = "export"
        return self


class Change(NamedTuple):
    difference: Difference
    where: str
    row: Event | None
    """None if the log no longer has the outage, or calls it off."""
    stored: Event | None
    """None if it had been withdrawn."""
    is_applied: bool


class Early(NamedTuple):
    """An item with outages from before its observation."""

    item: str
    outages: int
    observed_from: int
    is_configured: bool
    """The start is `observed_from` in the configuration, so no record can move it."""


class Report(msgspec.Struct):
    file: str
    log: str | None = None
    """The earlier log that it was compared with."""
    id: str | None = None
    """Once it is stored."""
    new: int = 0
    unchanged: int = 0
    changes: list[Change] = []
    """The first LISTED of each difference."""
    counts: dict[Difference, int] = {}
    early: list[Early] = []
    accepted: int = 0
    duplicates: int = 0
    refusals: list[Refusal] = []
    """Those of the store. The reader's are in the offer."""

    def note(self, changes: Iterable[Change]) -> None:
        for change in changes:
            self.counts[change.difference] = count = self.counts.get(change.difference, 0) + 1
            if count <= LISTED:
                self.changes.append(change)

    @property
    def edited(self) -> int:
        return self.counts.get("changed", 0) + self.counts.get("reread", 0)

    @property
    def gone(self) -> int:
        return self.counts.get("gone", 0) + self.counts.get("misread", 0)

    @property
    def awaits_a_choice(self) -> bool:
        return any(one.difference in ("changed", "gone") and not one.is_applied for one in self.changes)
