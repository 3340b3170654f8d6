"""A parameter's readings, with its usual range, its limits, the onset of a drift and the forecast."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from radiowatch.engine.watchers.findings import LimitAt, ParameterStatus
from radiowatch.model.records import Event
from radiowatch.present.charts import Line, LineChart, Scale, Tick, TimeAxis

_LEAST_SPAN = 7 * 86400 * 1_000_000


def parameter_chart(one: ParameterStatus, readings: Sequence[Event], period: TimeAxis) -> LineChart:
    """`readings` are the item's, in time order. The axis goes on into the future as far as the forecast."""
    clock, limit_at = period.clock, one.forecast_at(period.clock.now)
    points = [
        (each.time, each.values[one.name]) for each in readings if each.values and one.name in each.values
    ]
    start = min(max(period.start, points[0][0] if points else period.start), period.end - _LEAST_SPAN)
    ahead = max((limit_at.latest or limit_at.expected) - clock.now, 0) if limit_at else 0
    axis = TimeAxis(start, clock.now + round(1.1 * min(ahead, clock.now - start)), clock)
    points = [point for point in points if point[0] >= start]
    limits = [limit for limit in (one.settings.lower, one.settings.upper) if limit is not None]
    values = [value for _, value in points]
    # One wild reading must not flatten the rest, so it is drawn at the edge.
    wanted = [*limits, *(one.usual or ()), one.value if one.level is None else one.level]
    scale = Scale.between(*_bulk_of(values, wanted))
    lines = [Line("limit critical", f"M0 {scale.y(limit):g}H100") for limit in limits]
    if one.usual is not None:
        lines.insert(0, Line("usual", "M0 {:g}H100V{:g}H0z".format(*map(scale.y, one.usual))))
    lines.append(Line("measured", "".join(_dots(points, axis, scale))))
    if limit_at:
        lines += _forecast(one, limit_at, axis, scale)
    has_onset = one.onset is not None and axis.meets(one.onset, one.onset)
    onset = Tick(axis.x(one.onset), f"onset {clock.day(one.onset)}") if has_onset and one.onset else None
    return LineChart(axis, scale, lines, onset, Tick(axis.x(clock.now), "now") if ahead else None)


def _bulk_of(values: list[float], wanted: list[float]) -> tuple[float, float]:
    values, cut = sorted(values), len(values) // 100
    shown = [*wanted, *values[cut : cut + 1], *values[-cut - 1 :][:1]]
    return min(shown), max(shown)


def _dots(points: Sequence[tuple[int, float]], axis: TimeAxis, scale: Scale) -> Iterator[str]:
    """Of each column, the least and the greatest."""
    for _, column in groupby(points, lambda point: axis.column(point[0])):
        together = sorted(column, key=lambda point: point[1])
        for time, value in dict.fromkeys((together[0], together[-1])):
            yield f"M{axis.x(time):g} {min(max(scale.y(value), 0), 100):g}h0"


def _forecast(one: ParameterStatus, limit_at: LimitAt, axis: TimeAxis, scale: Scale) -> list[Line]:
    """A wedge from the present level to the interval on the limit. The plot's edge cuts it off."""
    assert one.level is not None
    assert one.limit_ahead is not None
    level, limit = scale.y(one.level), scale.y(one.limit_ahead)

    def toward(time: int | None) -> str:
        share = 0 if time is None else min((axis.end - one.read_at) / max(time - one.read_at, 1), 1)
        return f"{100 if time is None else axis.x(time):g} {level + share * (limit - level):g}"

    now = f"M{axis.x(one.read_at):g} {level:g}"
    corner = f"L100 {limit:g}" if limit_at.earliest < axis.end < (limit_at.latest or axis.end + 1) else ""
    return [
        Line("interval", f"{now}L{toward(limit_at.earliest)}{corner}L{toward(limit_at.latest)}z"),
        Line("forecast", f"{now}L{toward(limit_at.expected)}"),
    ]
