"""The analysis and the period report as CSV that a spreadsheet opens as data. The columns are JSON fields."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from radiowatch.engine.accounting.totals import Totals
from radiowatch.present.json_output import item_json, totals_json
from radiowatch.present.period_json import period_json
from radiowatch.reports.analysis import Analysis
from radiowatch.reports.period_report import Report

Cell = str | float | None

_FORMULA = re.compile(r"(?:^|[;\t\r\n])(?=[ \"]*[-=+@＝＋－＠])")
_TOTALS = tuple(name for name in totals_json(Totals()) if name != "unknown_seconds")
_LATER = ("unknown_seconds", "equipment_availability")
"""A column is only ever added at the end."""


def analysis_csv(analysis: Analysis) -> Iterator[str]:
    columns = ("item", "state", *_TOTALS, "laplace", *_LATER)
    return csv_lines(columns, ([item[name] for name in columns] for item in map(item_json, analysis.items)))


def period_csv(report: Report) -> Iterator[str]:
    return csv_lines(*period_table(report))


def period_table(report: Report) -> tuple[Sequence[str], Iterable[Sequence[Cell]]]:
    """Every row names its period, so that the files of several periods can be joined."""
    result, heading = period_json(report), ("period", "timezone", "complete", "as_of")
    figures = ("observed_ratio", *_TOTALS, "availability_target", "allowed_repair_seconds", "target_met")
    later = ("service_availability",)  # a new column goes last, so that none moves
    levels = {
        "fleet": [result["fleet"]],
        "station": result["stations"],
        "facility": result["facilities"],
        "item": result["items"],
    }
    rows = (
        [
            level,
            row.get(level),
            row.get("station"),
            *map(row.get, figures),
            *map(result.get, heading),
            *map(row.get, (*later, *_LATER)),
        ]
        for level, found in levels.items()
        for row in found
    )
    return ("level", "name", "station", *figures, *heading, *later, *_LATER), rows


def csv_lines(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """None is an empty cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in chain([columns], rows):
        writer.writerow(map(_inert, row))
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def _inert(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    # Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell after each.
    return _FORMULA.sub(r"\g<0>'", cell)
