"""The analysis, the period report and the comparison, each as one HTML page that needs no other file."""

from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from itertools import islice
from typing import NamedTuple

from radiowatch.engine.accounting.causes import summed
from radiowatch.engine.accounting.spans import spans_of
from radiowatch.engine.accounting.states import FAILURE, MAINTENANCE, REPAIR
from radiowatch.engine.accounting.totals import pooled
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.alarms.twins import TWINS
from radiowatch.engine.figures import FacilityFigures, ItemFigures
from radiowatch.present.charts import Lane, LineChart, TimeAxis, failure_count, lanes, stacked_columns
from radiowatch.present.clock import Clock
from radiowatch.present.comparison import explanations, finding
from radiowatch.present.coverage import cautions, extent, fleet_cautions, quality_lines, reach
from radiowatch.present.cumulative_chart import cumulative_chart
from radiowatch.present.ranking import Ranked, concerns_now, concerns_of_period, stand_out, worst_first
from radiowatch.present.templating import fill
from radiowatch.reports.analysis import Analysis
from radiowatch.reports.comparison import Comparison
from radiowatch.reports.cumulative import ServiceLife, service_life
from radiowatch.reports.period import Period
from radiowatch.reports.period_report import Report, Row
from radiowatch.state.outages import Outage
from radiowatch.state.view import View

LISTED = 2000
"""The most outages, alarms or other records in one table. Items are always listed in full."""
_STRIPS = 30
"""The most timelines in one plot."""
_CURVES, _GROUP_CHARTS = 12, 6


class Strip(NamedTuple):
    name: str
    lanes: list[Lane]


class Curve(NamedTuple):
    """An item's failures so far, against time, with its latest alarm of a rising rate."""

    item: str
    chart: LineChart
    alarm: Alarm | None


def analysis_page(analysis: Analysis) -> str:
    view, now = analysis.view, analysis.view.now
    starts = {
        name: at for name, item in view.items.items() if (at := item.timeline.observed_from) is not None
    }
    axis = TimeAxis(min(starts.values(), default=now), now, Clock.of(view.config, now))
    rises = {alarm.name: alarm for alarm in analysis.alarms if alarm.scope == "item" and alarm.kind in TWINS}
    failed = sorted(
        (item for item in analysis.items if item.totals.failures),
        key=lambda item: (item.status.name not in rises, -item.totals.failures),
    )

    def curve(name: str) -> Curve:
        failures = [one.time for one in view.items[name].timeline.transitions() if one.fault is FAILURE]
        chart = failure_count(failures, rises.get(name), axis._replace(start=starts[name]))
        return Curve(name, chart, rises.get(name))

    @cache
    def life(name: str) -> ServiceLife:
        return service_life(view.items[name], now)

    def strips(rows: Sequence[ItemFigures | FacilityFigures]) -> list[Strip]:
        worst = [row.status for row in sorted(rows, key=lambda row: -row.totals.repair)[:_STRIPS]]
        return [
            Strip(one.name, lanes(list(spans_of(one.timeline.transitions(), now)), axis)) for one in worst
        ]

    ranked, by_name = worst_first(view.items.values(), view), {one.status.name: one for one in analysis.items}
    worse = stand_out(ranked)
    charted = _worst_groups(ranked, view)
    return _document(
        "analysis",
        view,
        axis,
        analysis=analysis,
        fleet=pooled(item.totals for item in analysis.items),
        quality=next(quality_lines(analysis.quality)),
        cautions=list(fleet_cautions(analysis.quality.fleet)),
        risen=len(rises),
        by_cause=summed(item.by_cause for item in analysis.items),
        concerns=concerns_now(ranked, view),
        items=[by_name[row.item.name] for row in ranked],
        cumulatives={
            name: cumulative_chart([*map(life, members)], worse) for name, members in charted.items()
        },
        curves=[curve(item.status.name) for item in failed[:_CURVES]],
        item_strips=strips(analysis.items),
        facility_strips=strips(analysis.facilities),
    )


def period_page(report: Report) -> str:
    period = report.period
    axis = TimeAxis(period.start, period.end, Clock(report.view.now, period.zone))
    judged = [row for row in (*report.facilities, *report.items) if row.target_met is not None]
    hours_lost = [
        {REPAIR: part.repair_seconds / 3600, MAINTENANCE: part.maintenance_seconds / 3600}
        for part in report.parts.values()
    ]

    def strips(rows: Sequence[Row]) -> list[Strip]:
        worst = sorted(rows, key=lambda row: (-row.totals.repair, -row.totals.maintenance))[:_STRIPS]
        return [Strip(row.subject.name, lanes(row.spans, axis)) for row in worst]

    return _document(
        "period",
        report.view,
        axis,
        report=report,
        extent=extent(report),
        reach=reach(report),
        cautions=list(cautions(report)),
        judged=judged,
        concerns=concerns_of_period(report),
        missed=sorted(
            (row for row in judged if not row.target_met), key=lambda row: row.totals.availability or 0
        ),
        alarms_raised=sum(period.holds(alarm.raised_at) for alarm in report.alarms),
        part_labels=_part_labels(period),
        downtime=stacked_columns(hours_lost),
        facility_strips=strips(report.facilities),
        item_strips=strips(report.items),
        outages=_weightiest(report.outages),
    )


def comparison_page(comparison: Comparison) -> str:
    view = comparison.view
    return _document(
        "comparison",
        view,
        TimeAxis(comparison.before.start, view.now, Clock.of(view.config, view.now)),
        comparison=comparison,
        finding=finding(comparison),
        explanations=list(explanations(comparison)),
    )


def _part_labels(period: Period) -> list[str]:
    """The number of each day, or as many months as there is room for."""
    if period.unit == "day":
        return [str(int(part[-2:])) for part in period.parts]
    step = (len(period.parts) + 11) // 12
    return ["" if index % step else part for index, part in enumerate(period.parts)]


def _worst_groups(ranked: Sequence[Ranked], view: View) -> dict[str, Sequence[str]]:
    """Each with its members, in the order of its worst one. With no groups, the fleet counts as one."""
    of_several = {name for name, group in view.groups.items() if group.members[1:]}
    names = dict.fromkeys(name for row in ranked for name in row.item.groups if name in of_several)
    worst: dict[str, Sequence[str]] = {
        name: view.groups[name].members for name in islice(names, _GROUP_CHARTS)
    }
    return worst or ({"All items": [*view.items]} if ranked[1:] else {})


def _weightiest(outages: Sequence[Outage]) -> list[Outage]:
    """Those that fit, in time order. Facilities win over items, failures over maintenance, then length."""
    ranks = [(one.subject.scope == "item", one.state is not REPAIR, -one.booked_in_period) for one in outages]
    return [outages[index] for index in sorted(sorted(range(len(ranks)), key=ranks.__getitem__)[:LISTED])]


def _document(template: str, view: View, axis: TimeAxis, **values: object) -> str:
    """It stands alone, so it links to no page."""
    shared = {"links": None, "version": version("radiowatch"), "LISTED": LISTED, "axis": axis, "view": view}
    return fill(f"reports/{template}.html", axis.clock, **shared, **values)
