"""A period's report as an XLSX workbook. Text is written as text, so none becomes a formula or a link."""

import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from xlsxwriter import Workbook

from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import SECOND, datetime_of
from radiowatch.present.coverage import cautions, extent, reach
from radiowatch.present.csv_output import Cell, period_table
from radiowatch.present.wording import outage_kind
from radiowatch.reports.period_report import Report

_SHEET_ROWS = 1_048_576
_WIDTHS = {
    "name": 28,
    "start": 20,
    "end": 20,
    "raised_at": 20,
    "time": 20,
    "as_of_local": 20,
    "causes": 40,
    "members": 40,
    "tickets": 28,
    "note": 140,
    "text": 100,
}
_RATIOS = ("ratio", "availability", "utilization", "availability_target")
"""How the names of the columns that are shown as percentages end."""
_IN_HOURS = ("up", "repair", "maintenance", "unknown", "mtbf", "mttr", "allowed_repair")


def period_workbook(report: Report) -> bytes:
    def local(instant: int) -> datetime:
        return datetime_of(instant, report.period.zone).replace(tzinfo=None)

    outages = (
        (
            *one.subject,
            outage_kind(one.state),
            local(one.start),
            None if one.open else local(one.end),
            one.booked / SECOND,
            one.booked_in_period / SECOND,
            "; ".join(one.causes),
            _hours(one.booked / SECOND),
            _hours(one.booked_in_period / SECOND),
            "; ".join(one.members),
            "; ".join(one.tickets),
        )
        for one in report.outages
    )
    alarms = ((*one.subject, one.kind.key, local(one.raised_at)) for one in report.alarms)
    doubts = ((*one.subject, one.kind, local(one.time), one.text) for one in report.doubts)
    costs = ((row.subject.name, row.station, *row.spent) for row in report.items if row.spent.outages)
    columns, rows = period_table(report)
    places = [columns.index(f"{name}_seconds") for name in _IN_HOURS]
    figures = ((*row, *(_hours(row[at]) for at in places), local(report.view.now)) for row in rows)
    about = (report.view.config.reports.issuer, report.chosen.title)
    notes = (extent(report), reach(report), *cautions(report), *filter(None, about))
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        _add_sheet(
            book, "Figures", (*columns, *(f"{name}_hours" for name in _IN_HOURS), "as_of_local"), figures
        )
        of_outage = ("level", "name", "kind", "start", "end", "seconds", "seconds_in_period", "causes")
        _add_sheet(book, "Outages", (*of_outage, "hours", "hours_in_period", "members", "tickets"), outages)
        _add_sheet(book, "Alarms", ("level", "name", "kind", "raised_at"), alarms)
        _add_sheet(book, "Doubts", ("level", "name", "kind", "time", "text"), doubts)
        _add_sheet(book, "Notes", ["note"], ([line] for line in notes))
        _add_sheet(book, "Costs", ("name", "station", "outages", "cost", "labour_hours"), costs)
    return content.getvalue()


def _hours(seconds: Cell) -> float | None:
    return seconds / 3600 if isinstance(seconds, int | float) else None


def _add_sheet(
    book: Any, name: str, columns: Sequence[str], rows: Iterable[Sequence[Cell | datetime]]
) -> None:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, columns, book.add_format({"bold": True}))
    sheet.freeze_panes(1, 0)
    for index, column in enumerate(columns):
        shown = "0.0000%" if column.endswith(_RATIOS) else "#,##0.00" if "hours" in column else None
        width = _WIDTHS.get(column, max(len(column) + 2, 14))
        sheet.set_column(index, index, width, shown and book.add_format({"num_format": shown}))
    for number, row in enumerate(rows, 1):
        if number >= _SHEET_ROWS:
            raise RadiowatchError(f"the sheet {name} has no room for so many rows; choose a shorter period")
        for index, cell in enumerate(row):
            if not isinstance(cell, str):
                sheet.write(number, index, cell)
            elif cell.startswith("<r>"):  # XlsxWriter would take it for its own markup, and not escape it
                sheet.write_rich_string(number, index, cell[0], cell[1], cell[2:])
            elif cell:
                sheet.write_string(number, index, cell)
