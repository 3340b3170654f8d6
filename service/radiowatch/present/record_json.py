"""The JSON of changes and imports."""

from typing import Any

from radiowatch.model.records import Import, Undo
from radiowatch.model.times import rfc3339
from radiowatch.model.wire import as_json
from radiowatch.store.deliveries import Delivered


def change_json(change: Delivered) -> dict[str, Any]:
    assert change.delivery is not None
    stored_at, source, _, file = change.delivery
    fields = {"stored_at": rfc3339(stored_at), "source": source, "by": change.by}
    return fields | ({"file": file} if file else {}) | {"record": as_json(change.record)}


def import_json(entry: Import, undo: Undo | None) -> dict[str, Any]:
    return {
        "id": entry.id,
        "stored_at": rfc3339(entry.time),
        "file": entry.file,
        "by": entry.by,
        "records": entry.records,
        "refused": entry.refused + entry.conflicts,
        "undone": undo is not None,
        "undone_at": undo and rfc3339(undo.time),
        "undone_by": undo and undo.by,
        "removed": undo and undo.removed,
    }
