"""A sheet of readings: a date, an item, and a column for each parameter, or a parameter and a value."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal

from msgspec.structs import replace

from radiowatch.config.reading import ReadOptions, Role
from radiowatch.ingest.files.cells.dates import zone_in, zone_of
from radiowatch.ingest.files.cells.header_names import date_order_of, hints_at, label_of, roles_of
from radiowatch.ingest.files.cells.moments import LocalTime, Moments, Notation
from radiowatch.ingest.files.cells.numbers import number
from radiowatch.ingest.files.events.rows import RowResult
from radiowatch.ingest.files.formats.text import printable
from radiowatch.ingest.files.notices import Notices, listed
from radiowatch.ingest.files.settling.columns import Columns, named_columns
from radiowatch.ingest.files.settling.conventions import Conventions
from radiowatch.ingest.files.table import Row, Table, is_blank
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import Event, Refusal
from radiowatch.model.validation import checked

_LONG_FORM: tuple[Literal["parameter", "value"], ...] = ("parameter", "value")
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")


class ReadingSheet:
    """Raises RadiowatchError if the table cannot be read so, and StopError to ask."""

    def __init__(self, table: Table, options: ReadOptions, notices: Notices) -> None:
        self._table, self._notices, self._item_name = table, notices, options.item_name
        self.columns = columns = _with_roles(table, options, notices)
        self.parameters = _parameters_in(columns)
        for role, is_missing in (("item", not self._item_name), ("time", True)):
            if role not in columns.roles and is_missing:
                raise notices.error(f"no column gives the {role} of a reading; give --column {role}=NAME")
        if not self.parameters:
            raise notices.error(f"no column holds readings; the columns are {columns.found()}")
        conventions, dates = Conventions(notices), columns.roles["time"][0]
        for row in self._rows():
            conventions.see_date(row.cells[dates], row.place)
            for index in self.parameters:
                conventions.see_number(row.cells[index], row.place)
        order = options.date_order or conventions.date_order(date_order_of(columns.headers[dates]))
        self._mark = options.decimal or conventions.decimal_mark(table.comma_delimited)
        notation = Notation(order, self._mark, None, 0, notam=False)
        self._moments = Moments(notation, LocalTime(options.timezone, notices), notices)
        notices.say(self._description())

    def named_in(self, options: ReadOptions) -> ReadOptions:
        names = {role: self.columns.name(*indexes) for role, indexes in self.columns.roles.items()}
        return replace(options, columns=names, holds="readings")

    def rows(self) -> Iterator[RowResult]:
        """Rows that follow one another with one item and time are one reading, as a wide sheet's row is."""
        held: tuple[str, Event] | None = None
        for row in self._rows():
            where = self._notices.where(row.place)
            try:
                event = self._event(row)
            except RecordError as error:
                yield RowResult(where, refusal=Refusal(where, str(error), printable(",".join(row.cells))))
                continue
            if event is None:
                yield RowResult(where)
            elif held and (joined := _joined(held[1], event)):
                held = held[0], joined
            else:
                if held:
                    yield RowResult(held[0], [held[1]])
                held = where, event
        if held:
            yield RowResult(held[0], [held[1]])

    def _rows(self) -> Iterator[Row]:
        headers = self._table.headers
        for row in self._table.rows():
            if any(row.cells) and row.cells != headers:
                yield Row(row.place, row.cells + [""] * (len(headers) - len(row.cells)), row.problem)

    def _event(self, row: Row) -> Event | None:
        """None for a row with no value."""
        columns = self.columns
        if row.problem or any(row.cells[len(columns.headers) :]):
            raise RecordError(row.problem or "it has more cells than the header")

        def cells(indexes: tuple[int, ...]) -> list[str]:
            return [row.cells[index] for index in indexes if not is_blank(row.cells[index])]

        values = {}
        for index, header in self.parameters.items():
            if not is_blank(cell := row.cells[index]):
                name = " ".join(cells(columns.roles["parameter"])) if "parameter" in columns.roles else header
                if (value := number(cell, self._mark)) is None:
                    raise RecordError(f"the value {quoted(cell)} of {quoted(name)} is not a number")
                values[_UNIT.sub("", name)] = float(value)
        if not values:
            return None
        if not (when := cells(columns.roles["time"])):
            raise RecordError("the time is missing")
        zone = zone_of("".join(cells(columns.roles.get("zone", ())))) or zone_in(columns.header("time"))
        time = self._moments.start(when, zone, row.place, "time").instant
        item = " ".join(cells(columns.roles.get("item", ()))) or self._item_name or ""
        labels = {label: text for label, at in columns.labels.items() if (text := " ".join(cells(at)))}
        return checked(Event(item, "reading", time, labels=labels, values=values))

    def _description(self) -> str:
        columns = self.columns
        roles = ", ".join(f"{role}={quoted(columns.header(role))}" for role in columns.roles)
        names = "" if "parameter" in columns.roles else f"; parameters: {listed(self.parameters.values())}"
        rest = [columns.headers[index] for index in columns.unused_indexes() if index not in self.parameters]
        return f"a sheet of readings, with {roles}{names}" + (f"; not used: {listed(rest)}" if rest else "")


def holds_readings(table: Table, options: ReadOptions, notices: Notices) -> bool:
    """Without the option, only if nothing in it speaks of outages, and a header names a measurement."""
    if options.holds is not None or {"parameter", "value"} & options.columns.keys():
        return options.holds != "outages"
    of_outages = options.events, options.planned, options.unplanned, options.same_day, options.time_unit
    roles = {role for header in table.headers for role in _surest_roles(header)} | options.columns.keys()
    if any(of_outages) or "time" not in roles or roles - {"item", "time", "id", "zone", "parameter", "value"}:
        return False
    columns = _with_roles(table, options, notices)
    if "time" not in columns.roles or not (parameters := _parameters_in(columns)):
        return False
    is_measured = any(hints_at("measure", header) for header in parameters.values())
    if "parameter" in columns.roles or is_measured:
        return True
    notices.say(f"if the rows are readings of {listed(parameters.values())}, give --holds readings")
    return False  # they may be durations, under a header in another language


def _surest_roles(header: str) -> list[Role]:
    """A remark beside a reading may be headed as a cause is."""
    ranks = roles_of(header)
    roles = [role for role, rank in ranks.items() if rank == min(ranks.values())]
    return [role for role in roles if not (role == "cause" and ranks[role] > 1)]


def _with_roles(table: Table, options: ReadOptions, notices: Notices) -> Columns:
    columns = named_columns(table, options, notices)

    def headed(role: Role) -> list[int]:
        found = [index for index in columns.unused_indexes() if role in roles_of(columns.headers[index])]
        return sorted(found, key=lambda index: roles_of(columns.headers[index])[role])

    if "start" in columns.roles:
        columns.roles.setdefault("time", columns.roles.pop("start"))
    dates = [i for i in (*headed("time"), *columns.unused_indexes()) if columns.profiles[i].content == "date"]
    clocks = [index for index in headed("time") if columns.profiles[index].content == "clock"]
    if when := dates[:1] + clocks[:1] if dates else headed("time")[:1]:
        columns.offer("time", *when)
    if items := headed("item")[:1] if not options.item_name else []:
        columns.offer("item", *items)
    if zones := headed("zone"):
        columns.offer("zone", zones[0])
    names, values = (
        columns.roles.get(role) or [i for i in columns.unused_indexes() if hints_at(role, columns.headers[i])]
        for role in _LONG_FORM
    )
    if names and values:
        columns.offer("parameter", names[0])
        columns.offer("value", values[0])
    for index in columns.unused_indexes():
        if label := label_of(columns.headers[index]):
            columns.labels.setdefault(label, (index,))
    return columns


def _parameters_in(columns: Columns) -> dict[int, str]:
    """By index, the headers of the columns that hold values. Those that number the rows hold none."""
    indexes = columns.roles.get("value") or [
        index
        for index in columns.unused_indexes()
        if columns.profiles[index].content == "number"
        and "time" not in roles_of(columns.headers[index])
        and not any(hints_at(hint, columns.headers[index]) for hint in ("id", "person", "version"))
    ]
    return {index: columns.headers[index] for index in indexes}


def _joined(earlier: Event, later: Event) -> Event | None:
    one, other = earlier.values or {}, later.values or {}
    if replace(earlier, values=None) == replace(later, values=None) and one.keys().isdisjoint(other):
        with suppress(RecordError):  # too many for one record
            return checked(replace(earlier, values=one | other))
    return None
