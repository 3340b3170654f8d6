"""Who runs each Prometheus query, and how far they have read."""

from typing import NamedTuple

from radiowatch.store.database import CursorMovedError, Database
from radiowatch.store.workers import ALIVE


class QueryCursor(NamedTuple):
    name: str
    epoch: int
    """Rises with each claim and each write. A write with any other epoch is refused."""
    read_through: int | None
    """The last step that was read."""
    memory: str | None
    """What the reader knew at that step."""


def claim(database: Database, worker: str, name: str) -> QueryCursor | None:
    """None if another worker that is alive has the query."""
    if _is_taken(database, worker, name):  # the usual answer, which needs no lock
        return None
    with database.writing():
        if _is_taken(database, worker, name):
            return None
        [row] = database.query(
            """INSERT INTO queries (name, owner, epoch) VALUES (?, ?, 1)
            ON CONFLICT (name) DO UPDATE SET owner = excluded.owner, epoch = queries.epoch + 1
            RETURNING name, epoch, read_through, memory""",
            name, worker,
        )  # fmt: skip
    return QueryCursor(*row)


def release(database: Database, worker: str, name: str) -> None:
    database.change("UPDATE queries SET owner = '' WHERE name = ? AND owner = ?", name, worker)


def read_through(database: Database, name: str) -> int | None:
    return next(
        (at for (at,) in database.query("SELECT read_through FROM queries WHERE name = ?", name)), None
    )


def advance(cursor: QueryCursor, database: Database) -> None:
    """Within a transaction. With no `memory`, the stored one stays. Raises CursorMovedError."""
    if not database.change(
        """UPDATE queries SET epoch = epoch + 1, read_through = ?, memory = coalesce(?, memory)
        WHERE name = ? AND epoch = ?""",
        cursor.read_through, cursor.memory, cursor.name, cursor.epoch,
    ):  # fmt: skip
        raise CursorMovedError(f"the query {cursor.name} now belongs to another worker")


def _is_taken(database: Database, worker: str, name: str) -> bool:
    sql = f"""SELECT 1 FROM queries JOIN workers ON owner = workers.name AND {ALIVE}
        WHERE queries.name = ? AND owner <> ?"""
    return database.shared and bool(database.query(sql, name, worker))
