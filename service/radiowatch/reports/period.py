"""A calendar month, quarter or year in one time zone."""

import re
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from radiowatch.model.errors import quoted
from radiowatch.model.times import instant_of

_FORM = re.compile(r"([1-8]\d{3})(?:-(0[1-9]|1[0-2])|-[Qq]([1-4]))?", re.ASCII)


class Period(NamedTuple):
    """It includes `start` and not `end`, so that no instant belongs to two months."""

    name: str
    title: str
    zone: tzinfo
    parts: tuple[str, ...]
    """The days of a month, or the months of a longer period, as ISO dates."""
    cuts: tuple[int, ...]
    """The instant at which each part begins, and then the end of the last."""

    @property
    def start(self) -> int:
        return self.cuts[0]

    @property
    def end(self) -> int:
        return self.cuts[-1]

    def holds(self, instant: int) -> bool:
        return self.start <= instant < self.end

    def touches(self, start: int, end: int | None) -> bool:
        """Whether a stretch of time begins in the period or lasts into it. None is no end yet."""
        return self.holds(start) or (start < self.start and (end is None or end > self.start))


def parse_period(text: str, zone: tzinfo) -> Period:
    """Read `2026-03`, `2026-Q1` or `2026`. Raises ValueError."""
    if (found := _FORM.fullmatch(text.strip())) is None:
        raise ValueError(
            f"{quoted(text)} is not a month, a quarter or a year: write 2026-03, 2026-Q1 or 2026"
        )
    year, month, quarter = (int(number or 0) for number in found.groups())
    if month:
        first, following = _first_of(year, month), _first_of(year, month + 1)
        days = [first + timedelta(days=day) for day in range((following - first).days + 1)]
        title, form = f"{first:%B} {year}", "%Y-%m-%d"
    else:
        months = range(3 * quarter - 2, 3 * quarter + 2) if quarter else range(1, 14)
        days = [_first_of(year, number) for number in months]
        title, form = f"Q{quarter} {year}" if quarter else str(year), "%Y-%m"
    return Period(
        found[0].upper(),
        title,
        zone,
        tuple(day.strftime(form) for day in days[:-1]),
        tuple(instant_of(datetime.combine(day, time()), zone) for day in days),
    )


def _first_of(year: int, month: int) -> date:
    return date(year + (month - 1) // 12, (month - 1) % 12 + 1, 1)
