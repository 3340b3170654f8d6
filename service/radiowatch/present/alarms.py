"""Alarms for the person on call: which comes first, what was measured, and how sure it is."""

from collections.abc import Callable, Iterable
from functools import partial
from string import Formatter
from typing import Any, NamedTuple

from msgspec.structs import asdict

from radiowatch.config.item_settings import FalseAlarms
from radiowatch.engine.alarms.alarm import Alarm, SubjectId
from radiowatch.engine.alarms.kinds import kind_named
from radiowatch.engine.alarms.twins import TWINS
from radiowatch.model.dismissals import Dismissal
from radiowatch.model.records import Acknowledgement
from radiowatch.present import parameters, wording
from radiowatch.state.view import OPEN_STATUSES, View

_FORMATS: dict[str, Callable[[Any], str]] = {
    "duration": wording.duration,
    "percent": wording.percent,
    "window": wording.window_title,
    "span": wording.span,
    "rough": wording.rough,
    "failure": partial(wording.counted, noun="failure"),
    "peer": partial(wording.counted, noun="peer"),
}


class _Figures(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return _FORMATS[format_spec](value) if format_spec in _FORMATS else format(value, format_spec)


def figures(alarm: Alarm) -> str:
    """What was measured, against what. Nothing is known of one that stands only in an announcement."""
    if alarm.threshold is None and alarm.value is None:
        return ""
    if alarm.kind.parameter:
        return parameters.alarm_figures(alarm)
    return _Figures().format(alarm.kind.figures, **asdict(alarm))


def runbook_section(alarm: Alarm) -> str:
    """Its anchor."""
    return f"radiowatch{'group' if alarm.scope == 'group' else ''}{alarm.kind.alert.lower()}"


def peers_since_onset(alarms: Iterable[Alarm]) -> Alarm | None:
    """The standing alarm among peers, whose own figures then say more than those of all time."""
    return next((one for one in alarms if one.peers is not None and one.ending is None), None)


def urgency(alarm: Alarm, view: View) -> tuple[int, int]:
    """A sort key for open alarms: the most urgent first."""
    return OPEN_STATUSES.index(view.status_of(alarm)), -alarm.kind.urgency


def most_urgent_first(alarms: Iterable[Alarm], view: View) -> list[Alarm]:
    """Among equals, the newest comes first."""
    return sorted(alarms, key=lambda alarm: (urgency(alarm, view), -alarm.raised_at))


class Finding(NamedTuple):
    """One trouble. A deterioration brings other alarms with it, which are its effects."""

    lead: Alarm
    effects: list[Alarm]


def findings_among(alarms: Iterable[Alarm], view: View) -> list[Finding]:
    """The most urgent first. An effect that is more pressing than its cause stands by itself."""
    findings: list[Finding] = []
    causes: dict[SubjectId, Finding] = {}
    for alarm in most_urgent_first(alarms, view):
        cause = causes.get(alarm.subject)
        if cause and (alarm.kind.is_effect or alarm in view.twins_of(cause.lead)):
            cause.effects.append(alarm)
            continue
        findings.append(Finding(alarm, []))
        if alarm.kind in TWINS:
            causes.setdefault(alarm.subject, findings[-1])
    return findings


def certainty(alarm: Alarm, view: View) -> str:
    if alarm.detector == "drift":
        return "In simulation, weather and noise alone bring this less than once in 50 years."
    if alarm.scope == "group":
        return _by_chance(view.config.groups.false_alarms, "groups")
    if alarm.scope == "item" and alarm.name in view.items:
        policy = view.items[alarm.name].policy
        if alarm.kind.has_baseline:
            return _by_chance(policy.settings.detector.false_alarms, "items")
        for limit in policy.limits:
            if limit.kind is alarm.kind and limit.detector == "control_limit":
                risk = wording.exact_percent(limit.setting)
                return f"An item that meets its design is past this limit with a probability of {risk}."
        if alarm.detector in ("repair_model", "repair_history"):
            risk = wording.exact_percent(policy.settings.repair.exceed_probability)
            return f"About {risk} of ordinary repairs pass this limit."
    return "It follows from the records, with no statistical test."


def _by_chance(budget: FalseAlarms, subjects: str) -> str:
    if budget.per_year is None:
        return f"With no real change, this comes about once in {budget.one_in_failures:,} failures."
    shared = f" among {budget.across:,} {subjects}" if budget.across > 1 else ""
    return f"With no real change, this comes about {budget.per_year:g} times a year{shared}."


def acknowledged_title(acknowledgement: Acknowledgement) -> str:
    return (
        "A doubt was dismissed" if Dismissal.of(acknowledgement) else kind_named(acknowledgement.kind).title
    )
