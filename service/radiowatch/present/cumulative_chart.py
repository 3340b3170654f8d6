"""A group's mean cumulative failures, with each member's own curve over it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from radiowatch.model.durations import UNIT_SECONDS
from radiowatch.model.times import micros
from radiowatch.present.charts import Line, LineChart, Scale, Tick, staircase
from radiowatch.reports.cumulative import ServiceLife, mean_cumulative_failures

MOST_CURVES = 60
_MOST_NAMED = 6


class AgeAxis(NamedTuple):
    """From 0 to a round number of years, days or hours."""

    unit: str
    scale: Scale

    @classmethod
    def reaching(cls, length: int) -> AgeAxis:
        unit = next((unit for unit in "yd" if length >= 2 * micros(UNIT_SECONDS[unit])), "h")
        return cls(unit, Scale.reaching(length / micros(UNIT_SECONDS[unit])))

    def x(self, age: int) -> float:
        return round(100 - self.scale.y(age / micros(UNIT_SECONDS[self.unit])), 2)

    def ticks(self, most: int = 8) -> list[Tick]:
        """Its scale has few enough for any chart."""
        return [Tick(100 - tick.at, f"{tick.label} {self.unit}") for tick in self.scale.ticks()[:-1]]


class Cumulative(NamedTuple):
    chart: LineChart
    members: int
    drawn: int
    marked: list[str]
    """The names of the curves that stand out, the highest first."""


def cumulative_chart(lives: Sequence[ServiceLife], marked: Collection[str]) -> Cumulative | None:
    """None if nothing has failed. A large group shows its marked members, then those that failed most."""
    if not (mean := mean_cumulative_failures(lives)):
        return None
    drawn = sorted(lives, key=lambda life: (life.item not in marked, -len(life.failures), life.item))[
        :MOST_CURVES
    ]
    named = [life.item for life in drawn[:_MOST_NAMED] if life.item in marked]
    longest = max(life.length for life in lives)
    axis = AgeAxis.reaching(longest)
    scale = Scale.reaching(max(mean[-1][1], *(len(life.failures) for life in drawn)), least_step=1)

    def line(style: str, steps: Sequence[tuple[int, float]], length: int, title: str) -> Line:
        return Line(
            style, staircase(((axis.x(age), count) for age, count in steps), scale, axis.x(length)), title
        )

    lines = [line("mean", mean, longest, "The group's mean")]
    for life in reversed(drawn):
        steps = [(age, count) for count, age in enumerate(life.failures, 1)]
        lines.append(line("member worse" if life.item in named else "member", steps, life.length, life.item))
    return Cumulative(LineChart(axis, scale, lines, None, None), len(lives), len(drawn), named)
