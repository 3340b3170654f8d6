"""Measures a workbook before it is loaded.

The loader holds a sheet as a full grid and copies shared text into every cell that uses it, so a file of
a few kilobytes can ask for more memory than there is, which ends the process.
"""

import re
import zipfile
from collections import Counter
from pathlib import Path
from xml.parsers import expat

from radiowatch.ingest.files import limits

_CELLS_SHOWN = 5
_SMALL_BYTES = 16 * 1024 * 1024
_TOO_LARGE = f"the workbook unpacks to more than the limit of {limits.WORKBOOK_BYTES} bytes; save it as CSV"


def scan_workbook(path: Path) -> list[str]:
    """The first few cells whose value the loader will drop: errors, and formulas never calculated.

    Raises ValueError past a limit, and whatever a damaged archive or XML part raises.
    """
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        if not any(part.filename.lower().endswith(("workbook.xml", "content.xml")) for part in parts):
            raise ValueError("this archive is not an XLSX or ODS workbook; save the table as XLSX or CSV")
        if len(parts) > limits.WORKBOOK_PARTS:
            raise ValueError(f"the workbook has more than the limit of {limits.WORKBOOK_PARTS} parts")
        size = sum(part.file_size for part in parts)
        if size > limits.WORKBOOK_BYTES:
            raise ValueError(_TOO_LARGE)
        if size > max(_SMALL_BYTES, limits.WORKBOOK_PACKING * path.stat().st_size):
            raise ValueError(
                f"the workbook unpacks to more than the limit of {limits.WORKBOOK_PACKING} times its size"
            )
        scan = _Scan()
        for part in parts:
            with archive.open(part) as stream:
                if part.filename.lower().endswith(".xml") or b"<?xml" in stream.read(100):
                    stream.seek(0)
                    scan.parser().ParseFile(stream)
        if scan.shared_text() > limits.WORKBOOK_BYTES:
            raise ValueError(_TOO_LARGE)
    return scan.valueless


class _Scan:
    def __init__(self) -> None:
        self.valueless: list[str] = []
        self._cell = ""
        self._type: str | None = None
        self._has_formula = self._has_value = False
        self._rows_repeated = self._copies = self._repeated_text = 0
        self._lengths: list[int] = []
        self._uses: Counter[str] = Counter()
        self._row = self._column = self._height = self._width = 0
        self._in_value = self._in_shared_list = False

    def parser(self) -> expat.XMLParserType:
        self._row = self._column = self._height = self._width = 0
        self._in_value = self._in_shared_list = False
        self._copies = 0
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._element
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = _refuse_entity
        return parser

    def shared_text(self) -> int:
        used = ((int(index), count) for index, count in self._uses.items() if index.isdecimal())
        shared = sum(self._lengths[index] * count for index, count in used if index < len(self._lengths))
        return shared + self._repeated_text

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if tag == "c":
            self._cell, self._type, self._has_formula, self._has_value = (
                attributes.get("r", ""),
                attributes.get("t"),
                False,
                False,
            )
            self._column += 1
            if place := re.fullmatch(r"([A-Za-z]{1,9})(\d{1,12})", attributes.get("r", "")):
                self._row, self._column = int(place[2]), 0
                for letter in place[1].upper():
                    self._column = self._column * 26 + ord(letter) - ord("A") + 1
        elif tag == "f":
            self._has_formula = True
        elif tag in ("v", "is"):
            self._in_value = True
            self._span()
        elif name.startswith("table:"):
            self._ods_element(tag, attributes)
        elif tag == "row":
            given = attributes.get("r", "")
            self._row, self._column = int(given) if given.isdecimal() else self._row + 1, 0
        elif tag == "si":
            self._in_shared_list = True
            self._lengths.append(0)
        elif tag == "sst" and len(attributes.get("uniqueCount", "")) > len(str(limits.SHEET_CELLS)):
            raise ValueError(_TOO_LARGE)

    def _ods_element(self, tag: str, attributes: dict[str, str]) -> None:
        """ODS writes a run of equal rows or cells once, with a count."""
        if tag == "table":
            self._row = self._height = self._width = 0
        elif tag == "table-row":
            self._rows_repeated = int(attributes.get("table:number-rows-repeated", 1))
            self._row, self._column = self._row + self._rows_repeated, 0
        elif tag.endswith("table-cell"):
            repeated = int(attributes.get("table:number-columns-repeated", 1))
            self._column, self._copies = self._column + repeated, repeated * self._rows_repeated
            if "office:value-type" in attributes:
                self._span()

    def _span(self) -> None:
        self._height, self._width = max(self._height, self._row), max(self._width, self._column)
        if self._height * self._width > limits.SHEET_CELLS:
            raise ValueError(f"a sheet spans more than the limit of {limits.SHEET_CELLS} cells")

    def _text(self, text: str) -> None:
        self._repeated_text += self._copies * len(text.strip())
        if self._in_shared_list:
            self._lengths[-1] += len(text)
        elif self._in_value:
            self._has_value = True
            if self._type == "s":
                self._uses[text.strip()[:12]] += 1

    def _end(self, name: str) -> None:
        self._in_value = False
        if name.rpartition(":")[2] == "c" and len(self.valueless) < _CELLS_SHOWN:
            is_uncalculated = self._has_formula and not self._has_value and self._type != "str"
            if self._type == "e" or is_uncalculated:
                self.valueless.append(self._cell[:12])


def _refuse_entity(*_: object) -> None:
    raise ValueError("the workbook defines XML entities, which no spreadsheet program writes")
