"""Copies one store into another, of either kind."""

from radiowatch.model.errors import RadiowatchError
from radiowatch.store.database import PAGE
from radiowatch.store.journal import Journal

_PARTITION_COLUMNS = "topic, number, owner, epoch, next_offset, fingerprint, read_at"


def copy_journal(source: Journal, target: Journal) -> int:
    """All or nothing. Returns the number of records. Raises RadiowatchError if `target` holds any."""
    # Offsets are read first: if the source is in use they can then only be behind its records, which is safe.
    offsets = source.database.query(f"SELECT {_PARTITION_COLUMNS} FROM partitions")
    head, refused, count = source.head(), source.refusals.count(), 0
    with target.database.writing():
        if target.head() or target.refusals.count() or target.database.query("SELECT 1 FROM partitions"):
            raise RadiowatchError(f"the store {target.database.name} is not empty")
        for _, records in source.read(0, head):
            count += target.restore(records)
        for first in range(0, refused, PAGE):
            target.refusals.restore(source.refusals.between(first, min(first + PAGE, refused)))
        for row in offsets:
            target.database.change(
                f"INSERT INTO partitions ({_PARTITION_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?)", *row
            )
    return count
