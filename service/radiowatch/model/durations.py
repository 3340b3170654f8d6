"""Durations as people write and read them, in seconds: `30d`, `30min`, `2 hours`, `1h 30min`, `PT90M`."""

import re
from contextlib import suppress
from typing import NamedTuple, NewType

from radiowatch.model.errors import quoted

Duration = NewType("Duration", float)
"""Seconds. In a YAML file it is written with a unit, such as `30d` or `5m`."""

UNIT_SECONDS = {"y": 365 * 86400, "w": 7 * 86400, "d": 86400, "h": 3600, "m": 60, "s": 1, "ms": 0.001}
LONGEST_TEXT = 100

_UNIT_WORDS = {
    "ms": "msec millis millisecond milliseconds мс",
    "s": "sec secs second seconds с сек секунд секунды",
    "m": "min mins minute minutes мин минут минуты минута хв хвилин хвилини",
    "h": "hr hrs hour hours ч час часа часов часы год годин години",
    "d": "day days д дн день дня дней дни сут суток діб днів дні",
    "w": "week weeks",
    "y": "yr yrs year years",
}
_UNITS = {
    word: UNIT_SECONDS[symbol] for symbol, words in _UNIT_WORDS.items() for word in (symbol, *words.split())
} | dict.fromkeys(("kh", "kilohours"), 1000 * UNIT_SECONDS["h"])

_TERM = re.compile(r"((?:\d[\d.,]*|\.\d+)(?:e[+-]?\d+)?)\s*([^\W\d]+)\s*")
_ISO = re.compile(r"p((?:[\d., ]+[ywd])*)(?:t((?:[\d., ]+[hms])+))?")

# `1M` and the `6m` of `1 year 6m` may be months, and `год` is an hour in Ukrainian but a year in Russian.
# `1y6m` is as Prometheus reads it, with minutes.
_DOUBTFUL_UNIT = re.compile(r"(?:^[^Pp]*[\d\s.]M|(?:Y|(?i:yrs?|years?))[\d\s.]+m|(?i:год))(?![^\W\d])")


class Term(NamedTuple):
    """The `30min` of `1h 30min`. The amount is left as text, since its decimal mark depends on the writer."""

    amount: str
    unit: float


def unit_named(word: str) -> float | None:
    """Seconds in the unit that a lower-case word names."""
    return _UNITS.get(word)


def terms_of(text: str) -> list[Term] | None:
    """The terms whose sum is the duration. None unless the text is nothing but terms, or ISO 8601."""
    if len(text) > LONGEST_TEXT:
        return None
    text = text.lower()
    if iso := _ISO.fullmatch(text):
        text = iso[1] + (iso[2] or "")
    terms, position = [], 0
    while (found := _TERM.match(text, position)) and (unit := unit_named(found[2])):
        terms.append(Term(found[1], unit))
        position = found.end()
    return terms if 0 < position == len(text) else None


def amounts_with_words(text: str) -> list[tuple[str, str]]:
    """Each amount in a text that may be no duration, with the word after it in lower case."""
    return _TERM.findall(text[:LONGEST_TEXT].lower())


def parse_duration(text: str) -> Duration:
    """Read a setting or a flag. Raises ValueError, for a bare number and a decimal comma too."""
    text = text.strip()
    if text == "0":
        return Duration(0.0)
    terms = terms_of(text)
    if terms is None:
        raise ValueError(f"{quoted(text)} is not a duration: give a unit (s, m, h, d, w, y), as in 30d or 5m")
    if _DOUBTFUL_UNIT.search(text):
        raise ValueError(f"{quoted(text)} is not a duration: its unit has two meanings; write min, h, d or y")
    try:
        seconds = sum(float(amount) * unit for amount, unit in terms)
    except ValueError:
        raise ValueError(
            f"{quoted(text)} is not a duration: write decimals with a point, and do not group thousands"
        ) from None
    if seconds > 1e15:
        raise ValueError(f"{quoted(text)} is too long a duration")
    return Duration(seconds)


def parse_unit(text: str) -> float:
    """Seconds in a unit such as `h`, `minutes` or `1000h`. Raises ValueError."""
    name = text.strip().lower()
    with suppress(ValueError):
        if seconds := parse_duration(f"1{name}" if unit_named(name) else name):
            return seconds
    raise ValueError(f"{quoted(text)} is not a unit of time: give ms, s, m, h, d, w, y or a multiple, 1000h")


def exact_duration(seconds: float) -> str:
    """The short form that `parse_duration` reads back, as used in the `window` label."""
    unit = next((unit for unit in "dhm" if seconds % UNIT_SECONDS[unit] == 0), "s")
    return f"{seconds / UNIT_SECONDS[unit]:.15g}{unit}"


def rounded_duration(seconds: float) -> str:
    """A duration for people, to about three figures: `45 s`, `12.5 min`, `3.2 h`, `410 d`."""
    for unit, size, below in (("s", 1, 120), ("min", 60, 120), ("h", 3600, 72), ("d", 86400, 100)):
        if abs(seconds) < size * below:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 86400:,.0f} d"
