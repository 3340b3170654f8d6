"""Opens a file, tells its format from its content, and hands it to the reader for that format."""

import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from radiowatch.config.reading import ReadOptions
from radiowatch.ingest.files.events.json_records import read_json
from radiowatch.ingest.files.events.rows import read_table
from radiowatch.ingest.files.formats.delimited import delimited_table
from radiowatch.ingest.files.formats.json_text import is_json
from radiowatch.ingest.files.formats.text import open_text
from radiowatch.ingest.files.formats.workbook import workbook_table
from radiowatch.ingest.files.notices import Notices
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Received, Refusal

_PROGRESS_ROWS = 100_000
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an XLS or password-protected workbook; save it as plain XLSX or CSV",
    b"\x1f\x8b": "packed with gzip; unpack it, or pipe it in and give - as the file",
    b"%PDF-": "a PDF; export the table as XLSX or CSV",
}


def read_file(
    path: Path,
    options: ReadOptions,
    notify: Callable[[str], None],
    progress: Callable[[int], None] | None = None,
) -> Iterator[Received | Refusal]:
    """The file's checked records and refused rows, in file order. The path `-` is standard input.

    `notify` is told what was assumed, and `progress` how many rows have been read. Raises
    RadiowatchError, before the first record, if the file as a whole is unreadable or ambiguous.
    """
    name = "standard input" if str(path) == "-" else path.name.encode(errors="replace").decode()
    notices = Notices(name, notify)
    try:
        with _rereadable(path) as stored:
            for count, results in enumerate(_read_rows(stored, options, notices), 1):
                yield from results
                if progress and count % _PROGRESS_ROWS == 0:
                    progress(count)
    except OSError as error:
        raise RadiowatchError(f"cannot read {path}: {error.strerror or error}") from None
    notices.report_tallies()


@contextmanager
def _rereadable(path: Path) -> Iterator[Path]:
    """The path itself, or a copy if it is a pipe, which would be empty on the second pass."""
    is_standard_input = str(path) == "-"
    if not is_standard_input and path.is_file():
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="radiowatch-") as folder:
        copy = Path(folder, "input")
        source = nullcontext(sys.stdin.buffer) if is_standard_input else path.open("rb")
        with source as stream, copy.open("wb") as target:
            shutil.copyfileobj(stream, target)
        yield copy


def _read_rows(path: Path, options: ReadOptions, notices: Notices) -> Iterator[list[Received | Refusal]]:
    with path.open("rb") as file:
        signature = file.read(8)
    for start, problem in _OTHER_FORMATS.items():
        if signature.startswith(start):
            raise notices.error(f"this is {problem}")
    if signature.startswith(b"PK\x03\x04"):
        return read_table(workbook_table(path, options, notices), options, notices)
    text = open_text(path, options.encoding, notices)
    if is_json(text):
        return read_json(text, options, notices)
    return read_table(delimited_table(text, options, notices), options, notices)
