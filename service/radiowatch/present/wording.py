"""Figures in plain words, for tables, pages and reports alike."""

import math

from radiowatch.engine.accounting.states import REPAIR, State
from radiowatch.model.durations import rounded_duration

UNDEFINED = "–"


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


def whole_hours(seconds: float) -> str:
    """With decimals only where there are few hours."""
    return amount(seconds / 3600, 2 if 0 < seconds < 10 * 3600 else 0)


def window_title(name: str) -> str:
    if name == "all":
        return "all time"
    return f"last {name.removeprefix('last_')} failure cycles" if name.startswith("last_") else f"last {name}"


def duration(seconds: float | None) -> str:
    return UNDEFINED if seconds is None else rounded_duration(seconds)


def outage_kind(state: State) -> str:
    return "failure" if state is REPAIR else state.value
