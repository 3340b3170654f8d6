"""Makes one consistent reading of a table out of the roles that its columns could have."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import PurePath

from radiowatch.config.reading import ReadOptions, Role
from radiowatch.ingest.files.cells.dates import is_date
from radiowatch.ingest.files.cells.kinds import obvious_meaning
from radiowatch.ingest.files.formats.text import UNDECODABLE, is_undecodable
from radiowatch.ingest.files.notices import Notices, listed
from radiowatch.ingest.files.settling.column_guess import SAMPLE_ROWS, guess_columns
from radiowatch.ingest.files.settling.columns import Columns, Indexes, named_columns
from radiowatch.ingest.files.table import Row, Table, is_blank, plain, squashed
from radiowatch.model.errors import RecordError, quoted

_ID_SAMPLE = 100_000
_TOTAL = re.compile(
    r"(?:(?:grand |sub-? ?)?totals?|sum|summe|average|mean|count|итого|всего|разом|всього|усього)"
    r"(?::.*|\.| (?:for|of|по|за|downtime|outages?|hours|cost)\b.*)?|.* total"
)
_OPTIONAL: tuple[Role, ...] = ("cause", "cost", "labour_hours", "id", "revision", "ref")


class Layout:
    """Which cells mean what. `moment` is the role that places a row in time. Raises RadiowatchError."""

    def __init__(self, table: Table, options: ReadOptions, notices: Notices) -> None:
        self._table, self._notices = table, notices
        self.columns = columns = named_columns(table, options, notices)
        guess_columns(table, columns, notices)
        self.moment = _choose_moment(columns, notices)
        self._choose_words(options)
        if options.item_name:
            columns.drop_guess("item")
        needed = [max(indexes) for role, indexes in columns.roles.items() if role not in _OPTIONAL]
        self._needed_cells = max(needed) + 1
        self._judge_id(options)
        self.item_name = options.item_name or PurePath(notices.name).stem

    def cell(self, row: Row, role: Role) -> str:
        indexes = self.columns.roles.get(role)
        return self.joined(row, indexes) if indexes else ""

    def cells(self, row: Row, role: Role) -> list[str]:
        return [row.cells[index] for index in self.columns.roles.get(role, ())]

    @staticmethod
    def joined(row: Row, indexes: Indexes) -> str:
        if len(indexes) == 1:
            return row.cells[indexes[0]]
        return " ".join(filter(None, (row.cells[index] for index in indexes)))

    def item(self, row: Row) -> str:
        return " ".join(self.cell(row, "item").split()) if "item" in self.columns.roles else self.item_name

    def words(self, row: Row) -> tuple[str, str]:
        return self.cell(row, "event"), self.cell(row, "kind")

    def sample(self) -> list[Row]:
        """Enough whole rows to judge a column by."""
        return [row for row in islice(self.rows(), SAMPLE_ROWS) if not row.problem]

    def rows(self, report: bool = False) -> Iterator[Row]:
        """The rows of data, each with a cell for every column or else with a `problem`."""
        width = len(self.columns.headers)
        for row in self._table.rows():
            if all(map(is_blank, row.cells)):
                continue
            if row.problem:
                yield row
                continue
            full = (
                row
                if len(row.cells) >= width
                else Row(row.place, row.cells + [""] * (width - len(row.cells)))
            )
            if skipped := self._not_data(full):
                if report:
                    self._notices.tally(f"{skipped} is left out", row.place)
            elif len(row.cells) < self._needed_cells or any(row.cells[width:]):
                yield row._replace(problem=f"the row has {len(row.cells)} cells and the header {width}")
            else:
                yield full

    def check_text(self, row: Row) -> None:
        """Raises RecordError if a cell that is used could not be decoded."""
        if is_undecodable("".join(row.cells)):
            for indexes in (*self.columns.roles.values(), *self.columns.labels.values()):
                if is_undecodable(self.joined(row, indexes)):
                    raise RecordError(f"the column {quoted(self.columns.headers[indexes[0]])} {UNDECODABLE}")

    def describe(self) -> None:
        columns = self.columns
        parts = [f"{role}={quoted(columns.header(role))}" for role in sorted(columns.roles)]
        parts += [f"label {label}" for label in sorted(columns.labels)]
        unused = f"; not used: {listed(columns.unused())}" if columns.unused() else ""
        self._notices.say(f"columns: {', '.join(parts)}{unused}")
        if "item" not in columns.roles:
            self._notices.say(
                f"every row is taken as the item {quoted(self.item_name)}; "
                "name a column with --column item=NAME, or the item with --item-name"
            )

    def _not_data(self, row: Row) -> str | None:
        moment = self.cell(row, self.moment)
        if moment[4:5] == "-" and moment[:4].isdigit():
            return None
        first = plain(next(filter(None, row.cells)))
        if _TOTAL.fullmatch(first[:200]) and not is_date(moment):
            return "a row of totals"
        if re.search(r"\d", moment):
            return None
        names = zip(map(squashed, self.columns.headers), map(squashed, row.cells), strict=False)
        if squashed(moment) and all(header.startswith(cell) for header, cell in names):
            return "a repeated header"
        return "a comment" if re.match(r"# |//|```|#[a-z]+ ", first) else None

    def _choose_words(self, options: ReadOptions) -> None:
        columns, roles = self.columns, self.columns.roles
        is_own_form = columns.is_called("time", "event") and "duration" not in roles
        if (self.moment == "start" or {"end", "duration"} & set(roles)) and not is_own_form:
            # In a table of outages, `Event` tells their kinds and `Status` tells nothing.
            is_kind = "kind" not in roles.keys() | columns.named and "event" in squashed(
                columns.header("event")
            )
            if is_kind and "event" not in columns.named:
                roles["kind"] = roles["event"]
            columns.drop_guess("event")
        if not {"kind", "event"} & (roles.keys() | columns.named):
            self._find_kinds_by_content()
        if not {"kind", "event"} & set(roles) and (options.ignore or options.planned or options.unplanned):
            if "cause" not in roles:
                raise self._notices.error(
                    "--ignore, --planned and --unplanned need a column of kinds; name it with "
                    f"--column kind=NAME. The columns are {columns.found()}"
                )
            roles["kind"] = roles["cause"]

    def _find_kinds_by_content(self) -> None:
        """Under any header, a column of nothing but obvious kinds, some of them planned, gives the kind."""
        sample = [row.cells for row in islice(self._table.rows(), SAMPLE_ROWS) if not row.problem]
        unused = set(self.columns.unused())
        for index, header in enumerate(self.columns.headers):
            if header in unused or (index,) == self.columns.roles.get("cause"):
                words = {cells[index] for cells in sample if index < len(cells) and cells[index]}
                if (
                    words
                    and all(map(obvious_meaning, words))
                    and "maintenance" in map(obvious_meaning, words)
                ):
                    self.columns.roles["kind"] = (index,)
                    return

    def _judge_id(self, options: ReadOptions) -> None:
        """A column called `id` may identify the record, count the rows, or name the equipment."""
        columns, roles = self.columns, self.columns.roles
        if "id" not in roles or "id" in columns.named:
            if "id" not in roles:
                columns.drop_guess("revision")
            return
        if "revision" in roles or columns.is_called("item", self.moment):
            return
        keys = Counter(
            (self.cell(row, "item"), self.cell(row, "id"))
            for row in islice(self.rows(), _ID_SAMPLE)
            if not row.problem
        )
        ids = Counter(name for _, name in keys.elements())
        may_be_events = self.moment == "time" and not {"end", "duration"} & set(roles)
        counts_rows = any(ids == Counter(map(str, range(first, first + len(ids)))) for first in (0, 1))
        names_item = not ("item" in roles or "item" in columns.named or options.item_name)
        if counts_rows:
            self._notices.say("the column 'id' only counts the rows; to keep it, give --column id=id")
            del roles["id"]
        elif names_item and len(ids) == ids.total() > 1:
            raise self._notices.error(
                "the column 'id' may name the items or the records; give --column item=id for the first, "
                "or --item-name NAME if all rows are of one item"
            )
        elif names_item:
            roles["item"] = roles.pop("id")
        elif may_be_events and any(name and count > 1 for (_, name), count in keys.items()):
            # As an identity it would make each end a conflict with its own start.
            self._notices.say("several events share an 'id'; to pair them by it, give --column ref=id")
            del roles["id"]


def _choose_moment(columns: Columns, notices: Notices) -> Role:
    order: tuple[Role, ...] = ("start", "time", "interval")
    moments = [role for role in order if role in columns.roles]
    if not moments:
        raise notices.error(
            f"no column gives the time of a row. The columns are {columns.found()}. "
            "Name one with --column start=NAME for outages, --column time=NAME for events, "
            "or --column interval=NAME for times between failures"
        )
    columns.drop_guess(*moments[1:])
    if len(rivals := [role for role in moments if role in columns.roles]) > 1:
        raise notices.error(f"give only one of --column {rivals[0]} and --column {rivals[1]}")
    if moments[0] == "interval":
        columns.roles.pop("end", None)
    return moments[0]
