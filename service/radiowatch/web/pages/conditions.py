"""One word for how an item is doing, by which the fleet is sorted."""

from collections.abc import Sequence
from typing import NamedTuple

from radiowatch.engine.alarms import RATE_DOWN, Alarm
from radiowatch.engine.item import Item
from radiowatch.engine.totals import MAINTENANCE, REPAIR, UNOBSERVED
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
        Condition("alarm", "Alarm", "▲"),
        Condition("acknowledged", "Acknowledged", "△"),
        Condition("historic", "Old alarm", "◇"),
        Condition("maintenance", "Maintenance", "◆"),
        Condition("unknown", "Too little history", "?"),
        Condition("healthy", "Healthy", "✓"),
        Condition("unobserved", "Not in service", "–"),
    )
}
"""Worst first."""


def condition_of(item: Item, alarms: Sequence[Alarm], view: View) -> Condition:
    """`alarms` are the item's standing ones. Failing less often is no trouble."""
    state = item.timeline.state
    statuses = {alarm.status(view.now, view.config.alarms) for alarm in alarms if alarm.kind != RATE_DOWN}
    if state == REPAIR:
        key = "down"
    elif "active" in statuses:
        key = "alarm"
    elif statuses:
        key = "acknowledged" if "acknowledged" in statuses else "historic"
    elif state == MAINTENANCE:
        key = "maintenance"
    elif state == UNOBSERVED:
        key = "unobserved"
    else:
        key = "healthy" if item.rate.rising.ready else "unknown"
    return CONDITIONS[key]
