"""The geometry of the item page's charts, in percent of the plot. Its size is bounded for any history."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from radiowatch.engine.alarms import Alarm
from radiowatch.engine.spans import Span
from radiowatch.engine.totals import MAINTENANCE, REPAIR, UP
from radiowatch.engine.traces import Reading
from radiowatch.model.records import Gap
from radiowatch.model.times import SECOND
from radiowatch.web.pages.clock import Clock

_GRAIN = 0.2
"""What lies closer than this is drawn as one, so a chart has at most 500 columns."""

Bar = tuple[float, float]
"""Left edge and width. The style's outline keeps a bar of no width visible."""


class Axis(NamedTuple):
    start: int
    end: int

    def x(self, time: int) -> float:
        return min(max(100 * (time - self.start) / (self.end - self.start), 0), 100)

    def meets(self, start: int, end: int) -> bool:
        return end >= self.start and start <= self.end

    def bars(self, stretches: Iterable[tuple[int, int]]) -> list[Bar]:
        merged: list[list[float]] = []
        for start, end in sorted(stretch for stretch in stretches if self.meets(*stretch)):
            left, right = self.x(start), self.x(end)
            if merged and left - merged[-1][1] < _GRAIN:
                merged[-1][1] = max(merged[-1][1], right)
            else:
                merged.append([left, right])
        return [(round(left, 2), round(right - left, 2)) for left, right in merged]

    def ticks(self, clock: Clock) -> list[tuple[int, str]]:
        length = self.end - self.start
        pattern = "%Y-%m-%d" if length > 10 * 86400 * SECOND else "%b %d %H:%M"
        return [(x, clock.written(self.start + length * x // 100, pattern)) for x in range(0, 101, 25)]


class Lane(NamedTuple):
    state: str
    seconds: float
    bars: list[Bar]


class Evidence(NamedTuple):
    """Points have their y from the top."""

    statistic: list[tuple[float, float]]
    threshold: list[tuple[float, float]]
    top: float
    """The value at the top edge. The bottom edge is 0."""
    alarmed: list[Bar]
    alarm_count: int
    latest: Alarm | None
    """Of the alarms that stood in the period."""
    onset_x: float | None
    raised_x: float | None


def lanes(spans: Sequence[Span], axis: Axis) -> list[Lane]:
    found = []
    for state, name in ((UP, "up"), (REPAIR, "repair"), (MAINTENANCE, "maintenance")):
        stretches = [
            (max(span.start, axis.start), span.end)
            for span in spans
            if span.state == state and axis.meets(span.start, span.end)
        ]
        found.append(Lane(name, sum(end - start for start, end in stretches) / SECOND, axis.bars(stretches)))
    return found


def gap_bars(gaps: Iterable[Gap], axis: Axis) -> list[Bar]:
    """A gap whose beginning is unknown is marked where it was found."""
    return axis.bars((gap.time if gap.since is None else gap.since, gap.time) for gap in gaps)


def evidence(readings: Sequence[Reading], alarms: Sequence[Alarm], axis: Axis) -> Evidence | None:
    """None if no failure falls in the period. Each column keeps the reading nearest to an alarm."""
    inside = (reading for reading in readings if axis.meets(reading.time, reading.time))
    kept = [
        max(column, key=lambda reading: reading.statistic - reading.threshold)
        for _, column in groupby(inside, key=lambda reading: axis.x(reading.time) // _GRAIN)
    ]
    if not kept:
        return None
    top = float(int(1.1 * max(max(reading.statistic, reading.threshold) for reading in kept)) + 1)

    def point(time: int, value: float) -> tuple[float, float]:
        return round(axis.x(time), 2), round(100 - 100 * value / top, 1)

    def x_if_inside(time: int) -> float | None:
        return round(axis.x(time), 2) if axis.meets(time, time) else None

    def stood(alarm: Alarm) -> tuple[int, int]:
        return alarm.raised_at, axis.end if alarm.ended_at is None else alarm.ended_at

    alarms = [alarm for alarm in alarms if axis.meets(*stood(alarm))]
    latest = alarms[-1] if alarms else None
    # Each reading's threshold has held since the reading before it.
    starts = [axis.start, *(reading.time for reading in kept[:-1])]
    ends = [*starts[1:], axis.end]
    return Evidence(
        [point(reading.time, reading.statistic) for reading in kept],
        [
            point(time, reading.threshold)
            for reading, start, end in zip(kept, starts, ends, strict=True)
            for time in (start, end)
        ],
        top,
        axis.bars(map(stood, alarms)),
        len(alarms),
        latest,
        None if latest is None else x_if_inside(latest.onset),
        None if latest is None else x_if_inside(latest.raised_at),
    )
