"""Chooses the date from which operating times count, where no option gives one."""

from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime

from radiowatch.ingest.files.durations import duration
from radiowatch.ingest.files.layout import Layout
from radiowatch.ingest.files.notices import Notices
from radiowatch.ingest.files.survey import Survey
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.times import instant_of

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
