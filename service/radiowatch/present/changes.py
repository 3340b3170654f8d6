"""In words, how a row of a log differs from what the daemon has."""

from collections.abc import Callable

from radiowatch.ingest.imports.offers import Change
from radiowatch.model.records import Event
from radiowatch.model.times import rfc3339


def change_line(change: Change, written: Callable[[int], str] = rfc3339) -> str:
    difference, where, row, stored, _ = change
    if row is None:
        word = (
            f"called off: {where}" if where else "not in the file" if difference == "beyond" else "vanished"
        )
        return f"{word}: {_outage(stored, written)}"
    has = "the daemon has" if difference != "corrected" else "it was corrected since, and that stands: it has"
    start = f"{'kept' if difference == 'corrected' else 'changed'}: {where or 'no longer in the file'}"
    if stored is None:
        return f"{start}: {_outage(row, written)}; it has been withdrawn since"
    if _outage(row, written) != _outage(stored, written):
        return f"{start}: {_outage(row, written)}; {has} {_outage(stored, written)}"
    fields = ("cause", "cost", "labour_hours", "labels", "ref", "ticket", "values")
    differ = [name.replace("_", " ") for name in fields if getattr(row, name) != getattr(stored, name)]
    return f"{start}: {_outage(row, written)}; {has} it with other {', '.join(differ) or 'details'}"


def _outage(event: Event | None, written: Callable[[int], str]) -> str:
    assert event is not None
    until = "" if event.end is None else f" to {written(event.end)}"
    return f"{event.item} {event.event} {written(event.time)}{until}"
