"""Fills the roles that no option names, from each header and what stands under it."""

import re
from collections import Counter
from itertools import islice
from typing import Literal

from radiowatch.config.reading import Role
from radiowatch.ingest.files.cells.dates import is_clock, is_date
from radiowatch.ingest.files.cells.header_names import is_bare_unit, label_of, may_be_switch_on, roles_of
from radiowatch.ingest.files.cells.numbers import readings
from radiowatch.ingest.files.notices import Notices
from radiowatch.ingest.files.settling.columns import Columns
from radiowatch.ingest.files.table import Table, is_blank, squashed
from radiowatch.model.errors import quoted

Content = Literal["date", "clock", "number", "text", "empty"]

SAMPLE_ROWS = 500
_MIDNIGHT = re.compile(r"[ T](?:0?0:00|12:00(?::00)? ?AM)", re.IGNORECASE)
_MOMENTS: tuple[Role, ...] = ("start", "end", "time")
_OTHERS: tuple[Role, ...] = ("item", "kind", "event", "duration", "interval", "id", "revision", "ref")
_FACTS: tuple[Role, ...] = ("cause", "cost", "labour_hours")


def guess_columns(table: Table, columns: Columns, notices: Notices) -> None:
    """Adds to `columns`. Raises RadiowatchError if two columns have an equal claim to a role."""
    _Guesser(table, columns, notices).guess()
    taken = {
        index for indexes in (columns.roles.get("item", ()), *columns.labels.values()) for index in indexes
    }
    for index, header in enumerate(table.headers):
        if index not in taken and (label := label_of(header)):
            columns.labels.setdefault(label, (index,))


def content_of(cells: list[str]) -> Content:
    counts = Counter(_cell_content(cell) for cell in cells if not is_blank(cell))
    if 4 * counts["text"] <= 3 * counts.total():
        del counts["text"]  # a few bad rows must not hide a column of times
    return counts.most_common(1)[0][0] if counts else "empty"


def _cell_content(cell: str) -> Content:
    if readings(cell):
        return "number"
    return "date" if is_date(cell) else "clock" if is_clock(cell) else "text"


class _Guesser:
    def __init__(self, table: Table, columns: Columns, notices: Notices) -> None:
        self._columns, self._roles, self._notices = columns, columns.roles, notices
        self._sample = [row.cells for row in islice(table.rows(), SAMPLE_ROWS) if not row.problem]
        self._contents: dict[int, Content] = {}

    def guess(self) -> None:
        settled = set(self._columns.named)
        if settled & {"start", "time", "interval"} & set(self._roles):
            settled |= {"start", "time", "interval"}
        if "duration" in self._roles:
            settled.add("end")
        for role in _MOMENTS:
            if role not in settled and not (role == "time" and "start" in self._roles):
                self._guess_moment(role)
        for role in (*_OTHERS, *_FACTS):
            if role not in settled:
                self._take(role, self._candidates(role))

    def _guess_moment(self, role: Role) -> None:
        """A date and a time of day in separate cells are joined."""
        candidates = self._candidates(role)
        has_day = any(
            _names_a_day(self._columns.headers[i]) for _, i in candidates + self._candidates("time")
        )
        clocks = [found for found in candidates if self._is_time_of_day(*found, has_day)]
        dates = [found for found in candidates if found not in clocks]
        if clocks and not dates and role == "start":
            dates = [found for found in self._candidates("time") if self._content(found[1]) != "clock"]
        self._take(role, dates or clocks)
        if dates:
            [index] = self._roles[role]
            clocks = clocks or self._clocks_beside(role, index)
            if clocks and not any(":" in cell and not _MIDNIGHT.search(cell) for cell in self._cells(index)):
                self._roles[role] += (min(clocks)[1],)

    def _clocks_beside(self, role: Role, index: int) -> list[tuple[int, int]]:
        """The column `Time` in `Start, Time, End, Time`, or in `Start date, Time`."""
        return [
            (rank, other)
            for rank, other in self._candidates("time")
            if self._content(other) == "clock" and (other == index + 1 or role != "end")
        ]

    def _is_time_of_day(self, rank: int, index: int, has_day: bool) -> bool:
        """Beside a column of days, short numbers are times too: 1030, 10.30, or 0.4375 of a day."""
        if self._content(index) not in ("number", "empty"):
            return self._content(index) == "clock"
        header = self._columns.headers[index]
        is_short = all(re.fullmatch(r"\d{0,4}|\d\d?[.,]\d+", cell) for cell in self._cells(index))
        return has_day and is_short and not _names_a_day(header) and (rank == 0 or _names_a_time(header))

    def _candidates(self, role: Role) -> list[tuple[int, int]]:
        """Ranks and indexes of the free columns. A column of kinds may be the cause as well."""
        shared = ("kind", "ref") if role == "cause" else ()
        taken = {index for owner, indexes in self._roles.items() if owner not in shared for index in indexes}
        return [
            (ranks[role], index)
            for index, ranks in enumerate(map(roles_of, self._columns.headers))
            if role in ranks and index not in taken and self._suits(role, ranks, index)
        ]

    def _suits(self, role: Role, ranks: dict[Role, int], index: int) -> bool:
        header = self._columns.headers[index]
        if role == "duration" and is_bare_unit(header):
            return "start" in self._roles
        if role not in _MOMENTS or ranks[role] == 0:
            return True
        content = self._content(index)
        if role == "end" and may_be_switch_on(header):
            start = self._roles.get("start", ())
            alike = ("date", "clock", "empty", *map(self._content, start))
            return bool(start) and index > start[0] and content in alike
        if role != "time" and "duration" in ranks:
            return content == "date" or (content == "clock" and self._has_partner(role, header))
        if "interval" in ranks:
            return content in ("date", "clock")
        if role == "start" and content in ("number", "empty") and not _names_a_time(header):
            # Beside a `Date`, a `Fault` that holds numbers is a code.
            return all(self._content(other) != "date" for _, other in self._candidates("time"))
        return content != "text"

    def _has_partner(self, role: Role, header: str) -> bool:
        """`Down time` and `Repair time` are durations, unless `Up time` or their date is there too."""
        names = set(map(squashed, self._columns.headers)) - {squashed(header)}
        has_date = squashed(header).replace("time", "date") in names
        return (
            (has_date or "uptime" in names)
            if role == "start"
            else has_date and len(self._roles.get("start", ())) == 2
        )

    def _take(self, role: Role, candidates: list[tuple[int, int]]) -> None:
        best = [index for rank, index in candidates if rank == min(candidates)[0]]
        headers = self._columns.headers
        if len(best) > 1:
            # The plainest name wins: `item` before `item name`, and `Asset ID` before `Asset name`.
            own = [index for index in best if squashed(headers[index]) == role]
            coded = [
                index for index in best if role == "item" and not squashed(headers[index]).endswith("name")
            ]
            best = own or coded or best
        if len(best) == 1:
            self._roles[role] = (best[0],)
        elif best and role not in ("ref", *_FACTS):
            rivals = " or ".join(f"{quoted(headers[index])} (column {index + 1})" for index in best[:5])
            raise self._notices.error(
                f"the {role} may be {rivals}; choose with --column {role}=NAME or number"
            )

    def _cells(self, index: int) -> list[str]:
        return [cells[index] for cells in self._sample if index < len(cells)]

    def _content(self, index: int) -> Content:
        if index not in self._contents:
            self._contents[index] = content_of(self._cells(index))
        return self._contents[index]


def _names_a_time(header: str) -> bool:
    return re.search("time|время|час", squashed(header)) is not None


def _names_a_day(header: str) -> bool:
    return re.search("date|дата|^day$", squashed(header)) is not None
