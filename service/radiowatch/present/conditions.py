"""One word for how an item is doing."""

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


def condition_of(item: ItemStatus, view: View) -> Condition:
    state, alarms = item.timeline.state, view.alarms_of(SubjectId("item", item.name))
    statuses = {view.status_of(alarm) for alarm in alarms if not alarm.kind.good_news}
    if state is REPAIR:
        key = "down"
    elif SubjectId("item", item.name) in view.set_aside:
        key = "set_aside"
    elif state is UNKNOWN:
        key = "lost"
    elif "active" in statuses:
        key = "alarm"
    elif statuses:
        key = "acknowledged" if "acknowledged" in statuses else "historic"
    elif state is MAINTENANCE:
        key = "maintenance"
    elif state is UNOBSERVED:
        key = "unobserved"
    else:
        key = "healthy" if rise_status(item, view) != "too_little_history" else "unknown"
    return CONDITIONS[key]
