"""A parameter's level on each day of the last two years, and the range that is usual for it."""

import math
from array import array
from bisect import bisect_right
from statistics import median
from typing import Final

import numpy as np

from radiowatch_stats.drift.passage import Floats, bend_in

DAY: Final = 86400 * 1_000_000
_UNRIPE_DAYS: Final = 28
"""So recent a level may be the beginning of a drift, and is not yet usual."""
_KEPT_DAYS: Final = 730
_DROPPED_AT_ONCE: Final = 30
_LONGEST_DRIFT_DAYS: Final = 500


class Levels:
    """To save memory, it keeps single-precision differences from its first time and its first level."""

    def __init__(self, time: int, level: float) -> None:
        self._start, self._zero = time - time % DAY, level
        self._days, self._last, self._lows, self._highs = (array("f") for _ in range(4))
        self._today = -1
        self._ripe = 0  # how many of the days are usual
        self.lowest = self.highest = level
        self.usual_days = 0.0
        """From the first usual day to the last."""
        self.add(time, level)

    @property
    def count(self) -> int:
        return len(self._days)

    @property
    def usual(self) -> tuple[float, float]:
        """Without the digits that single precision has spoilt."""
        size = max(abs(self.lowest - self._zero), abs(self.highest - self._zero))
        places = 5 - math.floor(math.log10(size)) if size else 12
        return round(self.lowest, places), round(self.highest, places)

    def add(self, time: int, level: float) -> None:
        """A time that is not in a later day counts toward the last one."""
        value, today = level - self._zero, (time - self._start) // DAY
        if today > self._today:
            self._today = today
            self._days.append((time - self._start) / DAY)
            for values in (self._last, self._lows, self._highs):
                values.append(value)
        else:
            self._days[-1], self._last[-1] = max(self._days[-1], (time - self._start) / DAY), value
            self._lows[-1], self._highs[-1] = min(self._lows[-1], value), max(self._highs[-1], value)

    def ripen(self, now: int) -> None:
        """Make usual what is old enough, and forget what is too old."""
        days, through = self._days, (now - self._start) / DAY - _UNRIPE_DAYS
        while self._ripe < len(days) - 1 and days[self._ripe] <= through:
            self.lowest = min(self.lowest, self._lows[self._ripe] + self._zero)
            self.highest = max(self.highest, self._highs[self._ripe] + self._zero)
            self.usual_days, self._ripe = days[self._ripe] - days[0], self._ripe + 1
        if self.usual_days > _KEPT_DAYS + _DROPPED_AT_ONCE:
            dropped = bisect_right(days, days[self._ripe - 1] - _KEPT_DAYS)
            self._delete(slice(dropped))
            self._take_as_usual(self._ripe - dropped)

    def exclude_drift(self, direction: int) -> int:
        """Nothing from its onset on is usual. Returns that instant."""
        times, values = self.recent()
        onset = bend_in(times, direction * values).onset
        self._take_as_usual(max(min(self._ripe, self.count - len(times) + onset), 1))
        return int(times[onset])

    def start_anew(self, time: int, level: float, since: int) -> None:
        """Forget the days from `since` on, and if this level is unusual, move the earlier ones to it."""
        kept = max(bisect_right(self._days, (since - self._start) / DAY), 1)
        self._delete(slice(kept, None))
        self._take_as_usual(kept)
        is_usual = self.lowest <= level <= self.highest
        shift = 0.0 if is_usual else level - self._zero - median(self._last[-_UNRIPE_DAYS:])
        self._zero, self.lowest, self.highest = self._zero + shift, self.lowest + shift, self.highest + shift
        self._today = int(self._days[-1])
        self.add(time, level)

    def recent(self) -> tuple[Floats, Floats]:
        """The instants and the levels among which the onset of a drift is sought."""
        first = bisect_right(self._days, self._days[-1] - _LONGEST_DRIFT_DAYS)
        days, levels = (np.array(values[first:], float) for values in (self._days, self._last))
        return self._start + days * DAY, self._zero + levels

    def _delete(self, which: slice) -> None:
        for values in (self._days, self._last, self._lows, self._highs):
            del values[which]

    def _take_as_usual(self, count: int) -> None:
        self._ripe, self.usual_days = count, self._days[count - 1] - self._days[0]
        self.lowest, self.highest = (
            min(self._lows[:count]) + self._zero,
            max(self._highs[:count]) + self._zero,
        )
