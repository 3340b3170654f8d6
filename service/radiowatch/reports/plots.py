"""The geometry of the plots. The templates draw it, and so escape every name.

Positions are percentages of a plot's width or height.
"""

import math
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from radiowatch.engine.spans import Span
from radiowatch.engine.totals import MAINTENANCE, REPAIR, UP
from radiowatch.model.times import datetime_of, instant_of

STRIPS = 30
"""The most timelines in one plot."""

_NARROWEST = 0.25  # so that an outage of a minute shows in a year
_MOST_TICKS = 8
_STATES = {UP: "up", MAINTENANCE: "maintenance", REPAIR: "repair"}


class Tick(NamedTuple):
    at: float
    label: str


class Run(NamedTuple):
    state: str
    left: float
    width: float


class TimeAxis(NamedTuple):
    start: int
    end: int
    zone: tzinfo

    def place(self, instant: int) -> float:
        share = (instant - self.start) / max(self.end - self.start, 1)
        return round(100 * min(max(share, 0), 1), 2)

    def ticks(self, most: int = _MOST_TICKS) -> list[Tick]:
        """At local midnights: of years, months or days, whichever suits the length."""
        first, last = (datetime_of(instant, self.zone).date() for instant in (self.start, self.end))
        years, length = range(first.year, last.year + 1), (last - first).days
        if length > 3 * 365:
            days, form = [date(year, 1, 1) for year in years], "%Y"
        elif length > 80:
            days, form = [date(year, month, 1) for year in years for month in range(1, 13)], "%b %Y"
        else:
            days, form = [first + timedelta(days=day) for day in range(length + 1)], "%d %b"
        instants = ((instant_of(datetime.combine(day, time()), self.zone), day) for day in days)
        ticks = [
            Tick(self.place(at), day.strftime(form)) for at, day in instants if self.start <= at < self.end
        ]
        return [tick for tick in ticks[:: math.ceil(len(ticks) / most) or 1] if tick.at < 92]

    def runs(self, spans: Sequence[Span]) -> list[Run]:
        """Repair comes last, to be drawn on top. Spans too close to tell apart are joined."""
        runs = []
        for state, name in _STATES.items():
            joined: list[list[float]] = []
            for span in (span for span in spans if span.state == state):
                left = min(self.place(span.start), 100 - _NARROWEST)
                right = max(self.place(span.end), left + _NARROWEST)
                if joined and left <= joined[-1][1]:
                    joined[-1][1] = right
                else:
                    joined.append([left, right])
            runs += [Run(name, left, round(right - left, 2)) for left, right in joined]
        return runs


class Scale(NamedTuple):
    """From 0 to a round number."""

    top: float
    ticks: list[Tick]


def scale_for(largest: float, least_step: float = 0) -> Scale:
    rough = (largest or 1) / 4
    power = 10.0 ** math.floor(math.log10(rough))
    step = max(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough), least_step)
    count = max(math.ceil(largest / step), 1)
    return Scale(count * step, [Tick(100 * i / count, f"{i * step:,.10g}") for i in range(count + 1)])


def staircase(axis: TimeAxis, instants: Iterable[int], top: float) -> str:
    """The SVG path of a running count, in a box of 100 by 100."""
    heights = {round(axis.place(instant) * 4) / 4: count for count, instant in enumerate(instants, 1)}
    steps = "".join(f"H{at:g}V{100 - 100 * count / top:.2f}" for at, count in heights.items())
    return f"M0 100{steps}H100"
