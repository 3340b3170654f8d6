"""The result of `analyze` as one HTML page that needs no other file."""

from typing import NamedTuple

from radiowatch.engine.alarms import RATE_UP, Alarm
from radiowatch.engine.describe import Json, describe_alarm, describe_totals
from radiowatch.engine.spans import spans_of
from radiowatch.engine.timeline import NEW_FAILURE
from radiowatch.engine.totals import pooled
from radiowatch.present.charts import LineChart, TimeAxis, lanes, staircases
from radiowatch.present.clock import Clock
from radiowatch.reports.course import facility_course, item_course
from radiowatch.reports.rendering import STRIPS, render
from radiowatch.state.quality import quality_lines
from radiowatch.state.replay import Replay

_CURVES = 12


class Curve(NamedTuple):
    """An item's failures so far, against time, with its latest alarm of a rising rate."""

    item: str
    chart: LineChart
    alarm: Json | None


def analysis_page(replayed: Replay, result: Json) -> str:
    """`result` is the `analysis_of` the same replay."""
    fleet, until, clock = replayed.fleet, replayed.until, Clock.of(replayed.config, replayed.until)
    starts = {
        name: at for name, item in fleet.items.items() if (at := item.timeline.observed_from) is not None
    }
    axis = TimeAxis(min(starts.values(), default=until), until, clock)
    rises = {
        alarm.name: alarm for alarm in replayed.alarms if alarm.scope == "item" and alarm.kind == RATE_UP
    }
    failed = sorted(
        (row for row in result["items"] if row["failures"]),
        key=lambda row: (row["item"] not in rises, -row["failures"]),
    )
    strips = {}
    for level, rows, course_of in (
        ("item", result["items"], item_course),
        ("facility", result["facilities"], facility_course),
    ):
        worst = [row[level] for row in sorted(rows, key=lambda row: -row["repair_seconds"])[:STRIPS]]
        strips[f"{level}_strips"] = [
            (name, lanes(list(spans_of(course_of(replayed, name).changes, until)), axis)) for name in worst
        ]
    return render(
        "analysis",
        clock,
        result=result,
        fleet=describe_totals(pooled(item.timeline.totals(until) for item in fleet.items.values())),
        confidence=replayed.config.confidence,
        merge_gap=replayed.config.merge_gap,
        quality=next(quality_lines(result["quality"])),
        risen=len(rises),
        curves=[
            _curve(replayed, name, axis._replace(start=starts[name]), rises.get(name))
            for name in (row["item"] for row in failed[:_CURVES])
        ],
        axis=axis,
        **strips,
    )


def _curve(replayed: Replay, name: str, axis: TimeAxis, alarm: Alarm | None) -> Curve:
    failures = [
        change.time for change in item_course(replayed, name).changes if change.outcome == NEW_FAILURE
    ]
    described = None if alarm is None else describe_alarm(alarm, replayed.until, replayed.config)
    return Curve(name, staircases([("failures", failures)], alarm, axis), described)
