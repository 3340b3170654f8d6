"""An item's availability, Kd and Ku over time, each over its window and with its limits."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from radiowatch.engine.accounting.ledger import Ledger
from radiowatch.engine.accounting.totals import Totals
from radiowatch.engine.accounting.windows import ALL_TIME, Window
from radiowatch.engine.alarms.limits import Limit
from radiowatch.engine.subjects.item import ItemStatus
from radiowatch.present.charts import Line, LineChart, Scale, TimeAxis
from radiowatch.present.wording import RATIO_TITLES

_POINTS = 240

Curve = list[tuple[float, float | None]]
"""Positions on the time axis, each with a ratio if there is one."""


class RollingChart(NamedTuple):
    indicator: str
    window: str
    chart: LineChart
    limits: list[tuple[str, str, float]]
    """Each with its style, its title and its present value."""


def usual_window(item: ItemStatus) -> Window:
    return next(iter(item.policy.accounting.windows.calendar), ALL_TIME)


def rolling_charts(item: ItemStatus, axis: TimeAxis) -> Iterator[RollingChart]:
    """One for each window over which an indicator has limits, or else for the first calendar window."""
    limits = {name: [one for one in item.policy.limits if one.indicator == name] for name in RATIO_TITLES}
    windows = {
        name: list(dict.fromkeys(one.window for one in own)) or [usual_window(item)]
        for name, own in limits.items()
    }
    series = _totals_over(item, {window for each in windows.values() for window in each}, axis)
    for name, each in windows.items():
        target = item.policy.settings.availability_target if name == "availability" else None
        for window in each:
            own = [one for one in limits[name] if one.window == window]
            yield _chart(name, window, series[window], own, target, axis)


def _totals_over(
    item: ItemStatus, windows: set[Window], axis: TimeAxis
) -> dict[Window, list[tuple[float, Totals]]]:
    ledger, remaining = Ledger(item.policy.accounting.windows), item.timeline.transitions()[::-1]
    series: dict[Window, list[tuple[float, Totals]]] = {window: [] for window in windows}
    for step in range(_POINTS + 1):
        time = axis.start + (axis.end - axis.start) * step // _POINTS
        while remaining and remaining[-1].time <= time:
            ledger.book(remaining.pop())
        for window, points in series.items():
            points.append((axis.x(time), ledger.totals(time, window)))
    return series


def _chart(
    indicator: str,
    window: Window,
    series: Sequence[tuple[float, Totals]],
    limits: Sequence[Limit],
    target: float | None,
    axis: TimeAxis,
) -> RollingChart:
    bounds: list[tuple[str, str, Curve]] = [
        (one.level, limit_title(one), [(x, one.bound(totals)) for x, totals in series]) for one in limits
    ]
    if target is not None:
        bounds.append(("target", "target", [(0, target), (100, target)]))
    own: Curve = [(x, getattr(totals, indicator)) for x, totals in series]
    curves = [*((f"limit {style}", curve) for style, _, curve in bounds), ("statistic", own)]
    values = [100 * value for _, curve in curves for _, value in curve if value is not None]
    if indicator == "downtime_ratio":
        scale = Scale.reaching(max(values, default=0))
    else:
        scale = Scale.down_from(100, min(values, default=100))
    lines = [Line(style, _path(curve, scale)) for style, curve in curves]
    present = [(style, title, curve[-1][1] or 0) for style, title, curve in bounds]
    return RollingChart(indicator, window.name, LineChart(axis, scale, lines, None, None), present)


def limit_title(limit: Limit) -> str:
    return f"{limit.level} {'control limit' if limit.detector == 'control_limit' else 'limit'}"


def _path(curve: Curve, scale: Scale) -> str:
    """It breaks off where there is no figure."""
    path, is_drawing = [], False
    for x, value in curve:
        if value is not None:
            path.append(f"{'L' if is_drawing else 'M'}{x:g} {scale.y(100 * value):g}")
        is_drawing = value is not None
    return "".join(path)
