"""The tables and their format version."""

import secrets

from radiowatch.model.errors import RadiowatchError
from radiowatch.store.database import Database

FORMAT_VERSION = 1

_TABLES = {
    "radiowatch_format": "version INTEGER NOT NULL, store_id TEXT NOT NULL",
    "records": """seq {serial}, subject TEXT NOT NULL, key TEXT NOT NULL, body TEXT NOT NULL,
        UNIQUE (subject, key)""",
    "items": "name TEXT PRIMARY KEY",
    "refusals": "seq BIGINT PRIMARY KEY, body TEXT NOT NULL",
    "partitions": """topic TEXT, number INTEGER, owner TEXT NOT NULL, epoch BIGINT NOT NULL,
        next_offset BIGINT, fingerprint TEXT, read_at BIGINT, PRIMARY KEY (topic, number)""",
    "workers": "name TEXT PRIMARY KEY, seen_at BIGINT NOT NULL, lag BIGINT NOT NULL",
    "members": "member_id TEXT PRIMARY KEY, worker TEXT NOT NULL",
    "snapshot": "part INTEGER PRIMARY KEY, data {bytes} NOT NULL",
}


def prepare(database: Database, create: bool) -> None:
    """Check the format, or create the tables in an empty database. Raises RadiowatchError."""
    if create and not database.query("{tables}"):
        with database.writing():
            if not database.query("{tables}"):  # another daemon may have been quicker
                for name, columns in _TABLES.items():
                    database.change(f"CREATE TABLE {name} ({columns})")
                database.change(
                    "INSERT INTO radiowatch_format VALUES (?, ?)", FORMAT_VERSION, secrets.token_hex(6)
                )
    if ("radiowatch_format",) not in database.query("{tables}"):
        raise RadiowatchError(
            f"{database.name} is not a Radiowatch store; a new store needs an empty database"
        )
    [(version,)] = database.query("SELECT max(version) FROM radiowatch_format")
    if version != FORMAT_VERSION:
        raise RadiowatchError(
            f"the store {database.name} has format {version}, and this version reads {FORMAT_VERSION}: "
            "a newer Radiowatch wrote it, so upgrade. The store has not been changed"
        )
    if create and not database.shared:
        database.query(
            "PRAGMA journal_mode = WAL"
        )  # so that readers and the writer never wait for each other


def store_id(database: Database) -> str:
    """Drawn at random when the store is created."""
    return str(database.query("SELECT store_id FROM radiowatch_format")[0][0])
