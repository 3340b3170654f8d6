"""How an item is doing, in a word or a few."""

from typing import NamedTuple

from radiowatch.engine.accounting.states import MAINTENANCE, REPAIR, UNKNOWN, UNOBSERVED
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.alarms.twins import TWINS
from radiowatch.engine.subjects.item import ItemStatus
from radiowatch.state.view import View


class Condition(NamedTuple):
    key: str
    title: str
    sign: str
    """A shape of its own, so that nothing rests on colour."""


CONDITIONS = {
    condition.key: condition
    for condition in (
        Condition("down", "Down", "✖"),
        Condition("lost", "No contact", "⊘"),
        Condition("alarm", "Alarm", "▲"),
        Condition("set_aside", "Set aside", "!"),
        Condition("acknowledged", "Acknowledged", "△"),
        Condition("historic", "Old alarm", "◇"),
        Condition("maintenance", "Maintenance", "◆"),
        Condition("below_target", "Below target", "▽"),
        Condition("unknown", "Too little history", "?"),
        Condition("healthy", "Healthy", "✓"),
        Condition("unobserved", "Not in service", "–"),
    )
}
"""Worst first."""


def rise_status(item: ItemStatus, view: View) -> str:
    """Of the two detectors that watch for more failures, the status that tells the most."""
    found = {detector.status for kind, detector in view.detectors_of(item).items() if kind in TWINS}
    return next(status for status in ("alarmed", "watching", "too_little_history") if status in found)


def conditions_of(item: ItemStatus, view: View) -> list[Condition]:
    """The one that tells the most is first. A missed target needs no one now, so it never is."""
    state, subject = item.timeline.state, SubjectId("item", item.name)
    statuses = {view.status_of(alarm) for alarm in view.alarms_of(subject) if not alarm.kind.good_news}
    holding = {
        "down": state is REPAIR,
        "set_aside": subject in view.set_aside,
        "lost": state is UNKNOWN,
        "alarm": "active" in statuses,
        "acknowledged": "acknowledged" in statuses,
        "historic": "historic" in statuses,
        "maintenance": state is MAINTENANCE,
        "unobserved": state is UNOBSERVED,
    }
    keys = [key for key, holds in holding.items() if holds]
    keys = keys or ["healthy" if rise_status(item, view) != "too_little_history" else "unknown"]
    return [CONDITIONS[key] for key in keys + ["below_target"] * _is_below_target(item, view.now)]


def condition_of(item: ItemStatus, view: View) -> Condition:
    return conditions_of(item, view)[0]


def _is_below_target(item: ItemStatus, now: int) -> bool:
    """Over any calendar window, as for the alert on its downtime budget."""
    if (target := item.policy.settings.availability_target) is None or item.timeline.state is UNOBSERVED:
        return False
    figures = (item.timeline.totals(now, one).availability for one in item.policy.accounting.windows.calendar)
    return any(one is not None and one < target for one in figures)
