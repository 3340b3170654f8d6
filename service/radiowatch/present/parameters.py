"""Measured parameters in words and as JSON, and the order in which they are listed."""

import math
from typing import Any

from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.watchers.findings import ParameterStatus
from radiowatch.engine.watchers.parameters import PARAMETER_DRIFT
from radiowatch.model.times import rfc3339
from radiowatch.present.clock import Clock
from radiowatch.present.wording import measure
from radiowatch.state.view import View


def alarm_figures(alarm: Alarm) -> str:
    """As it was when the alarm was raised."""
    assert alarm.value is not None
    assert alarm.threshold is not None
    limit, side = measure(alarm.threshold, alarm.unit), "above" if alarm.value > alarm.threshold else "below"
    if alarm.kind.family is PARAMETER_DRIFT:
        return f"it is nearing its limit of {limit}"
    return f"it reached {measure(alarm.value, alarm.unit)}, {side} its limit of {limit}"


def course(one: ParameterStatus, clock: Clock) -> str:
    """It follows the parameter's name."""
    unit, limit = one.settings.unit, one.limit_ahead
    moving = "falling" if limit is not None and limit == one.settings.lower else "rising"
    since = f"has been {moving}" + ("" if one.onset is None else f" since {clock.date(one.onset)}")
    if one.is_stale(clock.now):
        return f"has not been read since {clock.date(one.read_at)}, so there is no forecast"
    if one.is_out_of_limits:
        state = f"is at {measure(one.level, unit)}, beyond its limit of {measure(limit, unit)}"
        return state if one.onset is None else f"{since}, and {state}"
    if one.limit_at is not None:
        expected, earliest, latest = one.limit_at
        first = clock.date(earliest) if earliest > clock.now else "now"
        if latest is None:
            when = f"around {clock.date(expected)}, or at any time from {first}"
            return f"{since}, and may reach {measure(limit, unit)} {when}"
        when = f"between {first} and {clock.date(latest)}" if latest > clock.now else "at any moment"
        return f"{since}, and will reach {measure(limit, unit)} {when}"
    if one.onset is not None:
        return f"{since} toward its limit of {measure(limit, unit)}"
    if not one.settings.has_limits:
        return "has no limits, so it is not judged"
    return (
        "is within its limits, but its usual range is not known yet"
        if one.usual is None
        else "shows no drift"
    )


def status_behind(alarm: Alarm, view: View) -> ParameterStatus | None:
    """That of a standing alarm's parameter."""
    item = view.items.get(alarm.name) if alarm.kind.parameter and alarm.ending is None else None
    return next((one for one in item.parameters if one.name == alarm.kind.parameter), None) if item else None


def time_left(one: ParameterStatus, now: int) -> tuple[object, ...]:
    """A sort key: those beyond a limit, then by the date of reaching one, then by the margin used."""
    limit_at = one.forecast_at(now)
    return (
        not one.is_out_of_limits,
        limit_at.expected if limit_at else math.inf,
        one.onset is None,
        not one.is_stale(now),
        not one.settings.has_limits,
        -(one.margin_used or 0),
    )


def parameter_json(one: ParameterStatus, now: int) -> dict[str, Any]:
    limit_at, (lowest, highest) = one.forecast_at(now), one.usual or (None, None)
    return {
        "parameter": one.name,
        "unit": one.settings.unit or None,
        "value": one.value,
        "read_at": rfc3339(one.read_at),
        "stale": one.is_stale(now),
        "level": one.level,
        "lower": one.settings.lower,
        "upper": one.settings.upper,
        "usual_lower": lowest,
        "usual_upper": highest,
        "margin_used": one.margin_used,
        "limit_at": limit_at and {name: at and rfc3339(at) for name, at in limit_at._asdict().items()},
    }
