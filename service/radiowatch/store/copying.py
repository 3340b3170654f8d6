"""Copies one store into another, of either kind."""

import os
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from radiowatch.model.errors import RadiowatchError
from radiowatch.store.database import Database
from radiowatch.store.journal import Journal
from radiowatch.store.schema import CURSOR_TABLES, migrate
from radiowatch.store.sqlite import Sqlite, create_file

_REFUSALS_AT_ONCE = 500


def copy_journal(source: Journal, target: Database) -> int:
    """All or nothing, the tables included. Returns the number of records. Raises RadiowatchError."""
    # Cursors are read first: if the source is in use they can then only be behind its records, which is safe.
    cursors = {table: _rows(source.database, table) for table in CURSOR_TABLES}
    head, copy, count = source.head(), Journal(target), 0
    target.check_suitable()
    with target.writing():
        migrate(target)
        if any(target.query(f"SELECT 1 FROM {t} LIMIT 1") for t in ("records", "refusals", *CURSOR_TABLES)):
            raise RadiowatchError(f"the store {target.name} is not empty")
        for page in source.deliveries.everything(head):
            count += copy.restore(page)
        through = source.refusals.count()
        while refusals := source.refusals.newest(_REFUSALS_AT_ONCE, through):
            copy.refusals.restore(refusals)
            through = refusals[-1].number - 1
        for table, rows in cursors.items():
            for row in rows:
                places = ", ".join("?" * len(row))
                target.change(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({places})", *row.values())
    return count


def copy_to_new_file(source: Journal, path: Path) -> int:
    """The file gets its name only once it is whole, so a failed backup cannot be taken for one."""
    try:
        with TemporaryDirectory(prefix=f".{path.name}.partial-", dir=path.parent) as folder:
            create_file(partial := Path(folder, path.name))
            with closing(Sqlite(partial)) as target:
                target.name = str(path)
                count = copy_journal(source, target)
            partial.replace(path)
        _sync(path.parent)
    except OSError as error:
        raise RadiowatchError(f"cannot create the store {path}: {error.strerror}") from None
    return count


def _rows(database: Database, table: str) -> list[dict[str, Any]]:
    """A store in an older format may lack the table, or some of its columns."""
    columns = [name for (name,) in database.query("{columns}", table)]
    rows = database.query(f"SELECT {', '.join(columns)} FROM {table}") if columns else []
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _sync(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
