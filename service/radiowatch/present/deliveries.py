"""What people have stored, told as changes: one for each item in each delivery."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from radiowatch.model.deliveries import Delivery
from radiowatch.model.records import Acknowledgement, Event, Mark, Record
from radiowatch.store.deliveries import Delivered


class Change(NamedTuple):
    delivery: Delivery | None
    by: str | None
    records: list[Record]
    verb: str
    shown: list[Event]


def as_changes(newest_first: Iterable[Delivered]) -> list[Change]:
    changes = []
    for (delivery, _), group in groupby(newest_first, _occasion):
        together = list(group)[::-1]
        events = [one for one, _ in together if isinstance(one, Event)]
        # The rest only makes way: a record that is withdrawn may leave its labels, or that it was a poll.
        telling = [one for one in events if not one.revision or one.event not in ("relabel", "heartbeat")]
        shown = [one for one in telling if one.event != "retract"]
        verb = "Withdrew an entry" if not shown else "Corrected" if shown[0].revision else "Recorded"
        changes.append(Change(delivery, together[0].by, [one for one, _ in together], verb, shown[:3]))
    return changes


def _occasion(one: Delivered) -> tuple[Delivery | None, object]:
    """One acknowledgement may reach many alarms."""
    if isinstance(one.record, Acknowledgement | Mark):
        return one.delivery, None
    return one.delivery, one.record.item if isinstance(one.record, Event) else id(one)
