"""The push feeds that are in use, and when a daemon was last able to take their messages."""

from radiowatch.model.times import SECOND
from radiowatch.store.database import CursorMovedError, Database

NOTED_EVERY = 5 * SECOND
LONGEST_PAUSE = 30 * SECOND
"""A shorter one, such as a restart, is no gap."""
_IN_USE_FOR = 365 * 86400 * SECOND


def note_use(name: str, now: int, database: Database) -> None:
    database.change(
        """INSERT INTO feeds (name, used_at, listened_at) VALUES (?, ?, ?)
        ON CONFLICT (name) DO UPDATE SET used_at = excluded.used_at""",
        name, now, now,
    )  # fmt: skip


def listened_at(database: Database, now: int) -> dict[str, int]:
    """For each feed that has had a message within a year."""
    return dict(database.query("SELECT name, listened_at FROM feeds WHERE used_at > ?", now - _IN_USE_FOR))


def note_listening(known: dict[str, int], now: int, database: Database) -> None:
    """Within a transaction. Raises CursorMovedError if another worker has done so since `known` was read."""
    for name, before in known.items():
        sql = "UPDATE feeds SET listened_at = ? WHERE name = ? AND listened_at = ?"
        if not database.change(sql, max(now, before), name, before):
            raise CursorMovedError(f"another worker is listening to the feed {name}")
