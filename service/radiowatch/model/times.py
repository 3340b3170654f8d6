"""Instants and durations.

An instant is a whole number of microseconds since 1970 UTC, so that sums are exact in any order.
Durations that people write or read are seconds.
"""

import re
import time
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from typing import Literal, NewType
from zoneinfo import ZoneInfo, available_timezones

from radiowatch.model.errors import RecordError, quoted, suggestion

Duration = NewType("Duration", float)
"""Seconds. In a YAML file it is written with a unit, such as `30d` or `5m`."""

SECOND = 1_000_000
EARLIEST = -30_610_224_000 * SECOND  # the year 1000
LATEST = 221_845_392_000 * SECOND  # the year 9000

UNIT_SECONDS = {"y": 365 * 86400, "w": 7 * 86400, "d": 86400, "h": 3600, "m": 60, "s": 1, "ms": 0.001}

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_TERM = r"(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)\s*(ms|[ywdhms])\s*"


def wall_clock() -> int:
    return time.time_ns() // 1000


def micros(seconds: float) -> int:
    return round(seconds * SECOND)


def parse_duration(text: str) -> Duration:
    """Read `30d`, `1.5h` or `1h30m`. Raises ValueError for anything else, a bare number included."""
    text = text.strip()
    if text == "0":
        return Duration(0.0)
    if len(text) > 100 or not re.fullmatch(f"(?:{_TERM})+", text):
        raise ValueError(f"{quoted(text)} is not a duration: give a unit (s, m, h, d, w, y), as in 30d or 5m")
    seconds = sum(float(number) * UNIT_SECONDS[unit] for number, unit in re.findall(_TERM, text))
    if seconds > 1e15:
        raise ValueError(f"{quoted(text)} is too long a duration")
    return Duration(seconds)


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


@cache
def zone_named(name: str) -> tzinfo:
    """An IANA time zone. Raises ValueError with the nearest valid name."""
    known = {zone.lower(): zone for zone in available_timezones()}
    if name.lower() not in known:
        hint = suggestion(name, known.values())
        hint = hint if hint.startswith("did") else "use an IANA name such as Europe/Kyiv"
        raise ValueError(f"unknown time zone {quoted(name)}; {hint}")
    return ZoneInfo(known[name.lower()])


def instant_of(moment: datetime, zone: tzinfo | None = None) -> int:
    """The instant of a date and time; `zone` applies where it has no offset of its own.

    A local time in the repeated hour of a clock change is its first occurrence (unless `fold` is set),
    and one in the skipped hour is read with the offset from before the change.
    """
    if moment.tzinfo is None:
        if zone is None:
            raise RecordError(
                f"the time {moment.isoformat()} has no UTC offset and no `timezone` is configured"
            )
        moment = moment.replace(tzinfo=zone)
    return (moment - _EPOCH) // _MICROSECOND


def clock_change(local: datetime, zone: tzinfo) -> Literal["repeated", "skipped"] | None:
    """Whether a local time occurs twice, or never, because the clocks changed."""
    before, after = zone.utcoffset(local.replace(fold=0)), zone.utcoffset(local.replace(fold=1))
    if before is None or after is None or before == after:
        return None
    return "repeated" if before > after else "skipped"


def parse_instant(text: str, zone: tzinfo | None) -> int:
    """Read an ISO 8601 date or time, or Unix seconds, from an option. Raises ValueError."""
    try:
        is_unix = re.fullmatch(r"-?\d{9,12}(\.\d+)?|0", text)
        instant = micros(float(text)) if is_unix else instant_of(datetime.fromisoformat(text), zone)
    except RecordError:
        raise
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a time: write 2026-03-01 or 2026-03-01T10:00:00Z") from None
    if not EARLIEST <= instant <= LATEST:
        raise ValueError(f"{quoted(text)} is outside the years 1000 to 9000")
    return instant


def datetime_of(instant: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(microseconds=instant)).astimezone(zone)


def rfc3339(instant: int) -> str:
    return datetime_of(instant).isoformat().replace("+00:00", "Z")
