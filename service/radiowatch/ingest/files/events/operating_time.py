"""For files that count operating time and not dates: the origin, and each item's clock from there."""

from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime

from radiowatch.ingest.files.cells.durations import duration
from radiowatch.ingest.files.notices import Notices
from radiowatch.ingest.files.settling.layout import Layout
from radiowatch.ingest.files.settling.survey import Survey
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import Event, Received
from radiowatch.model.times import instant_of
from radiowatch.model.validation import check_instant, checked

_YEARS = (1970, *range(1900, 999, -100))
_LAST_YEAR = 2020  # not today, or a file imported again in a later year could move


def fitting_origin(layout: Layout, found: Survey, notices: Notices) -> int:
    """The latest origin from which every item's record ends in the past. Raises RadiowatchError if none."""
    _, mark, unit, *_ = found.notation
    elapsed: Counter[str] = Counter()
    longest = 0
    for row in layout.rows():
        if row.problem:
            continue
        item = layout.item(row)
        with suppress(RecordError):  # the second pass refuses the row
            time = duration(layout.cell(row, layout.moment), unit, mark, "time")
            elapsed[item] = time + (elapsed[item] if layout.moment == "interval" else 0)
            elapsed[item] += duration(layout.cell(row, "duration"), found.duration_unit, mark, "duration")
        longest = max(longest, elapsed[item])
        if not _fits(_YEARS[-1], longest):
            raise notices.error(
                f"the times of {quoted(item)} come to more than {_LAST_YEAR - _YEARS[-1]:,} years "
                f"({row.place}), too long for the earliest origin, the year {_YEARS[-1]}; check --time-unit"
            )
    year = next(year for year in _YEARS if _fits(year, longest))
    if year != _YEARS[0]:
        notices.say(f"from {_YEARS[0]} the record would run past {_LAST_YEAR}, so its origin is {year}")
    return _new_year(year)


def _fits(year: int, length: int) -> bool:
    return _new_year(year) + length < _new_year(_LAST_YEAR)


def _new_year(year: int) -> int:
    return instant_of(datetime(year, 1, 1, tzinfo=UTC))


class ItemClocks:
    def __init__(self, origin: int) -> None:
        self._origin = origin
        self._elapsed_to: dict[str, int] = {}
        self._last: dict[str, tuple[int, str]] = {}
        self._retired: set[str] = set()

    def after(self, item: str, interval: int) -> int:
        """Run the item's clock on, and return its time."""
        time = check_instant(self._elapsed_to.get(item, self._origin) + interval, "the sum of the times")
        self._elapsed_to[item] = time
        return time

    def observe(self, event: Event, where: str) -> list[Event]:
        """The event, after a `commission` at the origin if it is the item's first."""
        item, time = event.item, event.time if event.end is None else event.end
        is_first = item not in self._last
        self._elapsed_to[item] = time
        self._last[item] = max(self._last.get(item, (time, where)), (time, where))
        if event.event == "decommission":
            self._retired.add(item)
        if is_first and event.event != "commission":
            return [checked(Event(item, "commission", self._origin)), event]
        return [event]

    def early_ends(self) -> list[Received]:
        """A `decommission` for each record that stops before the longest, lest the rest count as up time."""
        longest = max((time for time, _ in self._last.values()), default=self._origin)
        return [
            Received(where, Event(item, "decommission", time))
            for item, (time, where) in self._last.items()
            if time < longest and item not in self._retired
        ]
