"""Finds when a row's outage ended, from its end, its duration, or both if they agree."""

import re
from contextlib import suppress
from datetime import time, timedelta, tzinfo
from decimal import Decimal

from radiowatch.ingest.files.cells.dates import zone_in
from radiowatch.ingest.files.cells.durations import duration, last_unit, scaled
from radiowatch.ingest.files.cells.kinds import status_of
from radiowatch.ingest.files.cells.moments import DAY, Moment, Moments
from radiowatch.ingest.files.cells.numbers import number
from radiowatch.ingest.files.notices import Notices
from radiowatch.ingest.files.settling.layout import Layout
from radiowatch.ingest.files.settling.survey import Survey
from radiowatch.ingest.files.table import Row, is_blank, squashed
from radiowatch.model.durations import rounded_duration
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.times import SECOND, datetime_of, micros
from radiowatch.model.validation import check_instant

_MINUTE = 60 * SECOND


class OutageEnds:
    def __init__(
        self, layout: Layout, found: Survey, moments: Moments, zone: tzinfo, notices: Notices
    ) -> None:
        self._layout, self._moments, self._notices = layout, moments, notices
        self._unit, self._mark = found.duration_unit, found.notation.mark
        columns = layout.columns
        self._header_zone = zone_in(columns.header("end")) or zone_in(columns.header(layout.moment))
        self._zone = self._header_zone or zone
        self._is_dotted = bool(re.search(r"h[.,]m", columns.header("duration").lower()))
        # The work of repair may take only a part of the outage.
        self._may_be_shorter = bool(re.search("repair|ttr", squashed(columns.header("duration"))))

    def of(self, row: Row, moment: Moment, zone: tzinfo | None) -> int | None:
        """None while the outage is open. `zone` is the row's own. Raises RecordError."""
        start = moment.instant
        cells = self._layout.cells(row, "end")
        cell = self._layout.cell(row, "duration")
        if not all(_is_open(one) for one in cells):
            length = self._length_beside_end(cell, row)
            end = self._moments.end(cells, zone or self._header_zone, row.place, moment, length)
            return end if length is None or end < start else self._agreed(row, start, end, length, zone)
        # Beside an empty end, a spreadsheet's formula for the duration gives nought, a negative or an error.
        if _is_open(cell) or (cells and re.fullmatch(r"[-#].*|[0:.,]+", cell)):
            return None
        if cells and status_of(self._layout.cell(row, "status")) == "open":
            return None  # the duration is the time so far
        if cells:
            self._notices.tally("an empty end is taken from the duration", row.place)
        return start + self._length(cell, row)

    def _length_beside_end(self, cell: str, row: Row) -> int | None:
        if _is_open(cell):
            return None
        with suppress(RecordError):
            return self._length(cell, row)
        self._notices.tally(
            "a duration that is unreadable or needs --duration-unit is not checked against the end", row.place
        )
        return None

    def _length(self, cell: str, row: Row) -> int:
        if self._is_dotted and (found := re.fullmatch(r"(\d+)[.,](\d\d?)", cell)):
            return duration(f"{found[1]}:{found[2]:0<2}", None, self._mark, "duration")
        if re.fullmatch(r"\d+:\d\d", cell):
            if self._unit in (1, 60):
                self._notices.tally("a duration such as 1:30 is read as minutes and seconds", row.place)
                cell = "{} min {} s".format(*cell.split(":"))
            else:
                self._notices.tally("a duration such as 1:30 is read as hours and minutes", row.place)
        return duration(cell, self._unit, self._mark, "duration")

    def _agreed(self, row: Row, start: int, end: int, length: int, zone: tzinfo | None) -> int:
        cell = self._layout.cell(row, "duration")
        first, last = (datetime_of(check_instant(at, "the end"), zone or self._zone) for at in (start, end))
        clock_change = (last.utcoffset() or timedelta()) - (first.utcoffset() or timedelta())
        excess = length - (end - start)
        miss = min(abs(excess), abs(excess - micros(clock_change.total_seconds())))
        if first.time() == last.time() == time() and 0 < miss < DAY:
            self._notices.tally("between dates with no time of day, the duration gives the length", row.place)
            return start + length
        if miss <= _MINUTE or miss < self._rounding(cell) or (self._may_be_shorter and excess < 0):
            return end
        raise RecordError(
            f"the end {quoted(self._layout.cell(row, 'end'))} is {rounded_duration((end - start) / SECOND)} "
            f"after the start, but the duration is {quoted(cell)}; correct one, check --timezone, "
            "or leave a column out with --column duration= or --column end="
        )

    def _rounding(self, cell: str) -> int:
        """The step to which a duration may have been rounded: its last digit, or a half or a quarter."""
        written, unit = last_unit(cell) or (cell, self._unit)
        amount = number(written, self._mark)
        if amount is None or unit is None:
            return 0
        step = Decimal(1).scaleb(min(int(amount.normalize().as_tuple().exponent), 0))
        parts = {"5": Decimal("0.5"), "25": Decimal("0.25"), "75": Decimal("0.25")}
        return scaled(parts.get(str(amount.normalize()).partition(".")[2], step), unit)


def _is_open(cell: str) -> bool:
    """Databases write a date of noughts for one that is missing."""
    if not cell:
        return True
    if cell[0].isdigit():
        return cell.startswith(("0000-00-00", "00.00.00", "00/00/00"))
    return is_blank(cell) or status_of(cell) == "open"
