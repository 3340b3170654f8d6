"""The embedded store."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, ClassVar

from radiowatch.model.errors import RadiowatchError
from radiowatch.store.database import DEADLINE_SECONDS, Database, StoreUnavailableError

_PASSING = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_NOMEM,
}


class Sqlite(Database):
    shared = False
    DIALECT: ClassVar = {
        "serial": "INTEGER PRIMARY KEY",
        "bytes": "BLOB",
        "or_ignore": "OR IGNORE",  # unlike ON CONFLICT alone, it spares the statement an undo log
        "lines": "group_concat(body, char(10))",
        # In the table's order. The index has the keys' random order, which reads each page many times.
        "of_subject": "seq IN (SELECT seq FROM records WHERE subject = ?)",
        "now": "CAST(strftime('%s', 'now') AS INTEGER)",
        "tables": "SELECT name FROM sqlite_master WHERE type = 'table'",
        "columns": "SELECT name FROM pragma_table_info(?)",
    }

    def __init__(self, path: Path | None) -> None:
        """Without a path, a scratch database that spills to disk and is lost when it is closed or fails."""
        super().__init__("a temporary file" if path is None else str(path))
        self._path = path and path.resolve()
        self._file: tuple[int, int] | None = None

    def _table_of(self, rows: Sequence[Sequence[str]]) -> tuple[str, Sequence[Any]]:
        places = ",".join(["(" + ",".join("?" * len(rows[0])) + ")"] * len(rows))
        return f"VALUES {places}", list(chain.from_iterable(rows))

    def _begin(self) -> None:
        self._run("BEGIN IMMEDIATE", ())

    def _run(self, sql: str, parameters: Sequence[Any]) -> tuple[list[Any], int]:
        try:
            if self._connection is None:
                self._check_file()
                # Few cached statements: one for 5,000 rows takes megabytes.
                self._connection = sqlite3.connect(
                    f"{self._path.as_uri()}?mode=rw" if self._path else "",
                    uri=True,
                    timeout=DEADLINE_SECONDS,
                    isolation_level=None,
                    check_same_thread=False,
                    cached_statements=8,
                )
                self._connection.execute("PRAGMA synchronous = FULL")
                self._connection.execute("PRAGMA cache_size = -16000")
                self._connection.execute("PRAGMA wal_autocheckpoint = 16000")
                self._connection.execute("PRAGMA journal_size_limit = 67108864")
            cursor = self._connection.execute(sql, parameters)
            result = cursor.fetchall(), cursor.rowcount
        except sqlite3.DatabaseError as error:
            self.close()
            self._check_file()
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in _PASSING:
                raise StoreUnavailableError(f"the store {self.name} cannot be used now: {error}") from None
            raise RadiowatchError(f"the store {self.name} cannot be used: {error}") from None
        self._check_file()
        return result

    def _check_file(self) -> None:
        """SQLite goes on writing to a file that has been removed, and all of that is lost when it closes."""
        if self._path is None:
            return
        try:
            status = self._path.stat()
        except OSError as error:
            trouble = "its file is gone" if isinstance(error, FileNotFoundError) else error.strerror
        else:
            self._file = self._file or (status.st_dev, status.st_ino)
            if self._file == (status.st_dev, status.st_ino):
                return
            trouble = "its file was replaced"
        raise StoreUnavailableError(
            f"the store {self.name} cannot be used now: {trouble}. Put it back, or restore it and restart"
        )


def create_file(path: Path) -> None:
    """Unless there is one. A connection never creates the file, lest it replace one that was removed."""
    try:
        if not path.exists():
            path.touch(0o644)
    except OSError as error:
        raise RadiowatchError(f"cannot create the store {path}: {error.strerror}") from None


@contextmanager
def sole_use(path: Path) -> Iterator[None]:
    """Keep other daemons off the store. The system lifts the lock when the process ends, however it ends."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = sqlite3.connect(f"{path.resolve()}.lock", timeout=0, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        raise RadiowatchError(f"cannot create the store {path}: {error}") from None
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise RadiowatchError(f"cannot lock the store {path}: {error}") from None
            raise RadiowatchError(
                f"another Radiowatch daemon is using the store {path}. An SQLite store serves one daemon: "
                "stop the other, or use a postgresql:// store to run several"
            ) from None
        create_file(path)
        yield
