"""Watches one parameter's readings for a level that leaves its usual range toward a limit."""

import math
from typing import Final, NamedTuple

from radiowatch_stats.drift.levels import DAY, Levels
from radiowatch_stats.drift.passage import Passage, time_to_limit

_READINGS, _FEWER_READINGS = 5, 3
"""The level is their median. It takes the fewer if the five reach back further than `_FRESH`."""
_FRESH: Final = 10 * DAY
_LEAST_USUAL_DAYS: Final = 14
_SEASONS_KNOWN_DAYS: Final = 300
_MOST_ROOM: Final = 0.35, 0.12
_WIDTHS: Final = 4.0, 0.45
"""A drift is a rise of so many usual ranges, or this share of the room if that is less. Of each pair, the
first holds for a new parameter, and gives way to the second as the seasons become known."""
_LEAST_ROOM, _LEAST_WIDTHS = 0.06, 0.25
"""A rise that is less than either of these is noise, or a new record of the weather."""
_SPARSE_CAUTION: Final = 1.25
"""Few readings make the level rougher, and show less of the usual range."""
_FORECAST_FROM: Final = 0.15
_ABRUPT: Final = 3 * DAY


class Drift(NamedTuple):
    onset: int
    raised_at: int
    limit: float


class _Work:
    """Work has ended, and the readings since may show that it was an adjustment."""

    def __init__(self, level: float, recent: list[tuple[int, float]]) -> None:
        values = [value for _, value in recent]
        self.level, self.read_at, self.spread = level, recent[-1][0], max(values) - min(values)
        """Those from before."""
        self.readings: list[tuple[int, float]] = []
        self.has_ended_the_trouble = False


class DriftWatch:
    """Give it readings in time order. Instants are microseconds.

    >>> watch = DriftWatch(lower=12)
    >>> for day in range(140):
    ...     watch.update(day * DAY, 15 - 0.05 * max(day - 100, 0))
    >>> watch.drift.onset // DAY, watch.drift.raised_at // DAY, round(watch.forecast().expected / DAY)
    (100, 106, 160)
    """

    def __init__(self, lower: float | None = None, upper: float | None = None) -> None:
        if lower is not None and upper is not None and not lower < upper:
            raise ValueError("the lower limit must be below the upper one")
        self._lower, self._upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
        self.level: float | None = None
        self.drift: Drift | None = None
        self._recent: list[tuple[int, float]] = []
        self._levels: Levels | None = None
        self._grain = math.inf  # the least step between two readings
        self._work: _Work | None = None

    @property
    def usual(self) -> tuple[float, float] | None:
        """None until the readings span some six weeks."""
        levels = self._levels
        is_known = levels is not None and (self.drift or levels.usual_days >= _LEAST_USUAL_DAYS)
        return levels.usual if levels and is_known else None

    @property
    def passed_limit(self) -> float | None:
        """The limit that the level is beyond, if any."""
        if self.level is None or self._lower <= self.level <= self._upper:
            return None
        return self._lower if self.level < self._lower else self._upper

    @property
    def is_clear_of_the_limits(self) -> bool:
        """So are all the readings behind the level. A level that hovers at a limit is not."""
        return all(self._lower <= value <= self._upper for _, value in self._recent[-_FEWER_READINGS:])

    @property
    def margin_used(self) -> float | None:
        """Of the room between the usual range and a limit: 0 within the range, and 1 at the limit."""
        if self._levels is None or (self._lower, self._upper) == (-math.inf, math.inf):
            return None
        _, excess, room = self._standing()
        used = max(excess, 0) / room if room > 0 else 0.0
        return used if self.passed_limit is None else max(used, 1.0)

    def update(self, time: int, value: float) -> None:
        recent = self._recent
        if recent and (step := abs(value - recent[-1][1])):
            self._grain = min(self._grain, step)
        recent.append((time, value))
        if len(recent) > _READINGS:
            del recent[0]
        if self._work is not None:
            self._follow_work(self._work, time, value)
        counted = self._recent[-_FEWER_READINGS:] if self._is_sparse else self._recent
        self.level = level = _median(counted)
        middle = (counted[len(counted) // 2][0] + counted[(len(counted) - 1) // 2][0]) // 2
        if self._levels is None:
            if len(counted) >= _FEWER_READINGS:
                self._levels = Levels(middle, level)
        elif self._work is None:
            self._levels.add(middle, level)
            self._judge(self._levels, time)

    def note_work(self) -> None:
        """A job or a repair has ended. If the readings then show a step, it was an adjustment."""
        if self._work is None and self._levels is not None and self.level is not None:
            self._work = _Work(self.level, self._recent)

    def accept(self) -> None:
        """Take the present level as usual, and forget the drift that led to it."""
        if self.drift is not None and self._levels is not None and self.level is not None:
            self._levels.start_anew(self._recent[-1][0], self.level, self.drift.onset)
            self.drift = None

    def forecast(self, confidence: float = 0.9) -> Passage | None:
        """Instants. There is one during a drift, or once a good part of the margin is used."""
        if (
            self._levels is None
            or self._work
            or not (self.drift or (self.margin_used or 0) >= _FORECAST_FROM)
        ):
            return None
        limit = self.drift.limit if self.drift else self._limit_on(self._standing()[0])
        return (
            None
            if self.passed_limit is not None
            else time_to_limit(*self._levels.recent(), limit, confidence)
        )

    @property
    def _is_sparse(self) -> bool:
        return self._recent[-1][0] - self._recent[0][0] > _FRESH

    def _standing(self) -> tuple[int, float, float]:
        """The level's side of the usual range, as a sign, and how far from it the level and the limit are."""
        levels, level = self._levels, self.level
        assert levels is not None
        assert level is not None
        if 2 * level > levels.lowest + levels.highest:
            return 1, level - levels.highest, self._upper - levels.highest
        return -1, levels.lowest - level, levels.lowest - self._lower

    def _limit_on(self, side: int) -> float:
        return self._upper if side > 0 else self._lower

    def _threshold(self, levels: Levels, room: float) -> float:
        """One step of the rounding is no drift, unless it takes half the room."""
        known = min(levels.usual_days / _SEASONS_KNOWN_DAYS, 1.0)
        most, widths = (new + (old - new) * known for new, old in (_MOST_ROOM, _WIDTHS))
        width = levels.highest - levels.lowest
        rise = max(min(widths * width, most * room), _LEAST_ROOM * room, min(_LEAST_WIDTHS * width, room / 3))
        caution = _SPARSE_CAUTION if self._is_sparse else 1.0
        return max(caution * rise, min(1.01 * self._grain, 0.49 * room))

    def _judge(self, levels: Levels, time: int) -> None:
        if self.drift is not None:
            side, excess, room = self._standing()
            if self._limit_on(side) == self.drift.limit and excess > _LEAST_ROOM / 2 * room:
                return
            self.drift = None
        levels.ripen(time)
        side, excess, room = self._standing()
        is_watched = excess > 0 and 0 < room < math.inf and levels.usual_days >= _LEAST_USUAL_DAYS
        if is_watched and excess > self._threshold(levels, room):
            self.drift = Drift(levels.exclude_drift(side), time, self._limit_on(side))

    def _follow_work(self, work: _Work, time: int, value: float) -> None:
        """A step away from trouble ends it at once. It takes three readings to move the usual range."""
        levels = self._levels
        assert levels is not None
        work.readings.append((time, value))
        level, trouble = _median(work.readings), self.drift.limit if self.drift else self.passed_limit
        step, room = level - work.level, min(self._upper - levels.highest, levels.lowest - self._lower)
        # Between readings that are far apart, a drift looks like a step. But it does not lead back.
        is_back = abs(level - (middle := (levels.lowest + levels.highest) / 2)) < abs(work.level - middle)
        is_abrupt = (
            work.readings[0][0] - work.read_at <= _ABRUPT and abs(step) > 2 * work.spread and trouble is None
        )
        least = max(
            self._threshold(levels, room) if 0 < room < math.inf else 0, (levels.highest - levels.lowest) / 2
        )
        if not (work.has_ended_the_trouble or (abs(step) > least and (is_back or is_abrupt))):
            self._work = None
            return
        if trouble is not None and step * (trouble - middle) < 0 and not work.has_ended_the_trouble:
            onset = self.drift.onset if self.drift else levels.exclude_drift(-1 if step > 0 else 1)
            levels.start_anew(time, middle, onset)
            self.drift, work.has_ended_the_trouble = None, True
        if work.has_ended_the_trouble or len(work.readings) == _FEWER_READINGS:
            self._recent = work.readings.copy()
        if len(work.readings) == _FEWER_READINGS:
            since = (
                levels.exclude_drift(-1 if step > 0 else 1)
                if is_back and not work.has_ended_the_trouble
                else time
            )
            levels.start_anew(time, level, self.drift.onset if self.drift else since)
            self.drift = self._work = None


def _median(readings: list[tuple[int, float]]) -> float:
    values = sorted([value for _, value in readings])
    return (values[len(values) // 2] + values[(len(values) - 1) // 2]) / 2
