"""The daily and weekly rhythm of a group's failures, learned hour by hour."""

from array import array
from bisect import bisect_right
from typing import Final

import numpy as np
from mypy_extensions import mypyc_attr
from numpy.typing import NDArray

type Floats = NDArray[np.float64]

HOUR: Final = 3_600_000_000
HOURS_A_WEEK: Final = 168
WEEK: Final = HOURS_A_WEEK * HOUR

# Old occurrences fade once there are this many, so that the profile follows seasons and clock changes.
_MEMORY: Final = 4000


class _Smoothing:
    """Sums under a triangle around each hour, wrapping at the ends."""

    def __init__(self, hours: int, reach: int) -> None:
        self._wrapped = np.arange(-reach, hours + reach) % hours
        self._triangle = 1 - np.abs(np.arange(-reach, reach + 1)) / (reach + 1)

    def of(self, values: Floats) -> Floats:
        return np.correlate(values[self._wrapped], self._triangle)


_WITHIN_DAY: Final = _Smoothing(24, 1)
_WITHIN_WEEK: Final = _Smoothing(HOURS_A_WEEK, 8)
_HOUR_OF_DAY: Final = np.arange(HOURS_A_WEEK) % 24
_EVEN_CLOCK: Final = array("d", range(HOURS_A_WEEK + 1))


def _by_day(values: Floats) -> Floats:
    return _WITHIN_DAY.of(np.add.reduce(values.reshape(7, 24)))


@mypyc_attr(serializable=True, acyclic=True)
class Rhythm:
    """A clock that runs fast in the hours of the week when failures are common, and at 1 on average.

    Instants are microseconds from any fixed origin, so the time zone does not matter. The clock changes
    only in `learn`.
    """

    __slots__ = ("_clock", "_hour_ends", "_hour_parts", "_occurrences", "_weeks")

    def __init__(self) -> None:
        self._clock = _EVEN_CLOCK
        self._occurrences = array("d", [0]) * HOURS_A_WEEK
        # Operating hours are kept as differences, so that booking a long stretch takes constant time.
        self._weeks = 0.0
        self._hour_ends = array("d", [0]) * HOURS_A_WEEK
        self._hour_parts = array("d", [0]) * HOURS_A_WEEK

    def book(self, start: int, end: int, operating: float) -> float:
        """Record that so many members ran between two instants; give their pooled seconds on this clock."""
        # Spelled out, since this runs for every change of state of every member.
        clock, ends, parts = self._clock, self._hour_ends, self._hour_parts
        first, last = start // HOUR, end // HOUR
        start_part, end_part = start % HOUR / HOUR, end % HOUR / HOUR
        weeks, first, last = (
            last // HOURS_A_WEEK - first // HOURS_A_WEEK,
            first % HOURS_A_WEEK,
            last % HOURS_A_WEEK,
        )
        self._weeks += operating * weeks
        ends[first] -= operating
        ends[last] += operating
        parts[first] -= operating * start_part
        parts[last] += operating * end_part
        hours = weeks * clock[-1] + clock[last] + end_part * (clock[last + 1] - clock[last])
        return (hours - clock[first] - start_part * (clock[first + 1] - clock[first])) * operating * 3600

    def count(self, at: int) -> None:
        self._occurrences[at % WEEK // HOUR] += 1

    def instant_after(self, start: int, seconds: float) -> int:
        """When this clock will have run for so many seconds."""
        clock = self._clock
        weeks, rest = divmod(self._reading(start) + seconds / 3600, clock[-1])
        hour = bisect_right(clock, rest) - 1
        part = (rest - clock[hour]) / (clock[hour + 1] - clock[hour])
        return int(weeks) * WEEK + hour * HOUR + int(part * HOUR) + 1

    def learn(self) -> None:
        """Fit the clock to all that was booked and counted.

        The hour of the day comes first, then the part of the week, then the single hour. Each corrects the
        one before, and only as far as its own counts can bear.
        """
        counts, ends, parts = map(np.frombuffer, (self._occurrences, self._hour_ends, self._hour_parts))
        ended = np.add.accumulate(ends)
        hours = np.maximum(self._weeks + ended[-1] - ended + parts, 0)
        all_hours, all_counts = float(np.add.reduce(hours)), float(np.add.reduce(counts))
        if not (all_hours and all_counts):
            return
        expected = hours * (all_counts / all_hours)
        speed: Floats = np.divide(_by_day(counts) + 4.0, _by_day(expected) + 4.0)[_HOUR_OF_DAY]
        speed *= (_WITHIN_WEEK.of(counts) + 6.0) / (_WITHIN_WEEK.of(expected * speed) + 6.0)
        speed *= (counts + 10.0) / (expected * speed + 10.0)
        speed *= all_hours / hours.dot(speed)
        self._clock = array("d", bytes(8) + np.add.accumulate(speed).tobytes())
        if all_counts > _MEMORY:
            self._weeks *= 0.75
            for table in (counts, ends, parts):  # they share the arrays' memory
                table *= 0.75

    def _reading(self, instant: int) -> float:
        weeks, hour, part = self._place(instant)
        clock = self._clock
        return weeks * clock[-1] + clock[hour] + part * (clock[hour + 1] - clock[hour])

    @staticmethod
    def _place(instant: int) -> tuple[int, int, float]:
        weeks, rest = divmod(instant, WEEK)
        hour, rest = divmod(rest, HOUR)
        return weeks, hour, rest / HOUR
