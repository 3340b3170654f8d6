"""Figures in plain words, for tables, pages and reports alike."""

import math

from radiowatch.engine.accounting.states import REPAIR, State
from radiowatch.engine.peer_figures import PeerFigures
from radiowatch.engine.subjects.set_aside import Extent, SetAside
from radiowatch.model.durations import UNIT_SECONDS, rounded_duration

UNDEFINED = "–"
RATIO_TITLES = {"availability": "Availability", "downtime_ratio": "Kd", "utilization": "Ku"}
_MONTH = UNIT_SECONDS["y"] / 12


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


def measure(value: float | None, unit: str = "") -> str:
    return UNDEFINED if value is None else f"{value:.10g} {unit}".strip()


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


def rough_duration(seconds: float) -> str:
    """For how long ago something was.

    >>> [rough_duration(minutes * 60) for minutes in (0.5, 59.4, 59.9, 60.6, 540.6, 4000)]
    ['30 s', '59 min', '1 h', '1 h', '9 h', '3 d']
    """
    for unit, size, below in (("s", 1, 60), ("min", 60, 60), ("h", 3600, 48), ("d", 86400, 730)):
        if round(seconds / size) < below:
            return f"{round(seconds / size)} {unit}"
    return f"{round(seconds / UNIT_SECONDS['y'])} y"


def lower_first(title: str) -> str:
    """For the middle of a sentence. A name such as MTBF or Kd keeps its capital."""
    word = title.partition(" ")[0]
    return title[0].lower() + title[1:] if word.istitle() and len(word) > 2 else title


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def span(seconds: float) -> str:
    """Roughly, as one would say it.

    >>> [span(days * 86400) for days in (0.01, 1, 45, 125, 800)]
    ['14 minutes', '24 hours', '45 days', '4 months', '2.2 years']
    """
    for noun, size, below in (
        ("minute", 60, 120),
        ("hour", 3600, 48),
        ("day", 86400, 60),
        ("month", _MONTH, 24),
    ):
        if seconds < size * below:
            return counted(max(round(seconds / size), 1), noun)
    return f"{seconds / (12 * _MONTH):.1f} years"


def rough(value: float | None) -> str:
    """One decimal, or one significant figure for less than that would show."""
    if value is None:
        return UNDEFINED
    return amount(value, 1 if value == 0 else min(max(-math.floor(math.log10(value)), 1), 6))


def against_peers(peers: PeerFigures | None) -> str:
    if peers is None or peers.rate_ratio is None:
        return UNDEFINED
    return f"{peers.rate_ratio:,.1f}× ({amount(peers.lower, 1)}–{amount(peers.upper, 1)})"


def outage_kind(state: State) -> str:
    return "failure" if state is REPAIR else state.value


def what_is_missing(one: SetAside) -> str:
    scope = one.subject.scope
    if scope == "item" and one.extent is Extent.STATE:
        return "Its state and figures are kept, but its own alarms and detectors are off."
    if scope == "item":
        return "It has no figures or alarms, and its state is unknown."
    if one.extent is Extent.STATE:
        return "Some of its statistics are left out."
    if scope == "peers":
        return "Its items are not compared with one another."
    return "Its figures and alarms are left out."


def set_aside_notice(one: SetAside) -> str:
    scope, name = one.subject.scope, one.subject.name
    if scope != "peers":
        what = f"{scope} {name}"
    else:
        what = f"set of peers with no {name[:-1]}" if name.endswith("=") else f"set of peers {name}"
    return f"The {what} is set aside after an error ({one.error}). {what_is_missing(one)}"
