"""In words, how a row of a log differs from what the daemon has."""

from radiowatch.ingest.files.changes import Change
from radiowatch.model.records import Event
from radiowatch.model.times import rfc3339


def change_line(change: Change) -> str:
    where, row, stored, _ = change
    if row is None:
        return f"called off: {where}: {_outage(stored)}" if where else f"vanished: {_outage(stored)}"
    if _outage(row) != _outage(stored):
        return f"changed: {where}: {_outage(row)}; the daemon has {_outage(stored)}"
    fields = ("cause", "cost", "labour_hours", "labels", "ref")
    differ = [name for name in fields if getattr(row, name) != getattr(stored, name)]
    return f"changed: {where}: {_outage(row)}; the daemon has it with other {', '.join(differ)}"


def _outage(event: Event | None) -> str:
    if event is None:
        return "withdrawn it"
    until = "" if event.end is None else f" to {rfc3339(event.end)}"
    return f"{event.item} {event.event} {rfc3339(event.time)}{until}"
