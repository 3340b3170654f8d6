"""The geometry of every chart. templates/charts.html draws it, and so escapes every name.

Positions are percentages of the plot, from its left and its top. Size is bounded for any history.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import NamedTuple, Protocol

from radiowatch.engine.accounting.spans import Span
from radiowatch.engine.accounting.states import MAINTENANCE, REPAIR, UNKNOWN, UP, State
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.model.records import Gap
from radiowatch.model.times import SECOND, datetime_of, instant_of
from radiowatch.present.clock import Clock
from radiowatch.state.traces import Reading

_GRAIN = 0.2
"""What lies closer than this is drawn as one, so a chart has at most 500 columns."""

_LAST_TICK = 95  # a label further right would leave the plot
_MINUTE = 60 * SECOND
_DAY = 1440 * _MINUTE
_ROUND_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


class Tick(NamedTuple):
    at: float
    label: str


class Bar(NamedTuple):
    """The style's outline keeps a bar of no width visible."""

    left: float
    width: float


class TimeAxis(NamedTuple):
    start: int
    end: int
    clock: Clock

    def x(self, instant: int) -> float:
        share = (instant - self.start) / max(self.end - self.start, 1)
        return round(100 * min(max(share, 0), 1), 2)

    def column(self, instant: int) -> int:
        return round(self.x(instant) / _GRAIN)

    def meets(self, start: int, end: int) -> bool:
        return end >= self.start and start <= self.end

    def bars(self, stretches: Iterable[tuple[int, int]]) -> list[Bar]:
        """Stretches too close to tell apart are joined."""
        edges: list[tuple[float, float]] = []
        for start, end in sorted(stretch for stretch in stretches if self.meets(*stretch)):
            left, right = self.x(start), self.x(end)
            if edges and left - edges[-1][1] < _GRAIN:
                left, reached = edges.pop()
                right = max(reached, right)
            edges.append((left, right))
        return [Bar(left, round(right - left, 2)) for left, right in edges]

    def ticks(self, most: int = 8) -> list[Tick]:
        """At round local times: years, months, days, hours or minutes, whichever suits the length."""
        rounds = self._times_of_day(most) if self.end - self.start <= 3 * _DAY else self._midnights()
        inside = [(at, pattern) for at, pattern in rounds if self.start <= at < self.end]
        return [
            Tick(self.x(at), self.clock.written(at, pattern))
            for at, pattern in inside[:: math.ceil(len(inside) / most) or 1]
            if self.x(at) <= _LAST_TICK
        ]

    def _midnights(self) -> list[tuple[int, str]]:
        first, last = self._day_of(self.start), self._day_of(self.end)
        years, length = range(first.year, last.year + 1), (last - first).days
        if length > 3 * 365:
            days, pattern = [date(year, 1, 1) for year in years], "%Y"
        elif length > 80:
            days, pattern = [date(year, month, 1) for year in years for month in range(1, 13)], "%b %Y"
        else:
            days, pattern = [first + timedelta(days=day) for day in range(length + 1)], "%d %b"
        return [(self._midnight(day), pattern) for day in days]

    def _times_of_day(self, most: int) -> list[tuple[int, str]]:
        least = (self.end - self.start) / most / _MINUTE
        step = _MINUTE * next((minutes for minutes in _ROUND_MINUTES if minutes >= least), 1440)
        return [
            (at, "%d %b" if at == self._midnight(self._day_of(at)) else "%H:%M")
            for at in range(self._midnight(self._day_of(self.start)), self.end, step)
        ]

    def _day_of(self, instant: int) -> date:
        return datetime_of(instant, self.clock.zone).date()

    def _midnight(self, day: date) -> int:
        return instant_of(datetime.combine(day, time()), self.clock.zone)


class Scale(NamedTuple):
    """From one round number to another."""

    step: float
    steps: int
    base: float = 0

    @classmethod
    def reaching(cls, largest: float, least_step: float = 0) -> Scale:
        rough = (largest or 1) / 4
        power = 10.0 ** math.floor(math.log10(rough))
        step = max(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough), least_step)
        return cls(step, max(math.ceil(largest / step), 1))

    @classmethod
    def down_from(cls, top: float, least: float) -> Scale:
        step, steps, _ = cls.reaching(top - least)
        return cls(step, steps, top - step * steps)

    @classmethod
    def between(cls, least: float, largest: float) -> Scale:
        """With some room beyond both."""
        room = (largest - least) / 20 or abs(least) / 100 or 1
        step = cls.reaching(largest - least + 2 * room).step
        first = math.floor((least - room) / step)
        return cls(step, math.ceil((largest + room) / step) - first, first * step)

    def y(self, value: float) -> float:
        return round(100 - 100 * (value - self.base) / (self.step * self.steps), 2)

    def ticks(self) -> list[Tick]:
        values = (self.base + index * self.step for index in range(self.steps + 1))
        return [Tick(self.y(value), f"{round(value, 12) or 0:,.10g}") for value in values]


class Lane(NamedTuple):
    """The time that was spent in one state."""

    state: State
    seconds: float
    bars: list[Bar]


def lanes(spans: Sequence[Span], axis: TimeAxis) -> list[Lane]:
    """Repair comes last, to be drawn on top where lanes share a strip."""
    found = []
    for state in (UP, UNKNOWN, MAINTENANCE, REPAIR):
        stretches = [
            (max(span.start, axis.start), min(span.end, axis.end))
            for span in spans
            if span.state is state and axis.meets(span.start, span.end)
        ]
        if stretches or state is not UNKNOWN:
            found.append(
                Lane(state, sum(end - start for start, end in stretches) / SECOND, axis.bars(stretches))
            )
    return found


def gap_bars(gaps: Iterable[Gap], axis: TimeAxis) -> list[Bar]:
    """A gap whose beginning is unknown is marked where it was found."""
    return axis.bars((gap.time if gap.since is None else gap.since, gap.time) for gap in gaps)


class Line(NamedTuple):
    style: str
    """A class in the style sheet."""
    path: str
    """For SVG, in a box of 100 by 100."""
    title: str = ""


class Axis(Protocol):
    def ticks(self, most: int = 8) -> list[Tick]: ...


class LineChart(NamedTuple):
    axis: Axis
    scale: Scale
    lines: list[Line]
    onset: Tick | None
    raised: Tick | None


def _line_chart(axis: TimeAxis, scale: Scale, lines: list[Line], marked: Alarm | None) -> LineChart:
    def mark(word: str, instant: int) -> Tick | None:
        label = f"{word} {axis.clock.day(instant)}"
        return Tick(axis.x(instant), label) if axis.meets(instant, instant) else None

    if marked is None:
        return LineChart(axis, scale, lines, None, None)
    return LineChart(axis, scale, lines, mark("onset", marked.onset), mark("alarm", marked.raised_at))


def staircase(steps: Iterable[tuple[float, float]], scale: Scale, end: float = 100) -> str:
    """The path of a running count, from each position at which it rises and the value that it reaches."""
    counts = {round(x / _GRAIN): count for x, count in steps}
    return (
        "M0 100"
        + "".join(f"H{column * _GRAIN:g}V{scale.y(n):g}" for column, n in counts.items())
        + f"H{end:g}"
    )


def failure_count(failures: Sequence[int], marked: Alarm | None, axis: TimeAxis) -> LineChart:
    """`failures` are instants, in time order."""
    scale = Scale.reaching(len(failures), least_step=1)
    path = staircase(((axis.x(instant), count) for count, instant in enumerate(failures, 1)), scale)
    return _line_chart(axis, scale, [Line("failures", path)], marked)


def against_peers(failures: Sequence[int], alarm: Alarm, clock: Clock) -> LineChart:
    """The item's failures since this alarm's onset, and what its peers would have had until the alarm."""
    assert alarm.peers is not None
    axis, counted = TimeAxis(alarm.onset, clock.now, clock), bisect_right(failures, alarm.raised_at)
    chart = failure_count(failures[max(counted - alarm.peers.failures, 0) :], alarm, axis)
    expected = f"M0 100L{axis.x(alarm.raised_at):g} {chart.scale.y(alarm.peers.expected_failures):g}"
    return chart._replace(lines=[Line("threshold", expected), *chart.lines])


class Evidence(NamedTuple):
    chart: LineChart
    """It marks the latest of the alarms that stood in the period."""
    first_threshold_y: float
    alarmed: list[Bar]
    alarm_count: int


def evidence(readings: Sequence[Reading], alarms: Sequence[Alarm], axis: TimeAxis) -> Evidence | None:
    """None if no failure falls in the period. Each column keeps the reading nearest to an alarm."""
    inside = (reading for reading in readings if axis.meets(reading.time, reading.time))
    kept = [
        max(column, key=lambda reading: reading.statistic - reading.threshold)
        for _, column in groupby(inside, key=lambda reading: axis.column(reading.time))
    ]
    if not kept:
        return None
    scale = Scale.reaching(max(max(reading.statistic, reading.threshold) for reading in kept))
    points = [f"{axis.x(reading.time):g} {scale.y(reading.statistic):g}" for reading in kept]
    # Each reading's threshold has held since the reading before it.
    steps = "".join(f"V{scale.y(reading.threshold):g}H{axis.x(reading.time):g}" for reading in kept)
    first_threshold_y = scale.y(kept[0].threshold)
    lines = [
        Line("threshold", f"M0 {first_threshold_y:g}{steps}H100"),
        Line("statistic", "M" + "L".join(points)),
        Line("readings", "".join(f"M{point}h0" for point in points)),
    ]

    def stood(alarm: Alarm) -> tuple[int, int]:
        return alarm.raised_at, axis.end if alarm.ended_at is None else alarm.ended_at

    alarms = [alarm for alarm in alarms if axis.meets(*stood(alarm))]
    chart = _line_chart(axis, scale, lines, alarms[-1] if alarms else None)
    return Evidence(chart, first_threshold_y, axis.bars(map(stood, alarms)), len(alarms))


class Block(NamedTuple):
    state: State
    top: float
    height: float


class Column(NamedTuple):
    bar: Bar
    blocks: list[Block]


class ColumnChart(NamedTuple):
    scale: Scale
    columns: list[Column]


def stacked_columns(amounts: Sequence[Mapping[State, float]]) -> ColumnChart:
    """A column for each mapping of states to amounts, with the first state at the bottom."""
    scale, slot = Scale.reaching(max(sum(one.values()) for one in amounts)), 100 / len(amounts)
    columns = []
    for index, by_state in enumerate(amounts):
        blocks, reached = [], 0.0
        for state, amount in by_state.items():
            reached += amount
            blocks.append(Block(state, scale.y(reached), round(100 - scale.y(amount), 2)))
        columns.append(Column(Bar(round(slot * (index + 0.2), 2), round(slot * 0.6, 2)), blocks))
    return ColumnChart(scale, columns)
