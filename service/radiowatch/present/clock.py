"""Instants as pages and reports write them."""

from datetime import UTC, tzinfo
from typing import NamedTuple

from radiowatch.config.schema import Config
from radiowatch.model.times import SECOND, datetime_of, parse_instant
from radiowatch.present.wording import duration


class Clock(NamedTuple):
    """Each time is an instant, or its RFC 3339 text from a description."""

    now: int | str
    zone: tzinfo

    @classmethod
    def of(cls, config: Config, now: int) -> "Clock":
        return cls(now, config.zone or UTC)

    def written(self, time: int | str, pattern: str) -> str:
        return datetime_of(_instant(time), self.zone).strftime(pattern)

    def day(self, time: int | str) -> str:
        return self.written(time, "%Y-%m-%d")

    def minute(self, time: int | str) -> str:
        """With the zone's abbreviation, which tells the two passes of a repeated hour apart."""
        return self.written(time, "%Y-%m-%d %H:%M %Z")

    def second(self, time: int | str) -> str:
        return self.written(time, "%Y-%m-%d %H:%M:%S %Z")

    def since(self, time: int | str) -> str:
        return duration(max(_instant(self.now) - _instant(time), 0) / SECOND)

    def has_passed(self, time: int | str) -> bool:
        return _instant(time) <= _instant(self.now)


def _instant(time: int | str) -> int:
    return parse_instant(time, UTC) if isinstance(time, str) else time
