"""Finds a text file's encoding and reads its lines, none of them past the limit on a record."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

from radiowatch.ingest.files.notices import Notices
from radiowatch.model.errors import quoted
from radiowatch.model.input_limits import RECORD_BYTES

TOO_LONG = f"the record is larger than the limit of {RECORD_BYTES} bytes"
UNDECODABLE = "holds bytes that are not text in the file's encoding; see --encoding"

_CHUNK = 1024 * 1024
_SAMPLE = 64 * 1024
_BAD_BYTE = chr(0xDCFF)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Accented Latin letters stand beside plain ones, or alone as a small word; other scripts come in runs.
_ACCENTED = re.compile(
    rb"(?<=[A-Za-z])[\xc0-\xff]|[\xc0-\xff](?=[A-Za-z])|(?<![\x80-\xff0-9-])[\xe0-\xff](?![\x80-\xff0-9-])"
)
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257"]
_OTHER_PAGES = ["cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949"]

# Python's own `surrogateescape` fails on a broken UTF-16 pair, which would cost the whole file.
codecs.register_error("radiowatch-mark", lambda error: (_BAD_BYTE, getattr(error, "end", 0)))


class TextFile(NamedTuple):
    path: Path
    encoding: str

    def open(self) -> TextIO:
        return self.path.open(encoding=self.encoding, errors="radiowatch-mark")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Numbered lines with their ends. One past the limit is cut just past it: see `is_too_long`."""
        with self.open() as file:
            number = 0
            while line := file.readline(RECORD_BYTES + 2):
                number += 1
                yield number, line
                while line and not line.endswith("\n"):
                    line = file.readline(_CHUNK)


def is_too_long(line: str) -> bool:
    return len(line) - line.endswith("\n") > RECORD_BYTES


def is_undecodable(text: str) -> bool:
    return _BAD_BYTE in text


def printable(text: str) -> str:
    """A refused row's text, in a size and form that can be stored and shown."""
    return text[:1000].strip().replace("\0", "").encode(errors="replace").decode()


def open_text(path: Path, encoding: str | None, notices: Notices) -> TextFile:
    """A byte-order mark wins over `encoding`, which wins over a guess."""
    with path.open("rb") as file:
        head = file.read(_SAMPLE)
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    if encoding and codecs.lookup(encoding).name in ("utf-16", "utf-32"):
        encoding += "-be" if head.startswith(b"\0") else "-le"  # Python wants a mark for these names
    text = TextFile(path, marked or encoding or _unmarked_utf16(head) or _byte_encoding(path, notices))
    try:
        with text.open() as decoded:
            start = decoded.read(_SAMPLE)
    except UnicodeError:
        raise notices.error(f"this is not text in the encoding {text.encoding}") from None
    if len(start) < _SAMPLE and not start.strip():
        raise notices.error("the file is empty")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > max(10, len(start) / 20):
        raise notices.error("this is not CSV, TSV, a workbook, JSON or JSON Lines: it holds binary data")
    return text


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _byte_encoding(path: Path, notices: Notices) -> str:
    sample = _lines_beyond_ascii(path)
    as_utf8 = sample.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    # A stray byte in a UTF-8 file must not turn every other letter into two wrong ones.
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) >= 2 * broken:
        return "utf-8"
    page = _code_page(sample)
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", sample.decode(page, "replace"))
    shown = f", which gives {quoted(example[0])}" if example else ""
    notices.say(f"not UTF-8; read as {page}{shown}. If that is wrong, use --encoding")
    return page


def _lines_beyond_ascii(path: Path) -> bytes:
    sample = b""
    with path.open("rb") as file:
        while len(sample) < _SAMPLE and (chunk := file.read(_CHUNK) + file.readline(_SAMPLE)):
            if not chunk.isascii():
                sample += b"".join(line for line in chunk.splitlines(keepends=True) if not line.isascii())
    return sample[:_SAMPLE]


def _code_page(sample: bytes) -> str:
    """Logs hold too little prose for statistics alone, so the usual page wins unless it reads badly."""
    letters = len(re.findall(rb"[\xc0-\xff]", sample))
    pages = _LATIN_PAGES if 2 * len(_ACCENTED.findall(sample)) >= letters else _OTHER_PAGES
    words = b" ".join(dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", sample)))
    if all(map(_is_wordlike, words.decode(pages[0], "replace").split())):
        return pages[0]
    from charset_normalizer import from_bytes  # slow to import

    matches = from_bytes(sample, cp_isolation=pages, preemptive_behaviour=False)
    best = matches.best()
    if best is None:
        return pages[0]
    usual = next((match for match in matches if pages[0] in match.could_be_from_charset), None)
    is_as_good = usual and usual.chaos <= best.chaos + 0.02 and usual.coherence >= best.coherence - 0.1
    return pages[0] if is_as_good else best.encoding


def _is_wordlike(text: str) -> bool:
    return all(
        word.isascii() or (word.isalpha() and (word.islower() or word.isupper() or word.istitle()))
        for word in re.split("[№°«»“”‘’–—…€£§µ]", text)
    )
