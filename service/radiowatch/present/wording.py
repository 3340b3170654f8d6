"""Figures and alarms in plain words, for tables, pages and reports alike."""

import math
from collections.abc import Mapping
from typing import Any

from radiowatch.model.durations import rounded_duration

UNDEFINED = "–"

_TITLES = {
    "failure_rate_increase": "Failing more often",
    "failure_rate_decrease": "Failing less often",
    "repair_time_increase": "Repairs taking longer",
    "repair_overdue": "Repair overdue",
    "repair_cost_high": "Costly repair",
    "repair_labour_high": "Laborious repair",
    "maintenance_overdue": "Maintenance overdue",
    "continuity_low": "Continuity below requirement",
    "redundancy_lost": "Redundancy lost",
    "stream_gap": "Events were lost",
}
_INDICATORS = {"downtime": "Kd above", "utilization": "Ku below", "availability": "Availability below"}


def percent(ratio: float | None) -> str:
    """With enough digits to tell a ratio from 0 and from 1."""
    if ratio is None:
        return UNDEFINED
    nearest = min(ratio, 1 - ratio)
    digits = 0 if nearest <= 0 else min(max(2, -math.floor(math.log10(nearest) + 1e-6) - 1), 10)
    return f"{100 * ratio:.{digits}f}%"


def exact_percent(ratio: float | None) -> str:
    """For a ratio that someone chose, such as a target: with the digits that they gave."""
    return UNDEFINED if ratio is None else f"{100 * ratio:.12g}%"


def amount(value: float | None, places: int = 0) -> str:
    return UNDEFINED if value is None else f"{value:,.{places}f}"


def hours(seconds: float) -> str:
    return amount(seconds / 3600, 2)


def window_title(name: str) -> str:
    if name == "all":
        return "all time"
    return f"last {name.removeprefix('last_')} failure cycles" if name.startswith("last_") else f"last {name}"


def duration(seconds: float | None) -> str:
    return UNDEFINED if seconds is None else rounded_duration(seconds)


def alarm_title(kind: str) -> str:
    if kind in _TITLES or kind.partition("_")[0] not in _INDICATORS:
        return _TITLES.get(kind, kind)
    limit = "control limit" if "_control_" in kind else "limit"
    return f"{_INDICATORS[kind.partition('_')[0]]} its {kind.rpartition('_')[2]} {limit}"


def alarm_subject(alarm: Mapping[str, Any]) -> str:
    """`alarm` is as in the JSON API."""
    return next(str(alarm[scope]) for scope in ("item", "group", "facility", "source") if scope in alarm)


def alarm_figures(alarm: Mapping[str, Any]) -> str:
    """What was measured, against what. `alarm` is as in the JSON API."""
    kind, value, threshold = alarm["kind"], alarm["value"], alarm["threshold"]
    if threshold is None:
        return ""
    if alarm["mean_before_seconds"] is not None:
        return (
            f"{'MTTR' if kind == 'repair_time_increase' else 'MTBF'} went from "
            f"{duration(alarm['mean_before_seconds'])} to {duration(alarm['mean_after_seconds'])} "
            f"(statistic {value:.2f}, threshold {threshold:.2f})"
        )
    if kind.endswith("_overdue"):
        return f"went on for more than {duration(threshold)}"
    if kind == "redundancy_lost":
        return f"{value:g} working, {threshold:g} needed"
    if kind.endswith("_high"):
        return f"{value:,.1f} against a limit of {threshold:,.1f}{' h' if 'labour' in kind else ''}"
    return f"passed its limit of {percent(threshold)}"
