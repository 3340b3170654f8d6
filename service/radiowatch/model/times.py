"""Instants: whole microseconds since 1970 UTC, so that sums are exact in any order.

Every reader of times ends in `instant_of`, for a date and time, or in `unix_instant`, for a count.
"""

import re
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal
from functools import cache
from typing import Final, Literal
from zoneinfo import ZoneInfo, available_timezones

import msgspec

from radiowatch.model.errors import RecordError, quoted, suggestion

SECOND: Final = 1_000_000
EARLIEST: Final = -30_610_224_000 * SECOND  # the year 1000
LATEST: Final = 221_845_392_000 * SECOND  # the year 9000

PER_SECOND: Final = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
"""The units in which Unix time is counted."""
EARLIEST_UNIX_SECONDS: Final = 10**8
"""March 1973. A smaller count is more likely in a larger unit, or a date written as 20260301."""

_HUGE_COUNT: Final = 1e30
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND: Final = timedelta(microseconds=1)
_UNIX_SECONDS: Final = re.compile(r"-?\d{9,12}(\.\d+)?|0")


def wall_clock() -> int:
    return time.time_ns() // 1000


def micros(seconds: float | Decimal) -> int:
    return round(seconds * SECOND)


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


def unix_instant(count: float | Decimal, unit: str = "s") -> int:
    """The instant of a Unix time. A count too large to scale still gives one that is out of range."""
    per_second = PER_SECOND[unit]
    if not -_HUGE_COUNT < count < _HUGE_COUNT:
        count = _HUGE_COUNT if count > 0 else -_HUGE_COUNT
    return round(count * SECOND) // per_second


def refuse_date_as_count(count: float) -> None:
    """20260301 is a valid Unix time, in August 1970, but no one means that. Raises RecordError."""
    if 19000101 <= count <= 21001231 and count == int(count):
        year, month, day = int(count) // 10000, int(count) // 100 % 100, int(count) % 100
        if 1 <= month <= 12 and 1 <= day <= 31:
            raise RecordError(
                f"the time {count:.0f} looks like a date, but a number means Unix seconds; "
                f"write {year}-{month:02}-{day:02}T00:00:00Z"
            )


def clock_change(local: datetime, zone: tzinfo) -> Literal["repeated", "skipped"] | None:
    """Whether a local time occurs twice, or never, because the clocks changed."""
    before, after = zone.utcoffset(local.replace(fold=0)), zone.utcoffset(local.replace(fold=1))
    if before is None or after is None or before == after:
        return None
    return "repeated" if before > after else "skipped"


def parse_instant(text: str, zone: tzinfo | None, *, unix_unit: str | None = None) -> int:
    """Read an ISO 8601 date or time, or Unix seconds. Raises ValueError.

    A feed states its `unix_unit`. Its text must then be a count in that unit, or RFC 3339 with a time of day.
    """
    written = _typed_time(text) if unix_unit is None else _timestamp(text, unix_unit)
    if isinstance(written, datetime):
        instant = instant_of(written, zone)
    else:
        instant = unix_instant(written, unix_unit or "s")
    if not EARLIEST <= instant <= LATEST:
        raise ValueError(f"{quoted(text)} is outside the years 1000 to 9000")
    return instant


def _typed_time(text: str) -> datetime | float:
    try:
        return float(text) if _UNIX_SECONDS.fullmatch(text) else datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a time: write 2026-03-01 or 2026-03-01T10:00:00Z") from None


def _timestamp(text: str, unit: str) -> datetime | float:
    """By the decoder that reads the times in Radiowatch's own JSON."""
    with suppress(msgspec.ValidationError):
        return msgspec.convert(text, datetime)
    try:
        count: float = msgspec.convert(text, int | float, strict=False)
    except msgspec.ValidationError:
        raise ValueError(
            f"must be RFC 3339, such as 2026-03-01T10:00:00Z, or Unix time, not {quoted(text)}"
        ) from None
    if not EARLIEST_UNIX_SECONDS * PER_SECOND[unit] <= count <= LATEST // SECOND * PER_SECOND[unit]:
        raise ValueError(f"{quoted(text)} is no likely Unix time in {unit}; check `time_unit`")
    return count


def datetime_of(instant: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(microseconds=instant)).astimezone(zone)


def rfc3339(instant: int) -> str:
    return datetime_of(instant).isoformat().replace("+00:00", "Z")
