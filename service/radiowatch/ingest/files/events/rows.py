"""The second pass over a table: turns each row into events."""

import re
from collections.abc import Iterator
from contextlib import suppress

from msgspec.structs import replace

from radiowatch.config.reading import Meaning, ReadOptions
from radiowatch.ingest.files.cells.dates import zone_in
from radiowatch.ingest.files.cells.durations import duration
from radiowatch.ingest.files.cells.header_names import unit_of
from radiowatch.ingest.files.cells.moments import LocalTime, Moments
from radiowatch.ingest.files.cells.numbers import money
from radiowatch.ingest.files.events.operating_time import ItemClocks, fitting_origin
from radiowatch.ingest.files.events.outage_end import OutageEnds
from radiowatch.ingest.files.formats.text import printable
from radiowatch.ingest.files.notices import Notices
from radiowatch.ingest.files.settling.layout import Layout
from radiowatch.ingest.files.settling.overlooked import check_items_apart, check_no_end_overlooked
from radiowatch.ingest.files.settling.shape import Shape
from radiowatch.ingest.files.settling.survey import check_cumulative, survey
from radiowatch.ingest.files.table import Row, Table, is_blank
from radiowatch.model.durations import exact_duration
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import OPEN_ROW_REF, STATUS_REF, Event, Received, Refusal
from radiowatch.model.times import SECOND, rfc3339
from radiowatch.model.validation import checked, clean_name


def read_table(table: Table, options: ReadOptions, notices: Notices) -> Iterator[list[Received | Refusal]]:
    """What each row gives, which for an ignored row is nothing."""
    layout = Layout(table, options, notices)
    reader = _RowReader(layout, table.comma_delimited, options, notices)
    for row in layout.rows(report=True):
        where = notices.where(row.place)
        try:
            results: list[Received | Refusal] = [Received(where, event) for event in reader.events(row)]
        except RecordError as error:
            results = [Refusal(where, str(error), printable(",".join(row.cells)))]
        yield results
    yield list(reader.early_ends())


class _RowReader:
    def __init__(self, layout: Layout, comma_delimited: bool, options: ReadOptions, notices: Notices) -> None:
        self._layout, self._notices = layout, notices
        columns = layout.columns
        local_time = LocalTime(options.timezone, notices)
        found = survey(layout, comma_delimited, options, local_time, notices)
        self._shape = Shape(layout, found.words, found.counted, options, notices)
        self._zone = zone_in(columns.header(layout.moment))
        self._labour_unit = unit_of(columns.header("labour_hours")) or 3600
        self._has_length = bool({"end", "duration"} & set(columns.roles))
        starts_alone = not (self._shape.paired or self._has_length)
        self._runs_from_origin = layout.moment == "interval" or (found.counted and starts_alone)
        self._shares_calendar = layout.moment != "interval" and options.origin is not None
        if self._runs_from_origin and layout.moment != "interval" and layout.moment not in columns.named:
            check_cumulative(layout, found.notation.mark, notices)
        if not self._shape.paired:
            columns.roles.pop("ref", None)
        if not (options.item_name or "item" in columns.named):
            check_items_apart(layout, notices)
        if starts_alone and not self._runs_from_origin:
            check_no_end_overlooked(layout, notices)
        notation = found.notation
        if self._runs_from_origin and options.origin is None:
            notation = notation._replace(origin=fitting_origin(layout, found, notices))
        if found.counted and notation.unit:
            unit, origin = exact_duration(notation.unit), rfc3339(notation.origin)
            notices.say(f"times are in units of {unit}, counted from {origin}")
        self._notation = notation
        self._moments = Moments(notation, local_time, notices)
        self._ends = OutageEnds(layout, found, self._moments, local_time.zone, notices)
        self._clocks = ItemClocks(notation.origin)
        self._back_in_service = _BackInService(layout, self._shape, notices)
        layout.describe()
        if not found.words:
            notices.say("there are no rows of data")
        elif starts_alone and not self._runs_from_origin:
            notices.say(
                "outages have no length, as no column gives one; see --column end=NAME or duration=NAME"
            )
        if self._zone and options.timezone:
            notices.say(f"times with no offset are {self._zone}, as the header says")

    def events(self, row: Row) -> list[Event]:
        """Raises RecordError."""
        if row.problem:
            raise RecordError(row.problem)
        layout = self._layout
        layout.check_text(row)
        item = clean_name(layout.item(row), "`item`")
        # An interval is counted first: a row that is left out has still used up its time.
        time = self._clocks.after(item, self._interval(row)) if layout.moment == "interval" else None
        meaning = self._shape.meaning(layout.words(row))
        if meaning == "ignore":
            self._notices.tally("a row of an ignored kind is left out", row.place)
            return []
        event = self._event(row, item, meaning, time)
        if self._runs_from_origin:
            return self._clocks.observe(event, self._notices.where(row.place))
        return self._back_in_service.events(event)

    def early_ends(self) -> list[Received]:
        """Cumulative times from a given date share one calendar, and so one end."""
        ends = [] if self._shares_calendar else self._clocks.early_ends()
        if ends:
            self._notices.say("each item is observed up to its own last row, and decommissioned there")
        return ends

    def _interval(self, row: Row) -> int:
        mark, unit = self._notation.mark, self._notation.unit
        return duration(self._layout.cell(row, "interval"), unit, mark, "time between failures")

    def _event(self, row: Row, item: str, meaning: Meaning, time: int | None) -> Event:
        layout, day = self._layout, None
        if time is None:
            time, day = self._moments.start(
                layout.cells(row, layout.moment), self._zone, row.place, layout.moment
            )
        kind = "maintenance_start" if meaning == "maintenance" else meaning
        end, ref = None, layout.cell(row, "ref") or None
        if kind in ("failure", "maintenance_start"):
            end = self._ends.of(row, time, day)
            if end is None and not self._shape.paired:
                end, ref = (None, OPEN_ROW_REF) if self._has_length else (time, None)
                if self._has_length:
                    self._notices.tally("an outage with no end or duration is still open", row.place)
        # With no revision to raise, an open row that kept its id would conflict with its own completion.
        is_provisional = ref == OPEN_ROW_REF and "revision" not in layout.columns.roles
        mark = self._notation.mark
        cost, labour = layout.cell(row, "cost"), layout.cell(row, "labour_hours")
        labels = {label: layout.joined(row, indexes) for label, indexes in layout.columns.labels.items()}
        return checked(
            Event(
                item,
                kind,  # type: ignore[arg-type]
                time,
                end,
                ref,
                None if is_provisional else layout.cell(row, "id"),
                _revision(layout.cell(row, "revision")),
                {label: " ".join(value.split()) for label, value in labels.items() if value},
                layout.cell(row, "cause"),
                None if is_blank(cost) else money(cost, mark),
                None
                if is_blank(labour)
                else duration(labour, self._labour_unit, mark, "labour") / (3600 * SECOND),
            )
        )


def _revision(cell: str) -> int:
    if not re.fullmatch(r"[0-9]{0,10}", cell):
        raise RecordError(f"the revision {quoted(cell)} is not a whole number")
    return int(cell or 0)


class _BackInService:
    """For logs of states, and others in which one word ends both faults and maintenance."""

    def __init__(self, layout: Layout, shape: Shape, notices: Notices) -> None:
        self._shape = shape
        self._jobs: set[tuple[str, str]] = set()
        if shape.repair_ends_maintenance:
            notices.say("a word for being back in service ends maintenance as well as a fault")
            if "ref" in layout.columns.roles:
                self._find_jobs(layout)

    def events(self, event: Event) -> list[Event]:
        """The event, marked if it may repeat, and then the end of maintenance that it implies."""
        shape = self._shape
        if event.end is not None:
            return [event]
        ends_maintenance = shape.repair_ends_maintenance and event.event == "repair"
        if event.ref:
            ends_maintenance &= (event.item, event.ref) in self._jobs
        elif shape.is_status_log or (shape.repair_ends_maintenance and event.event == "maintenance_start"):
            event = replace(event, ref=STATUS_REF)
        if ends_maintenance:
            return [event, Event(event.item, "maintenance_end", event.time, ref=event.ref or STATUS_REF)]
        return [event]

    def _find_jobs(self, layout: Layout) -> None:
        """Ahead of the rows, which may come newest first."""
        for row in layout.rows():
            with suppress(RecordError):
                if not row.problem and self._shape.meaning(layout.words(row)) == "maintenance_start":
                    self._jobs.add((layout.item(row), layout.cell(row, "ref")))
