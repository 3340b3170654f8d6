"""The second pass over a table: turns each row into events."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import tzinfo
from typing import NamedTuple, cast

from msgspec.structs import replace

from radiowatch.config.reading import Meaning, ReadOptions, Role, SameDay
from radiowatch.ingest.files.cells.dates import zone_in, zone_of
from radiowatch.ingest.files.cells.durations import duration
from radiowatch.ingest.files.cells.header_names import unit_of
from radiowatch.ingest.files.cells.moments import DAY, LocalTime, Moment, Moments
from radiowatch.ingest.files.cells.numbers import money
from radiowatch.ingest.files.events.operating_time import ItemClocks, fitting_origin
from radiowatch.ingest.files.events.outage_end import OutageEnds
from radiowatch.ingest.files.events.placing import order_repeated_hours, spread_over_days
from radiowatch.ingest.files.formats.text import printable
from radiowatch.ingest.files.notices import Notices
from radiowatch.ingest.files.settling.layout import Layout
from radiowatch.ingest.files.settling.leftovers import Leftovers
from radiowatch.ingest.files.settling.shape import Shape
from radiowatch.ingest.files.settling.survey import check_cumulative, survey
from radiowatch.ingest.files.table import Row, Table, is_blank
from radiowatch.model.deliveries import Delivery
from radiowatch.model.durations import exact_duration
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import OPEN_ROW_REF, STATUS_REF, Event, EventKind, Record, Refusal
from radiowatch.model.times import SECOND, rfc3339
from radiowatch.model.validation import checked, clean_name


class RowResult(NamedTuple):
    """What one row gives: records, or a refusal, or nothing if it is left out."""

    where: str
    records: Sequence[Record] = ()
    refusal: Refusal | None = None
    void: Event | None = None
    """The outage that the row would be, if its status did not call it off."""
    delivery: Delivery | None = None
    """That of a line of an export."""


class TableReader:
    """Settles how the table is read. Raises RadiowatchError if it cannot be, and StopError to ask."""

    def __init__(self, table: Table, options: ReadOptions, notices: Notices) -> None:
        self._layout = layout = Layout(table, options, notices)
        self._notices = notices
        self.columns = columns = layout.columns
        local_time = LocalTime(options.timezone, notices)
        found = survey(layout, table.comma_delimited, options, local_time, notices)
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
        Leftovers(layout, self._shape, options, notices).check(is_dated=not self._runs_from_origin)
        columns.offer_ticket()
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
        self._in_days = columns.profiles[columns.roles[layout.moment][-1]].holds_days
        self._has_days = found.has_days and not (found.counted or self._shape.paired)
        self._settled = self._spread(options) if self._has_days and options.same_day != "once" else None

    def named_in(self, options: ReadOptions) -> ReadOptions:
        """`options` with every column named. A status stays a guess, so that a new word is asked about."""
        columns = self.columns
        roles: dict[Role, str] = {role: "" for role in columns.named if not options.columns[role]}
        for role, indexes in columns.roles.items():
            if role != "status" or role in columns.named:
                roles[role] = columns.name(*indexes)
        if self._shape.paired and not roles.get("event"):
            roles["event"] = roles.pop("kind")
        is_asked = self._has_days and self._in_days and not columns.named & {"start", "time"}
        return replace(
            options,
            columns=roles,
            labels={label: columns.name(*indexes) for label, indexes in columns.labels.items()},
            item_name=options.item_name if roles.get("item") else self._layout.item_name,
            same_day=options.same_day or ("each" if is_asked else None),
        )

    def rows(self) -> Iterator[RowResult]:
        """In the file's order, but for events in a repeated hour, which wait for the rest. Once only."""
        if self._settled is not None:
            yield from self._settled
            return
        waiting: list[RowResult] = []
        unsure: dict[int, tuple[Event, int]] = {}
        last: dict[str, int] = {}
        steps_forward = 0
        for result, moment in self._results():
            event = result.records[0] if self._shape.paired and result.records else None
            if isinstance(event, Event) and moment:
                if moment.second and event.end is None:
                    unsure[len(waiting)] = event, moment.second
                    waiting.append(result)
                    continue
                before, last[event.item] = last.get(event.item, event.time), event.time
                steps_forward += (event.time > before) - (event.time < before)
            yield result
        for key, time in order_repeated_hours(unsure, steps_forward > 0 if steps_forward else None):
            where, records, *_ = waiting[key]
            self._notices.notify(
                f"{where}: by the order of the rows, this is the repeated hour's second pass"
            )
            waiting[key] = RowResult(where, [replace(record, time=time) for record in records])
        yield from waiting
        # Cumulative times from a given date share one calendar, and so one end.
        if not self._shares_calendar and (ends := self._clocks.early_ends()):
            self._notices.say("each item is observed up to its own last row, and decommissioned there")
            yield from (RowResult(where, [record]) for where, record in ends)

    def _spread(self, options: ReadOptions) -> list[RowResult]:
        """Every row, with the outages that have only a date and a length set clear of each other."""
        results: list[RowResult] = []
        loose, fixed = {}, []
        for result, moment in self._results():
            if moment and result.records and isinstance(event := result.records[0], Event):
                if not self._is_loose(event, moment):
                    fixed.append(event)
                elif event.end != event.time or event.event == "failure":
                    loose[len(results)] = event
            results.append(result)
        moved = spread_over_days(loose, fixed)
        places = {key: results[key].where.removeprefix(self._notices.where("")) for key in loose}
        bare = [key for key, event in moved.items() if event.end == event.time]
        if bare and options.same_day is None:
            problem = (
                f"a failure with no time of day and no length shares its day with another outage of the item "
                f"({places[bare[0]]}{f' and {len(bare) - 1:,} more' if bare[1:] else ''})"
            )
            if not self.columns.named & {"start", "time"}:
                answers = {"each row is a failure": "each", "the rows of one day are one failure": "once"}
                raise self._notices.ask(
                    problem, {text: ReadOptions(same_day=cast(SameDay, one)) for text, one in answers.items()}
                )
            self._notices.say(f"{problem}. A day counts once; to count every row give --same-day each")
            moved = spread_over_days({key: e for key, e in loose.items() if e.end != e.time}, fixed)
        for key, event in moved.items():
            self._notices.tally("a stop with no time of day is put after the others of its day", places[key])
            results[key] = RowResult(results[key].where, [event])
        return results

    def _is_loose(self, event: Event, moment: Moment) -> bool:
        """Whether the row gives only a day and a length. An end on a later day, or with a time, fixes it."""
        if event.end is None or not (moment.is_day or (self._in_days and moment.is_midnight)):
            return False
        ends = [self.columns.profiles[index] for index in self.columns.roles.get("end", ())[-1:]]
        is_within_day = event.end - event.time < DAY - 3600 * SECOND
        return event.end == event.time or all(
            not end.values or (end.holds_days and is_within_day) for end in ends
        )

    def _results(self) -> Iterator[tuple[RowResult, Moment | None]]:
        for row in self._layout.rows(report=True):
            where = self._notices.where(row.place)
            try:
                yield self._result(row, where)
            except RecordError as error:
                yield (
                    RowResult(where, refusal=Refusal(where, str(error), printable(",".join(row.cells)))),
                    None,
                )

    def _result(self, row: Row, where: str) -> tuple[RowResult, Moment | None]:
        if row.problem:
            raise RecordError(row.problem)
        layout = self._layout
        if (status := layout.cell(row, "status")) and self._shape.is_void(status):
            self._notices.tally(f"a row whose status is {quoted(status)} is left out", row.place)
            with suppress(RecordError):
                if found := self._read(row):
                    event = found[0]
                    # Left out, the last revision would leave the one before it standing.
                    retraction = Event(event.item, "retract", 0, id=event.id, revision=event.revision)
                    return RowResult(where, [retraction] if event.revision else [], void=event), None
            return RowResult(where), None
        found = self._read(row)
        if found is None:
            self._notices.tally("a row of an ignored kind is left out", row.place)
            return RowResult(where), None
        event, moment = found
        if self._runs_from_origin:
            return RowResult(where, self._clocks.observe(event, where)), None
        return RowResult(where, self._back_in_service.events(event)), moment

    def _read(self, row: Row) -> tuple[Event, Moment] | None:
        """None for a row of an ignored kind. Raises RecordError."""
        layout = self._layout
        layout.check_text(row)
        item = clean_name(layout.item(row), "`item`")
        # An interval is counted first: a row that is left out has still used up its time.
        time = self._clocks.after(item, self._interval(row)) if layout.moment == "interval" else None
        meaning = self._shape.meaning(layout.words(row))
        if meaning == "ignore":
            return None
        zone = zone_of(layout.cell(row, "zone"))
        if time is None:
            cells = layout.cells(row, layout.moment)
            moment = self._moments.start(cells, zone or self._zone, row.place, layout.moment)
        else:
            moment = Moment(time)
        return self._with_facts(self._event(row, item, meaning, moment, zone), row), moment

    def _interval(self, row: Row) -> int:
        mark, unit = self._notation.mark, self._notation.unit
        return duration(self._layout.cell(row, "interval"), unit, mark, "time between failures")

    def _event(self, row: Row, item: str, meaning: Meaning, moment: Moment, zone: tzinfo | None) -> Event:
        layout, time = self._layout, moment.instant
        kind = "maintenance_start" if meaning == "maintenance" else meaning
        end, ref = None, layout.cell(row, "ref") or None
        if kind in ("failure", "maintenance_start"):
            end = self._ends.of(row, moment, zone)
            if end is None and not self._shape.paired:
                end, ref = (None, OPEN_ROW_REF) if self._has_length else (time, None)
                if self._has_length:
                    self._notices.tally("an outage with no end or duration is still open", row.place)
        # With no revision to raise, an open row that kept its id would conflict with its own completion.
        is_provisional = ref == OPEN_ROW_REF and "revision" not in layout.columns.roles
        identity = None if is_provisional else layout.cell(row, "id")
        return Event(
            item, cast(EventKind, kind), time, end, ref, identity, _revision(layout.cell(row, "revision"))
        )

    def _with_facts(self, event: Event, row: Row) -> Event:
        """The checked event with its cause, cost, labour, ticket and labels, less any that cannot be used."""
        layout = self._layout
        cause, labels = layout.cell(row, "cause"), {}
        for label, indexes in self.columns.labels.items():
            if value := layout.joined(row, indexes):
                labels[label] = " ".join(value.split())
        cost, labour = self._amount(row, "cost"), self._amount(row, "labour_hours")
        ticket = cell if (cell := layout.cell(row, "ticket")) and not is_blank(cell) else None
        try:
            return checked(
                replace(event, cause=cause, labels=labels, cost=cost, labour_hours=labour, ticket=ticket)
            )
        except RecordError:
            facts = {"cause": cause, "labels": labels, "cost": cost, "labour_hours": labour, "ticket": ticket}
        event = checked(event)
        for name, fact in facts.items():
            try:
                event = checked(replace(event, **{name: fact}))
            except RecordError:
                self._notices.tally(f"a row is kept without its {name}, which cannot be used", row.place)
        return event

    def _amount(self, row: Row, name: Role) -> float | None:
        """The cost, or the hours of labour."""
        if is_blank(cell := self._layout.cell(row, name)):
            return None
        try:
            if name == "cost":
                return money(cell, self._notation.mark)
            return duration(cell, self._labour_unit, self._notation.mark, "labour") / (3600 * SECOND)
        except RecordError:
            self._notices.tally(f"a row is kept without its {name}, which cannot be used", row.place)
            return None


def _revision(cell: str) -> int:
    if cell and not re.fullmatch(r"[0-9]{0,10}", cell):
        raise RecordError(f"the revision {quoted(cell)} is not a whole number")
    return int(cell) if cell else 0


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
