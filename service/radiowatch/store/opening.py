"""From a store's address to a journal."""

from pathlib import Path

from radiowatch.config.connections import Secret
from radiowatch.model.errors import RadiowatchError
from radiowatch.store.database import DEADLINE_SECONDS, Database
from radiowatch.store.journal import Journal
from radiowatch.store.schema import prepare
from radiowatch.store.sqlite import Sqlite, create_file

COMMAND_PATIENCE_SECONDS = 600
"""A command may ask what takes a large store minutes to answer."""
_SCRATCH_CACHE_KIB = 64 * 1024


def sqlite_path(store: str) -> Path | None:
    """None for a PostgreSQL URL. Raises RadiowatchError for any other URL."""
    if store.startswith(("postgresql://", "postgres://")):
        return None
    if "://" in store or not store.strip() or store == ":memory:":
        raise RadiowatchError("the store must be the path of an SQLite file, or a postgresql:// URL")
    return Path(store)


def database_at(store: str, password: Secret | None = None, patience: float = DEADLINE_SECONDS) -> Database:
    """Does not connect yet."""
    if (path := sqlite_path(store)) is not None:
        return Sqlite(path)
    try:
        from radiowatch.store.postgres import Postgres
    except ImportError:
        raise RadiowatchError(
            "a PostgreSQL store needs the `postgres` extra: pip install '.[postgres]'"
        ) from None
    return Postgres(store, password.reveal() if password else None, patience)


def open_journal(store: str, password: Secret | None = None, create: bool = False) -> Journal:
    """Without `create` the store is only read, and stays in the format that it has."""
    if (path := sqlite_path(store)) is not None:
        if create:
            create_file(path)
        elif not path.is_file():
            raise RadiowatchError(f"there is no store at {path}")
    database = database_at(store, password, COMMAND_PATIENCE_SECONDS)
    prepare(database, create)
    return Journal(database)


def scratch_journal() -> Journal:
    database = Sqlite(None)
    # A failure loses all of it anyway. An undo log would copy much of the index for every batch.
    database.query("PRAGMA journal_mode = OFF")
    # Keys come in random order, so each batch writes out whatever part of the index does not fit.
    database.query(f"PRAGMA cache_size = -{_SCRATCH_CACHE_KIB}")
    prepare(database, create=True)
    return Journal(database)
