"""The JSON objects of the API and of `analyze`. docs/api.md lists their fields."""

import math
from typing import Any

from radiowatch.config.item_settings import Continuity
from radiowatch.config.schema import Config
from radiowatch.engine.alarms import Alarm
from radiowatch.engine.facility import Facility
from radiowatch.engine.figures import BOUNDED, Figures, continuity_of, laplace_of, life_of
from radiowatch.engine.fleet import Fleet
from radiowatch.engine.group import Group
from radiowatch.engine.item import Item
from radiowatch.engine.repairs import QUANTITIES
from radiowatch.engine.timeline import Timeline
from radiowatch.engine.totals import Totals, pooled
from radiowatch.model.records import Gap
from radiowatch.model.times import SECOND, rfc3339
from radiowatch_stats.changepoint import GroupWatch, Watch
from radiowatch_stats.indicators import BOUND_METHODS

Json = dict[str, Any]
_KEY = {"mtbf": "mtbf_seconds", "duration": "duration_seconds", "labour": "labour_hours"}


def describe_totals(totals: Totals) -> Json:
    return {
        "failures": totals.failures,
        "up_seconds": _seconds(totals.up),
        "repair_seconds": _seconds(totals.repair),
        "maintenance_seconds": _seconds(totals.maintenance),
        "availability": totals.availability,
        "downtime_ratio": totals.downtime_ratio,
        "utilization": totals.utilization,
        "mtbf_seconds": totals.mtbf,
        "mttr_seconds": totals.mttr,
    }


def describe_items(figures: Figures, config: Config) -> list[Json]:
    return [_describe_item(figures, row, config) for row in range(len(figures.items))]


def describe_alarm(alarm: Alarm, now: int, config: Config) -> Json:
    return {
        alarm.scope: alarm.name,
        "id": alarm.id,
        "kind": alarm.kind,
        "detector": alarm.detector,
        "status": alarm.status(now, config.alarms),
        "raised_at": rfc3339(alarm.raised_at),
        "onset": rfc3339(alarm.onset),
        "ended_at": _time(alarm.ended_at),
        "value": alarm.value,
        "threshold": alarm.threshold,
        "mean_before_seconds": alarm.mean_before,
        "mean_after_seconds": alarm.mean_after,
        "rate_before_per_hour": _per_hour(alarm.mean_before),
        "rate_after_per_hour": _per_hour(alarm.mean_after),
        "acknowledged_at": _time(alarm.acknowledged_at),
        "note": alarm.note or None,
    }


def describe_group(group: Group, fleet: Fleet, now: int, config: Config) -> Json:
    members = [fleet.items[name].timeline.totals(now) for name in group.members]
    return {
        "group": group.name,
        "members": len(members),
        **describe_totals(pooled(members)),
        "detector": None if group.watch is None else _describe_watch(group.watch),
        "life": describe_life(group, fleet, now, config),
    }


def describe_life(group: Group, fleet: Fleet, now: int, config: Config) -> Json | None:
    """None unless the group is listed under `groups.life`."""
    if (settings := config.groups.life.get(group.name)) is None:
        return None
    estimate, design = life_of(group, fleet.items, now, settings.cv, config.confidence), settings.design_mttf
    return {
        "mttf_seconds": estimate.mttf,
        "lower_seconds": estimate.lower or None,
        "upper_seconds": estimate.upper,
        "method": estimate.method,
        "design_mttf_seconds": design,
        "below_design": None if design is None else estimate.upper is not None and estimate.upper < design,
    }


def describe_facility(facility: Facility, fleet: Fleet, now: int, config: Config) -> Json:
    """`failures` and `mtbf_seconds` are the service's own outages and the mean time between them."""
    settings, windows = facility.settings, facility.timeline.windows(now)
    return {
        "facility": facility.name,
        **_describe_timeline(facility.timeline, windows, config),
        "labels": settings.labels,
        "needs": settings.quorum,
        "members_up": facility.members_up,
        "members": {
            name: fleet.items[name].timeline.state_name if name in fleet.items else "no_events"
            for name in settings.items
        },
        "continuity": _describe_continuity(settings.continuity, continuity_of(facility, windows[0])),
        "availability_target": settings.availability_target,
    }


def describe_gaps(fleet: Fleet) -> list[Json]:
    gaps: list[Gap] = sorted(
        (gap for found in fleet.gaps.values() for gap in found), key=lambda gap: gap.time
    )
    return [
        {"source": g.source, "since": _time(g.since), "until": _time(g.time), "reason": g.reason}
        for g in gaps
    ]


def _describe_timeline(timeline: Timeline, windows: list[Totals], config: Config) -> Json:
    return {
        "state": timeline.state_name,
        "state_since": None if timeline.observed_from is None else rfc3339(timeline.state_since),
        "observed_from": _time(timeline.observed_from),
        **describe_totals(windows[0]),
        "windows": dict(zip(config.windows.names, map(describe_totals, windows), strict=True)),
    }


def _describe_item(figures: Figures, row: int, config: Config) -> Json:
    item, windows, bounds = figures.items[row], figures.totals[row], figures.bounds
    timeline, settings = item.timeline, item.policy.settings
    return {
        "item": item.name,
        **_describe_timeline(timeline, windows, config),
        "labels": item.labels.current,
        "bounds": {
            "confidence": figures.confidence,
            "method": BOUND_METHODS[bounds.method[row]],
            **{
                _KEY.get(name, name): dict(
                    zip(("lower", "upper"), map(_number, getattr(bounds, name)[:, row]), strict=True)
                )
                for name in BOUNDED
            },
        },
        "continuity": _describe_continuity(settings.continuity, figures.continuity[0, row])
        | {"lower_bound": _number(figures.continuity[1, row])},
        "availability_target": settings.availability_target,
        "limits": [
            {
                "kind": limit.kind,
                "detector": limit.detector,
                "indicator": limit.indicator,
                "level": limit.level,
                "window": config.windows.names[limit.window],
                "limit": limit.bound(windows[limit.window]),
                "value": limit.value(windows[limit.window]),
                "breached": item.alarms.is_open(limit.kind),
            }
            for limit in item.policy.limits
        ],
        "forecasts": [
            {
                "indicator": forecast.indicator,
                "limit": forecast.limit,
                "expected": _time(forecast.expected),
                "earliest": _time(forecast.earliest),
                "latest": _time(forecast.latest),
            }
            for forecast in figures.forecasts(item)
        ],
        "detectors": {kind: _describe_watch(watch) for kind, watch in item.watches.items()},
        "laplace": laplace_of(item, windows[0]),
        "repairs": _describe_repairs(item),
        "quality": {
            "overlaps": timeline.faults.overlaps + timeline.jobs.overlaps,
            "unmatched_ends": timeline.faults.unmatched + timeline.jobs.unmatched,
        },
    }


def _describe_watch(watch: Watch | GroupWatch) -> Json:
    return {
        "detector": watch.name,
        "status": "alarmed" if watch.alarmed else "watching" if watch.ready else "too_little_history",
        "statistic": watch.statistic,
        "threshold": _number(watch.threshold),
    }


def _describe_repairs(item: Item) -> Json:
    described = {}
    for quantity, (name, history) in enumerate(zip(QUANTITIES, item.repairs.histories, strict=True)):
        threshold, source = item.repairs.threshold(quantity)
        described[_KEY.get(name, name)] = {
            "count": history.count,
            "mean": history.mean,
            "deviation": history.deviation,
            "threshold": threshold,
            "threshold_from": source,
        }
    return described


def _describe_continuity(settings: Continuity, probability: Any) -> Json:
    return {
        "interval_seconds": settings.interval,
        "probability": _number(probability),
        "requirement": settings.requirement,
    }


def _seconds(microseconds: int) -> float:
    return microseconds / SECOND if microseconds % SECOND else microseconds // SECOND


def _per_hour(mean_seconds: float | None) -> float | None:
    return 3600 / mean_seconds if mean_seconds else None


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _time(instant: int | None) -> str | None:
    return None if instant is None else rfc3339(instant)
