"""A day, week, month, quarter, year or other span of time, in one time zone."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Literal, NamedTuple

from radiowatch.model.errors import quoted
from radiowatch.model.times import datetime_of, instant_of, parse_instant, rfc3339

_MONTHS = re.compile(r"([1-8]\d{3})(?:-(0[1-9]|1[0-2])|-Q([1-4]))?", re.ASCII)
_DAYS = re.compile(r"[1-8]\d{3}-(?:\d\d-\d\d|(W)\d\d)", re.ASCII)
_SPAN = re.compile(r"([1-8]\d{3}-\d\d-\d\d[^/]*)/([1-8]\d{3}-\d\d-\d\d[^/]*)", re.ASCII)
_MOST_DAYS_AS_PARTS, _MOST_YEARS = 45, 100


class Period(NamedTuple):
    """It includes `start` and not `end`, so that no instant belongs to two months."""

    name: str
    title: str
    zone: tzinfo
    unit: Literal["day", "month"]
    parts: tuple[str, ...]
    """Its days, or the months of a longer period, as ISO dates."""
    cuts: tuple[int, ...]
    """The instant at which each part begins, and then the end of the last."""

    @property
    def start(self) -> int:
        return self.cuts[0]

    @property
    def end(self) -> int:
        return self.cuts[-1]

    def holds(self, instant: int) -> bool:
        return self.cuts[0] <= instant < self.cuts[-1]

    def touches(self, start: int, end: int | None) -> bool:
        """Whether a stretch of time begins in the period or lasts into it. None is no end yet."""
        return start < self.cuts[-1] and (start >= self.cuts[0] or end is None or end > self.cuts[0])


def parse_period(text: str, zone: tzinfo) -> Period:
    """Read `2026-03-05`, `2026-W10`, `2026-03`, `2026-Q1`, `2026`, `START/END` or `March 2026`.

    Raises ValueError.
    """
    name = _in_digits(text.strip().upper())
    if found := _SPAN.fullmatch(name):
        start, end = (parse_instant(one, zone) for one in found.groups())
        if end <= start:
            raise ValueError(f"the period {quoted(text)} must end after it starts; its end is not part of it")
        return _cut(name, f"from {found[1]} up to {found[2]}", zone, start, end)
    if found := _DAYS.fullmatch(name):
        try:
            first = date.fromisoformat(name)
        except ValueError:
            raise ValueError(f"there is no {'week' if found[1] else 'day'} {quoted(text)}") from None
        following = first + timedelta(days=7 if found[1] else 1)
        title = f"week {int(name[-2:])} of {name[:4]}" if found[1] else f"{first.day} {first:%B %Y}"
    elif found := _MONTHS.fullmatch(name):
        year, month, quarter = (int(number or 0) for number in found.groups())
        number, length = (month, 1) if month else (3 * quarter - 2, 3) if quarter else (1, 12)
        first, following = _first_of(year, number), _first_of(year, number + length)
        title = f"{first:%B} {year}" if month else f"Q{quarter} {year}" if quarter else str(year)
    else:
        raise ValueError(
            f"{quoted(text)} is not a period: write 2026-03, 2026-Q1 or 2026; a day, 2026-03-05; "
            "a week, 2026-W10; or a span, 2026-03-01/2026-03-15"
        )
    return _cut(name, title, zone, _midnight(first, zone), _midnight(following, zone))


def begun_period(text: str, zone: tzinfo, now: int) -> Period:
    """Raises ValueError."""
    period = parse_period(text, zone)
    if period.start > now:
        raise ValueError(f"the period {period.name} has not begun: it starts at {rfc3339(period.start)}")
    return period


def _in_digits(name: str) -> str:
    """A month, day, quarter or week that is written as a report's title has it, or much like that."""
    words = " ".join(name.replace(",", " ").split())
    if found := re.fullmatch(r"(Q[1-4]) (\d{4})|WEEK (\d\d?) (?:OF )?(\d{4})", words):
        return f"{found[2]}-{found[1]}" if found[1] else f"{found[4]}-W{found[3]:0>2}"
    for month in ("%B", "%b"):
        for written, digits in ((f"{month} %Y", 7), (f"%d {month} %Y", 10), (f"{month} %d %Y", 10)):
            with suppress(ValueError):
                return date.strptime(words, written).isoformat()[:digits]
    return name


def _cut(name: str, title: str, zone: tzinfo, start: int, end: int) -> Period:
    first, last = datetime_of(start, zone).date(), datetime_of(end - 1, zone).date()
    if last.year - first.year > _MOST_YEARS:
        raise ValueError(f"the period {name} is longer than the limit of {_MOST_YEARS} years")
    by_day = (last - first).days < _MOST_DAYS_AS_PARTS
    if by_day:
        days = [first + timedelta(days=day) for day in range((last - first).days + 1)]
    else:
        months = range(first.month, 12 * (last.year - first.year) + last.month + 1)
        days = [_first_of(first.year, month) for month in months]
    parts = tuple(day.strftime("%Y-%m-%d" if by_day else "%Y-%m") for day in days)
    cuts = (start, *(_midnight(day, zone) for day in days[1:]), end)
    return Period(name, title, zone, "day" if by_day else "month", parts, cuts)


def _midnight(day: date, zone: tzinfo) -> int:
    return instant_of(datetime.combine(day, time()), zone)


def _first_of(year: int, month: int) -> date:
    return date(year + (month - 1) // 12, (month - 1) % 12 + 1, 1)
