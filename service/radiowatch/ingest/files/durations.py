"""Lengths of time: `90`, `1:30`, `1h 30min`, `2 days, 03:00:00`, `PT90M`."""

import re
from decimal import Decimal

from radiowatch.config.reading import DecimalMark
from radiowatch.ingest.files.numbers import number
from radiowatch.ingest.files.table import plain
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.times import SECOND

_UNIT_WORDS = {
    0.001: "ms msec millis milliseconds мс",
    1: "s sec secs second seconds с сек секунд секунды",
    60: "m min mins minute minutes мин минут минуты минута хв хвилин хвилини",
    3600: "h hr hrs hour hours ч час часа часов часы год годин години",
    86400: "d day days д дн день дня дней дни сут суток діб днів дні",
    604800: "w week weeks",
    3_600_000: "kh kilohours",
}
_UNITS = {word: seconds for seconds, words in _UNIT_WORDS.items() for word in words.split()}
_TERM = re.compile(r"(\d[\d.,]*) ?([^\W\d]+)\.?,? *")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_ISO = re.compile(r"p((?:[\d.,]+[wd])*)(?:t((?:[\d.,]+[hms])+))?")


def unit_named(word: str) -> float | None:
    """Seconds in the unit that a lower-case word names."""
    return _UNITS.get(word)


def numbers_in(cell: str) -> list[str]:
    """The parts of a duration that depend on the decimal mark."""
    return [amount for amount, _ in _TERM.findall(plain(cell[:100]))] or [cell]


def last_unit(cell: str) -> tuple[str, float | None] | None:
    """The amount and the unit with which a duration such as `1h 30min` closes."""
    terms = [] if ":" in cell else _TERM.findall(plain(cell[:100]))
    return (terms[-1][0], unit_named(terms[-1][1])) if terms else None


def scaled(amount: Decimal, unit: float) -> int:
    """Microseconds, exactly: binary fractions would move 3.8955 days off its second."""
    return round(amount * Decimal(str(unit)) * SECOND)


def duration(cell: str, unit: float | None, mark: DecimalMark, field: str) -> int:
    """Microseconds. `unit` is that of a bare number. `1:30` is hours and minutes. Raises RecordError."""
    amount = number(cell, mark)
    if amount is None:
        length = _spelled_out(plain(cell), mark) if len(cell) <= 100 else None
        if length is None:
            raise RecordError(f"the {field} {quoted(cell)} is not a length of time such as 1:30 or 90 min")
        return length
    if amount < 0:
        raise RecordError(f"the {field} {quoted(cell)} is negative")
    if unit is None and amount:
        raise RecordError(f"the {field} {quoted(cell)} has no unit; give --duration-unit")
    return scaled(amount, unit or 0)


def _spelled_out(text: str, mark: DecimalMark) -> int | None:
    if iso := _ISO.fullmatch(text):
        text = iso[1] + (iso[2] or "")
    total = position = 0
    while term := _TERM.match(text, position):
        amount, unit = number(term[1], mark), unit_named(term[2])
        if amount is None or unit is None:
            return None
        total, position = total + scaled(amount, unit), term.end()
    if clock := _CLOCK.fullmatch(text, position):
        seconds = Decimal((clock[3] or "0").replace(",", "."))
        return total + scaled(int(clock[1]) * 3600 + int(clock[2]) * 60 + seconds, 1)
    return total if 0 < position == len(text) else None
