"""The hours of the week in which an item's service is wanted, such as `mon-fri 06:00-22:00`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from radiowatch.model.errors import quoted

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY = f"(?:{'|'.join(_DAYS)})"
_RANGE = f"{_DAY}(?:-{_DAY})?"
_CLOCK = "(?:[01]?[0-9]|2[0-3]):[0-5][0-9]"
_FORM = re.compile(f"({_RANGE}(?:, *{_RANGE})*) +({_CLOCK})-({_CLOCK}|24:00)")


class Shift(NamedTuple):
    """Minutes on the local clock after Monday's midnight. The last of a week may end in the next."""

    start: int
    end: int


def parse_shifts(text: str) -> list[Shift]:
    """Hours that pass midnight belong to the day on which they begin. Raises ValueError."""
    if (found := _FORM.fullmatch(text.strip().lower())) is None:
        raise ValueError(
            f"cannot read {quoted(text)}: write days and hours, such as mon-fri 06:00-22:00, "
            "or 'sat,sun 22:00-02:00' in quotes"
        )
    start, end = (60 * int(clock[:-3]) + int(clock[-2:]) for clock in (found[2], found[3]))
    if start == end:
        raise ValueError(f"{quoted(text)} ends when it begins; for the whole day write 00:00-24:00")
    end += 1440 * (end < start)
    return [Shift(1440 * day + start, 1440 * day + end) for day in _days(found[1])]


def _days(text: str) -> Iterator[int]:
    for part in map(str.strip, text.split(",")):
        first, last = _DAYS.index(part[:3]), _DAYS.index(part[-3:])
        yield from ((first + step) % 7 for step in range((last - first) % 7 + 1))
