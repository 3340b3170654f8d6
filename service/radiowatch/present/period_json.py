"""A period's report as JSON. Its fields are public, and docs/reference/report-formats.md lists them."""

from radiowatch.engine.accounting.totals import Totals
from radiowatch.model.records import Acknowledgement
from radiowatch.model.times import SECOND, datetime_of, rfc3339
from radiowatch.present.json_output import (
    Json,
    alarm_json,
    causes_json,
    continuity_json,
    doubt_json,
    fleet_quality_json,
    gap_json,
    peers_json,
    set_aside_json,
    time_json,
    totals_json,
)
from radiowatch.present.wording import outage_kind
from radiowatch.reports.outages import Spent
from radiowatch.reports.period_report import Pool, Report, Row
from radiowatch.state.outages import Outage


def period_json(report: Report) -> Json:
    period, basis, view = report.period, report.basis, report.view
    return {
        "period": period.name,
        "timezone": str(period.zone),
        "timezone_from": basis.timezone_from,
        "start": datetime_of(period.start, period.zone).isoformat(),
        "end": datetime_of(period.end, period.zone).isoformat(),
        "period_seconds": (period.end - period.start) // SECOND,
        "as_of": rfc3339(view.now),
        "as_of_from": basis.as_of_from,
        "complete": report.complete,
        "known_until": time_json(report.known_until),
        "issuer": view.config.reports.issuer,
        "selection": report.chosen.title,
        "files": list(basis.files),
        "refused_records": basis.refused,
        "quality": fleet_quality_json(report.quality) | {"doubts": list(map(doubt_json, report.doubts))},
        "set_aside": set_aside_json(view),
        "observed_from": time_json(view.config.since),
        "merge_gap_seconds": view.config.merge_gap,
        "fleet": _pool(report, report.fleet)
        | {"items_not_observed": report.items_not_observed}
        | causes_json(report.fleet.totals, report.by_cause)
        | _spent(report.spent),
        "parts": [_part(name, totals) for name, totals in report.parts.items()],
        "stations": [{"station": name, **_pool(report, pool)} for name, pool in report.stations.items()],
        "facilities": [_row(report, row, _members(report, row.subject.name)) for row in report.facilities],
        "items": [
            _row(
                report,
                row,
                {"peers": peers_json(report.peers.get(row.subject.name))}
                | causes_json(row.totals, row.by_cause)
                | _spent(row.spent),
            )
            for row in report.items
        ],
        "outages": list(map(_outage, report.outages)),
        "alarms": [
            alarm_json(alarm, view) | {"raised_in_period": period.holds(alarm.raised_at)}
            for alarm in report.alarms
        ],
        "acknowledgements": list(map(_acknowledgement, report.acknowledgements)),
        "gaps": list(map(gap_json, report.gaps)),
    }


def _pool(report: Report, pool: Pool) -> Json:
    observed_ratio = report.observed_ratio(pool.totals, pool.items)
    return {
        "items": pool.items,
        "observed_ratio": observed_ratio,
        **totals_json(pool.totals),
        "service_availability": pool.service_availability,
    }


def _spent(spent: Spent) -> Json:
    return {"cost": spent.cost, "labour_hours": spent.labour_hours}


def _part(name: str, totals: Totals) -> Json:
    figures = totals_json(totals)
    del figures["mttr_seconds"]  # the repairs that run into a part are not counted
    return {"part": name, **figures}


def _members(report: Report, facility: str) -> Json:
    return {
        "members": [member.name for member in report.members(facility)],
        "members_without_events": report.members_without_events(facility),
        "needs": report.needs(facility),
    }


def _row(report: Report, row: Row, more: Json) -> Json:
    return {
        row.subject.scope: row.subject.name,
        "station": row.station,
        **more,
        "observed_ratio": report.observed_ratio(row.totals),
        **totals_json(row.totals),
        "service_availability": row.service_availability,
        "availability_target": row.target,
        "allowed_repair_seconds": row.allowed_repair_seconds,
        "target_met": row.target_met,
        "continuity": continuity_json(row.continuity),
    }


def _outage(outage: Outage) -> Json:
    return {
        outage.subject.scope: outage.subject.name,
        "kind": outage_kind(outage.state),
        "start": rfc3339(outage.start),
        "end": None if outage.open else rfc3339(outage.end),
        "seconds": outage.booked / SECOND,
        "seconds_in_period": outage.booked_in_period / SECOND,
        "counted": outage.counted,
        "causes": outage.causes,
        "members": outage.members,
        "tickets": outage.tickets,
    }


def _acknowledgement(one: Acknowledgement) -> Json:
    return {
        one.scope: one.name,
        "kind": one.kind,
        "time": rfc3339(one.time),
        "note": one.note or None,
        "accept_baseline": one.accept_baseline,
    }
