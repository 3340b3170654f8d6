"""What the journal needs from a database, and the errors that one can give."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import RLock
from typing import Any, ClassVar

from radiowatch.model.errors import RadiowatchError

PAGE = 5000
"""Rows in one statement."""
DEADLINE_SECONDS = 10
"""The longest that the daemon waits for a word from its store."""


class StoreUnavailableError(RadiowatchError):
    """The store cannot be used just now. The work may or may not have been committed: do it again later."""


class CursorMovedError(Exception):
    """Another worker has taken over a source's cursor since it was read. Nothing was written."""


class Database(ABC):
    """One connection, safe to share among threads, which connects again after a failure.

    Statements use `?` for parameters. Bulk work goes in few statements with few result rows, because
    a thread gives up the interpreter at every row, and waits for it if another thread is busy.
    """

    shared: ClassVar[bool]
    """Whether several daemons may use the store at once."""
    DIALECT: ClassVar[dict[str, str]]
    """The SQL for the names in braces in a statement. `{lines}` is the bodies, joined by newlines."""

    def __init__(self, name: str) -> None:
        self.name = name
        """For messages; it holds no secret."""
        self._lock = RLock()
        self._connection: Any = None
        self._last_failure: StoreUnavailableError | None = None

    @property
    def connected(self) -> bool:
        return self._connection is not None

    def close(self) -> None:
        with self._lock:
            if self._connection is not None:
                self._connection.close()
                self._connection = None

    def check_suitable(self) -> None:  # noqa: B027
        """Raises RadiowatchError if the database could not hold every record."""

    @abstractmethod
    def _table_of(self, rows: Sequence[Sequence[str]]) -> tuple[str, Sequence[Any]]:
        """A query whose result is these rows of text, and its parameters."""

    @abstractmethod
    def _run(self, sql: str, parameters: Sequence[Any]) -> tuple[list[Any], int]:
        """The result rows and the count of rows changed. On any failure, close the connection and raise."""

    @abstractmethod
    def _begin(self) -> None:
        """Begin a transaction that excludes every other writer."""

    def tables_of(self, rows: Sequence[Sequence[str]]) -> Iterator[tuple[str, Sequence[Any]]]:
        """Queries, with their parameters, that together give these rows of text. At most 6 columns."""
        return (self._table_of(rows[start : start + PAGE]) for start in range(0, len(rows), PAGE))

    def query(self, sql: str, *parameters: Any) -> list[Any]:
        with self._turn():
            return self._run(sql.format_map(self.DIALECT), parameters)[0]

    def change(self, sql: str, *parameters: Any) -> int:
        with self._turn():
            return self._run(sql.format_map(self.DIALECT), parameters)[1]

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Writers take turns, so sequence numbers become visible in order and a reader can follow them."""
        with self._turn():
            try:
                self._begin()
                yield
                self._run("COMMIT", ())
            except BaseException:
                self.close()  # which rolls back, whatever state the connection is in
                raise

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Threads that wait behind a call that fails share its failure, or their deadlines would add up."""
        earlier = self._last_failure
        if not self._lock.acquire(timeout=3 * DEADLINE_SECONDS):
            raise StoreUnavailableError(f"the store {self.name} cannot be used now: it is too busy")
        try:
            if self._last_failure is not earlier:
                raise StoreUnavailableError(str(self._last_failure))
            yield
        except StoreUnavailableError as error:
            if self._last_failure is earlier:
                self._last_failure = StoreUnavailableError(str(error))
            raise
        finally:
            self._lock.release()
