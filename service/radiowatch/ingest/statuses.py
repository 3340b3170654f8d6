"""The one rule by which a polled status becomes events. They all have the `ref` STATUS_REF."""

from radiowatch.config.feeds import Status
from radiowatch.model.records import EventKind


def kinds_of_status(status: Status, may_end_maintenance: bool) -> tuple[EventKind, ...]:
    """A return to "up" or "down" also ends any maintenance that is open."""
    leaving: tuple[EventKind, ...] = ("maintenance_end",) if may_end_maintenance else ()
    kinds: dict[Status, tuple[EventKind, ...]] = {
        "up": ("repair", *leaving),
        "down": ("failure", *leaving),
        "maintenance": ("maintenance_start",),
        "ignore": (),
    }
    return kinds[status]
