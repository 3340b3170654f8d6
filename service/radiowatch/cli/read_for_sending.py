"""The files of one `import`, read to their ends before anything is sent."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

import msgspec

from radiowatch.cli.file_options import read_files
from radiowatch.cli.sending import Line
from radiowatch.config.reading import ReadOptions
from radiowatch.ingest.files.events.rows import RowResult
from radiowatch.ingest.files.reader import name_of
from radiowatch.ingest.imports.offers import Choices, Offer
from radiowatch.model import input_limits
from radiowatch.model.records import Received, Refusal
from radiowatch.reports.loading import Loaded


@dataclass
class ReadFile:
    """Its records wait on disk, since an export may be larger than the memory."""

    path: Path
    options: ReadOptions
    spool: IO[bytes]
    rows: list[RowResult] = field(default_factory=list)
    """As many as one import can hold."""
    is_table: bool = True
    is_export: bool = False
    """Its lines say how they came to their first store."""

    @classmethod
    def of(cls, path: Path, options: ReadOptions, stack: ExitStack) -> ReadFile:
        return cls(path, options, stack.enter_context(tempfile.TemporaryFile()))

    def entries(self) -> Iterator[Received | Refusal]:
        return read_files([self.path], self.options, self._see)

    def lines(self, loaded: Loaded) -> Iterator[Line]:
        """Those that the journal admitted."""
        self.spool.seek(0)
        lines = map(msgspec.json.Decoder(Line).decode, self.spool)
        return (line for line in lines if loaded.admits(line[0]))

    def offer(self, loaded: Loaded, choices: Choices) -> Offer | None:
        """None if it has too many rows."""
        if len(self.rows) > input_limits.IMPORT_ROWS:
            return None
        rows = loaded.judged(self.rows)
        offer = Offer.of(name_of(self.path), "table" if self.is_table else "records", rows, choices)
        return offer.read_from(self.path, self.options)

    def _see(self, row: RowResult, is_table: bool) -> None:
        self.is_table, self.is_export = is_table, self.is_export or row.delivery is not None
        if len(self.rows) <= input_limits.IMPORT_ROWS and not self.is_export:
            self.rows.append(row)
        for record in row.records:
            self.spool.write(msgspec.json.encode((row.where, record, row.delivery)) + b"\n")
