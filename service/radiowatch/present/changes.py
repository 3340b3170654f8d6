"""In words, how a row of a log differs from what the daemon has."""

from collections.abc import Callable

from radiowatch.ingest.files.changes import Change
from radiowatch.model.records import Event
from radiowatch.model.times import rfc3339


def change_line(change: Change, written: Callable[[int], str] = rfc3339) -> str:
    where, row, stored, _ = change
    if row is None:
        return (
            f"called off: {where}: {_outage(stored, written)}"
            if where
            else f"vanished: {_outage(stored, written)}"
        )
    if _outage(row, written) != _outage(stored, written):
        return f"changed: {where}: {_outage(row, written)}; the daemon has {_outage(stored, written)}"
    fields = ("cause", "cost", "labour_hours", "labels", "ref")
    differ = [name for name in fields if getattr(row, name) != getattr(stored, name)]
    return f"changed: {where}: {_outage(row, written)}; the daemon has it with other {', '.join(differ)}"


def _outage(event: Event | None, written: Callable[[int], str]) -> str:
    if event is None:
        return "withdrawn it"
    until = "" if event.end is None else f" to {written(event.end)}"
    return f"{event.item} {event.event} {written(event.time)}{until}"
