"""The part of a period that lies within an item's service hours."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta, tzinfo
from itertools import accumulate

from radiowatch.config.service_hours import parse_shifts
from radiowatch.engine.accounting.spans import Span
from radiowatch.engine.accounting.states import REPAIR, UP
from radiowatch.engine.accounting.totals import Totals
from radiowatch.model.times import SECOND, datetime_of

_MINUTE = 60 * SECOND
_DAY = 1440 * _MINUTE
_WEEK = 7 * _DAY
_A_MONDAY = 4 * _DAY  # 5 January 1970


class ServiceTime:
    """An instant is in service if the local clock then shows a time within the hours.

    So an hour that a clock change repeats counts twice, and one that it skips does not count.
    """

    def __init__(self, hours: Sequence[str], zone: tzinfo, start: int, end: int) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []
        for opens, closes in sorted(_openings(hours, zone, start, end)):
            if self._ends and opens <= self._ends[-1]:
                self._ends[-1] = max(self._ends[-1], closes)
            else:
                self._starts.append(opens)
                self._ends.append(closes)
        self._before = [0, *accumulate(b - a for a, b in zip(self._starts, self._ends, strict=True))]

    def totals(self, spans: Iterable[Span], start: int, end: int) -> Totals:
        """The up time and repair time in service hours, from `start` up to `end`."""
        booked = {UP: 0, REPAIR: 0}
        for span in spans:
            if span.state in booked:
                booked[span.state] += max(
                    self._up_to(min(span.end, end)) - self._up_to(max(span.start, start)), 0
                )
        return Totals(up=booked[UP], repair=booked[REPAIR])

    def _up_to(self, time: int) -> int:
        begun = bisect_right(self._starts, time)
        return self._before[begun] - max(self._ends[begun - 1] - time, 0) if begun else 0


def _openings(hours: Sequence[str], zone: tzinfo, start: int, end: int) -> Iterator[tuple[int, int]]:
    shifts = [shift for text in hours for shift in parse_shifts(text)]
    for first, last, offset in _steady_stretches(zone, start, end):
        monday = first - (first + offset - _A_MONDAY) % _WEEK
        for week in range(monday - _WEEK, last, _WEEK):
            for shift in shifts:
                opens, closes = (
                    max(week + shift.start * _MINUTE, first),
                    min(week + shift.end * _MINUTE, last),
                )
                if opens < closes:
                    yield opens, closes


def _steady_stretches(zone: tzinfo, start: int, end: int) -> Iterator[tuple[int, int, int]]:
    """From one clock change to the next, with the offset from UTC."""

    def offset(time: int) -> int:
        return (datetime_of(time, zone).utcoffset() or timedelta()) // timedelta(microseconds=1)

    for day in range(start, end, _DAY):
        instants, before = range(day, min(day + _DAY, end) + 1), offset(day)
        if offset(instants[-1]) != before:
            change = instants[
                bisect_left(instants, True, key=lambda time: offset(time) != offset(instants[0]))
            ]
            yield start, change, before
            start = change
    yield start, end, offset(start)
