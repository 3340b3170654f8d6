"""A period's report, as the JSON object from which every format is made. docs/reports.md lists its fields.

The period is cut from one replay of everything known, never from a replay that stops at the period's end.
A later event can change the past (a correction, a commission, an item's first word under `observed_from`),
and months that each knew less than their year would not add up to it.
"""

from collections import defaultdict
from fractions import Fraction
from operator import itemgetter
from typing import Literal, NamedTuple

from radiowatch.engine.describe import Json, describe_totals
from radiowatch.engine.spans import Span, spans_of
from radiowatch.engine.totals import REPAIR, Totals, pooled
from radiowatch.model.times import SECOND, datetime_of, rfc3339
from radiowatch.reports.course import Course, facility_course, item_course
from radiowatch.reports.outages import Outage, outages_in
from radiowatch.reports.period import Period
from radiowatch.reports.period_alarms import alarm_sections
from radiowatch.state.replay import Replay
from radiowatch.store.journal import Journal

Level = Literal["item", "facility"]


class Basis(NamedTuple):
    """What a report rests on."""

    files: tuple[str, ...]
    """Empty for a store."""
    refused: int
    timezone_from: Literal["option", "configuration", "default"]
    as_of_from: Literal["now", "option", "last_record"]


class Report(NamedTuple):
    period: Period
    result: Json
    spans: dict[tuple[Level, str], list[Span]]
    """The stretches that touch the period, for plots."""


def period_report(journal: Journal, replayed: Replay, period: Period, basis: Basis) -> Report:
    ledger, fleet = _Ledger(replayed, period), replayed.fleet
    items, parts = [], [Totals()] * len(period.parts)
    stations: defaultdict[str | None, list[Totals]] = defaultdict(list)
    for name, item in sorted(fleet.items.items()):
        course = item_course(replayed, name, period.cuts)
        totals, station = ledger.enter("item", name, course), item.labels.current.get("station")
        if totals.observed or totals.failures:
            stations[station].append(totals)
            parts = list(map(pooled, zip(parts, course.parts, strict=True)))
            target = _target(totals, item.policy.settings.availability_target)
            items.append({"item": name, "station": station, **_figures(totals, period), **target})
    facilities = []
    for name, facility in sorted(fleet.facilities.items()):
        settings = facility.settings
        totals = ledger.enter("facility", name, facility_course(replayed, name, period.cuts))
        facilities.append(
            {
                "facility": name,
                "station": settings.labels.get("station"),
                "members": list(settings.items),
                "members_without_events": [member for member in settings.items if member not in fleet.items],
                "needs": settings.quorum,
                **_figures(totals, period),
                **_target(totals, settings.availability_target),
            }
        )
    result = {
        **_heading(replayed, period, basis),
        "fleet": _pool([totals for members in stations.values() for totals in members], period)
        | {"items_not_observed": len(fleet.items) - len(items)},
        "parts": [_part(name, totals) for name, totals in zip(period.parts, parts, strict=True)],
        "stations": [
            {"station": name, **_pool(stations[name], period)}
            for name in sorted(stations, key=lambda name: (name is None, name))
        ],
        "facilities": facilities,
        "items": items,
        "outages": [described for _, described in sorted(ledger.outages, key=itemgetter(0))],
        **alarm_sections(journal, replayed, period),
    }
    return Report(period, result, ledger.spans)


class _Ledger:
    def __init__(self, replayed: Replay, period: Period) -> None:
        self._replayed, self._period = replayed, period
        self.outages: list[tuple[int, Json]] = []
        self.spans: dict[tuple[Level, str], list[Span]] = {}

    def enter(self, level: Level, name: str, course: Course) -> Totals:
        """Keep the subject's outages and spans, and return its totals for the period."""
        replayed, period = self._replayed, self._period
        events = replayed.fleet.past(replayed.history).item(name).events if level == "item" else ()
        outages = outages_in(period, course.changes, replayed.until, events)
        self.outages += [(outage.start, {level: name, **_outage(outage)}) for outage in outages]
        self.spans[level, name] = [
            span for span in spans_of(course.changes, replayed.until) if period.touches(span.start, span.end)
        ]
        # A repair that runs in from before has seconds here, so MTTR must divide by it too.
        return pooled(course.parts)._replace(repairs=sum(outage.state == REPAIR for outage in outages))


def _heading(replayed: Replay, period: Period, basis: Basis) -> Json:
    return {
        "period": period.name,
        "timezone": str(period.zone),
        "timezone_from": basis.timezone_from,
        "start": datetime_of(period.start, period.zone).isoformat(),
        "end": datetime_of(period.end, period.zone).isoformat(),
        "period_seconds": (period.end - period.start) // SECOND,
        "as_of": rfc3339(replayed.until),
        "as_of_from": basis.as_of_from,
        "complete": replayed.until >= period.end,
        "files": list(basis.files),
        "refused_records": basis.refused,
        "observed_from": None if (since := replayed.config.since) is None else rfc3339(since),
        "merge_gap_seconds": replayed.config.merge_gap,
    }


def _figures(totals: Totals, period: Period, items: int = 1) -> Json:
    whole = items * (period.end - period.start)
    return {"observed_ratio": totals.observed / whole if whole else None, **describe_totals(totals)}


def _pool(members: list[Totals], period: Period) -> Json:
    return {"items": len(members), **_figures(pooled(members), period, len(members))}


def _part(name: str, totals: Totals) -> Json:
    figures = describe_totals(totals)
    del figures["mttr_seconds"]  # the repairs that run into a part are not counted
    return {"part": name, **figures}


def _target(totals: Totals, target: float | None) -> Json:
    required, allowed = totals.up + totals.repair, None
    if target is not None and required:
        allowed = required * (
            1 - Fraction(str(target))
        )  # exact, lest rounding fail a target that is just met
    return {
        "availability_target": target,
        "allowed_repair_seconds": None if allowed is None else float(allowed / SECOND),
        "target_met": None if allowed is None else totals.repair <= allowed,
    }


def _outage(outage: Outage) -> Json:
    return {
        "kind": "failure" if outage.state == REPAIR else "maintenance",
        "start": rfc3339(outage.start),
        "end": None if outage.open else rfc3339(outage.end),
        "seconds": outage.booked / SECOND,
        "seconds_in_period": outage.booked_in_period / SECOND,
        "counted": outage.counted,
        "causes": outage.causes,
    }
