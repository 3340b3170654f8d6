"""XLSX workbooks: chooses the sheet and turns its typed cells into text."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from radiowatch.config.reading import ReadOptions
from radiowatch.ingest.files import limits
from radiowatch.ingest.files.formats.header_row import Header, find_header, table_under
from radiowatch.ingest.files.formats.text import TOO_LONG
from radiowatch.ingest.files.formats.workbook_scan import scan_workbook
from radiowatch.ingest.files.notices import Notices, listed
from radiowatch.ingest.files.table import Numeral, Row, Table, trimmed
from radiowatch.model.errors import RadiowatchError, quoted
from radiowatch.model.input_limits import RECORD_BYTES

_DAY_ZERO = datetime.fromisoformat("1899-12-31")


def workbook_table(path: Path, options: ReadOptions, notices: Notices) -> Table:
    with _plain_errors(notices), path.open("rb") as file:
        if valueless := scan_workbook(path):
            notices.say(f"errors and formulas with no saved value are read as empty: {listed(valueless)}")
        book = CalamineWorkbook.from_filelike(file)
        names = _sheet_names(book, options.sheet, notices)
        name = names[0] if len(names) == 1 else _sheet_with_table(book, names, options, notices)
        sheet = book.get_sheet_by_name(name)
        return table_under(_header(sheet, options), partial(_rows, sheet, sheet.merged_cell_ranges), notices)


@contextmanager
def _plain_errors(notices: Notices) -> Iterator[None]:
    try:
        yield
    except (RadiowatchError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the loader's Rust code is no `Exception`
        is_ours = type(error) is ValueError
        raise notices.error(str(error) if is_ours else f"the workbook is damaged: {error}") from None


def _sheet_names(book: CalamineWorkbook, wanted: str | None, notices: Notices) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if not names:
        raise notices.error("the workbook has no sheet of cells")
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names
    by_name = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    by_number = [name for number, name in enumerate(names, 1) if str(number) == wanted]
    if not (by_name or by_number):
        raise notices.error(f"there is no sheet {quoted(wanted)}; the sheets are {listed(names)}")
    return (by_name or by_number)[:1]


def _sheet_with_table(
    book: CalamineWorkbook, names: list[str], options: ReadOptions, notices: Notices
) -> str:
    headers = {name: _header(book.get_sheet_by_name(name), options) for name in names}
    # One known word, such as "Date" on a cover sheet, makes no table beside a sheet that has more.
    needed = min(2, max(header.score for header in headers.values()))
    tables = [name for name, header in headers.items() if header.names and header.score >= needed]
    if len(tables) > 1:
        raise notices.error(f"the table may be on any of the sheets {listed(tables)}; choose with --sheet")
    [name] = tables or names[:1]
    notices.say(f"reading the sheet {quoted(name)}; choose another with --sheet")
    return name


def _header(sheet: CalamineSheet, options: ReadOptions) -> Header:
    return find_header(list(islice(_rows(sheet, None), limits.HEADER_ROWS)), options)


def _rows(
    sheet: CalamineSheet, merged: list[tuple[tuple[int, int], tuple[int, int]]] | None
) -> Iterator[Row]:
    """A cell that is merged down several rows, as the name of an item often is, belongs to each."""
    if sheet.start is None:
        return
    merges: dict[int, dict[int, int]] = {}
    for (top, left), (bottom, _) in merged or ():
        merges.setdefault(top, {})[left - sheet.start[1]] = bottom
    carried: dict[int, tuple[int, str]] = {}
    for index, values in enumerate(sheet.iter_rows()):
        cells = [_text(value) for value in values]
        carried = {column: carry for column, carry in carried.items() if carry[0] >= index}
        if any(cells):
            for column, (_, text) in carried.items():
                cells[column] = text
        for column, bottom in merges.get(index, {}).items():
            if 0 <= column < len(cells):
                carried[column] = bottom, cells[column]
        yield Row(f"row {index + 1}", cells, TOO_LONG if sum(map(len, cells)) > RECORD_BYTES else None)


def _text(value: object) -> str:
    if isinstance(value, str):
        return trimmed(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return Numeral.of(value)
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if not timedelta(0) <= moment - _DAY_ZERO < timedelta(days=60):
            return moment.isoformat().removesuffix("T00:00:00")
        value = moment - _DAY_ZERO  # 24:00 or more, in a cell that is formatted as a time of day
    if isinstance(value, timedelta):
        minutes, rest = divmod(abs(value), timedelta(minutes=1))
        sign = "-" if value < timedelta(0) else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{rest.total_seconds():06.3f}"
    return str(value)
