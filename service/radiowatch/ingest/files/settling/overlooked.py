"""Stops a reading that passes over a column which would change every figure."""

import re
from collections import defaultdict
from itertools import islice

from radiowatch.ingest.files.cells.header_names import roles_of
from radiowatch.ingest.files.cells.moments import is_calendar_number
from radiowatch.ingest.files.cells.numbers import number
from radiowatch.ingest.files.notices import Notices, listed
from radiowatch.ingest.files.settling.column_guess import content_of
from radiowatch.ingest.files.settling.layout import Layout
from radiowatch.ingest.files.table import is_blank, squashed
from radiowatch.model.errors import quoted

_PLACE = re.compile(
    "(?:station|site|airport|aerodrome|location|runway|system|facility)(?:name|id|code)?"
    "|станция|станція|система|аэропорт|аеропорт"
)
_ITEM_SAMPLE = 100_000
_LONGEST_NAME = 40


def check_no_end_overlooked(layout: Layout, notices: Notices) -> None:
    """For starts alone. Raises RadiowatchError if an unused column holds dates or times."""
    columns, sample = layout.columns, layout.sample()
    if columns.named & {"end", "duration"}:
        return
    starts_are_numbers = content_of([layout.cell(row, layout.moment) for row in sample]) == "number"
    for index in columns.unused_indexes():
        cells = [row.cells[index] for row in sample if not is_blank(row.cells[index])]
        content = content_of(cells)
        if content in ("date", "clock") or (
            content == "number" and starts_are_numbers and all(map(_may_be_date, cells))
        ):
            raise notices.error(
                f"no column is known as the end, but {quoted(columns.headers[index])} holds times; "
                "give --column end=NAME, or --column end= to read starts alone"
            )


def check_items_apart(layout: Layout, notices: Notices) -> None:
    """Raises RadiowatchError if, with no option about it, different equipment would become one item."""
    columns = layout.columns
    if "item" not in columns.roles:
        _check_no_names(layout, notices)
        return
    [item] = columns.roles["item"]
    others = [
        index
        for index, header in enumerate(columns.headers)
        if index != item and _PLACE.fullmatch(squashed(header))
    ]
    shared = _shared_names(layout, others)
    rivals = [index for index in columns.unused_indexes() if "item" in roles_of(columns.headers[index])]
    joined = "+".join(columns.headers[index] for index in sorted({item, *shared, *rivals}))
    advice = f"to keep them apart give --column {quoted('item=' + joined)}"
    if shared:
        problem = f"{next(iter(shared.values()))}, and would be one item; {advice}"
        if not columns.is_called("item"):
            raise notices.error(f"{problem}, or else --column {quoted('item=' + columns.headers[item])}")
        notices.say(problem)
    elif rivals:
        names = listed([columns.headers[index] for index in rivals])
        notices.say(f"rows that differ only in {names} are one item; {advice}")


def _shared_names(layout: Layout, places: list[int]) -> dict[int, str]:
    """For each of these columns that has two values beside one item, an example."""
    first: defaultdict[int, dict[str, str]] = defaultdict(dict)
    shared: dict[int, str] = {}
    for row in islice(layout.rows(), _ITEM_SAMPLE if places else 0):
        for index in places:
            if row.problem or index in shared or is_blank(row.cells[index]) or not layout.item(row):
                continue
            item, place = layout.item(row), row.cells[index]
            if squashed(earlier := first[index].setdefault(item, place)) != squashed(place):
                shared[index] = (
                    f"{quoted(item)} has both {quoted(earlier)} and {quoted(place)} "
                    f"under {quoted(layout.columns.headers[index])} ({row.place})"
                )
    return shared


def _check_no_names(layout: Layout, notices: Notices) -> None:
    columns, sample = layout.columns, layout.sample()
    unused = columns.unused_indexes()
    for index, header in enumerate(columns.headers):
        if not (index in unused or _PLACE.fullmatch(squashed(header))) or roles_of(header):
            continue
        cells = [row.cells[index] for row in sample]
        names = dict.fromkeys(cells)
        are_names = all(not is_blank(name) and len(name) <= _LONGEST_NAME for name in names)
        if are_names and 2 <= len(names) <= 2 * len(cells) / 3 and content_of(cells) == "text":
            raise notices.error(
                f"no column is known as the item, but {quoted(header)} repeats {listed(names, 3)}; "
                "give --column item=NAME, or --item-name NAME if all rows are of one item"
            )


def _may_be_date(cell: str) -> bool:
    amount = number(cell, "point")
    return amount is not None and is_calendar_number(amount, cell)
