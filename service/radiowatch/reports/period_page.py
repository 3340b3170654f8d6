"""A period's report as one HTML page that needs no other file."""

from radiowatch.engine.describe import Json
from radiowatch.present.charts import Lane, TimeAxis, lanes, stacked_columns
from radiowatch.present.clock import Clock
from radiowatch.reports.coverage import cautions, extent
from radiowatch.reports.period_report import Level, Report
from radiowatch.reports.rendering import LISTED, STRIPS, render


def period_page(report: Report) -> str:
    period, result = report.period, report.result
    axis = TimeAxis(period.start, period.end, Clock(result["as_of"], period.zone))
    judged = [row for row in (*result["facilities"], *result["items"]) if row["target_met"] is not None]
    hours_lost = [
        {state: part[f"{state}_seconds"] / 3600 for state in ("repair", "maintenance")}
        for part in result["parts"]
    ]
    return render(
        "period",
        axis.clock,
        report=result,
        title=period.title,
        extent=extent(result, period.zone),
        cautions=list(cautions(result, period.zone)),
        judged=judged,
        missed=sorted((row for row in judged if not row["target_met"]), key=lambda row: row["availability"]),
        downtime=stacked_columns(hours_lost),
        axis=axis,
        facility_strips=_strips(report, axis, "facility", result["facilities"]),
        item_strips=_strips(report, axis, "item", result["items"]),
        outages=_weightiest(result["outages"]),
    )


def _strips(report: Report, axis: TimeAxis, level: Level, rows: list[Json]) -> list[tuple[str, list[Lane]]]:
    worst = sorted(rows, key=lambda row: (-row["repair_seconds"], -row["maintenance_seconds"]))[:STRIPS]
    return [(row[level], lanes(report.spans[level, row[level]], axis)) for row in worst]


def _weightiest(outages: list[Json]) -> list[Json]:
    """Those that fit, in time order. Facilities win over items, failures over maintenance, then length."""
    ranks = [("item" in one, one["kind"] != "failure", -one["seconds_in_period"]) for one in outages]
    return [outages[index] for index in sorted(sorted(range(len(ranks)), key=ranks.__getitem__)[:LISTED])]
