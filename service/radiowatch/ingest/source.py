"""What every source of records is to the intake, and what a running one is to the daemon."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from radiowatch.config.schema import Config
from radiowatch.store.database import Database
from radiowatch.store.journal import Batch, Outcome

BACKLOG = 1000
"""More waiting messages than this are a backlog, not the ordinary delay."""


class SourceError(Exception):
    """A running source cannot go on just now. The text is shown as the reason why the daemon is not ready."""


class Source(ABC):
    """Delivers records. `Intake.take` stores them."""

    name: ClassVar[str]
    """The `source` label under which its records are counted."""

    @abstractmethod
    def batches(self) -> Iterator[Batch]:
        """What there is to store now. A batch is durable before the next is asked for."""

    @abstractmethod
    def acknowledge(self, outcome: Outcome) -> None:
        """The latest batch is durable, so its sender may be told. Not called if storing it failed."""


class RunningSource(Source):
    """A source that the daemon keeps open, on a thread of its own, and asks again and again.

    If there is nothing to store, `batches` waits for a moment, under a second. After any exception, from the
    source or from the store, the source is closed and opened again.
    """

    @abstractmethod
    def open(self, database: Database) -> None:
        """Connect, and go on from the cursor that was stored with the last batch."""

    @abstractmethod
    def close(self) -> None:
        """Forget whatever was not acknowledged. Never raises, and may be called when it is not open."""

    @abstractmethod
    def configure(self, config: Config) -> None:
        """Take up a reloaded configuration. Called from another thread."""

    @property
    @abstractmethod
    def trouble(self) -> str | None:
        """Why the journal is not up to date with this open source; None if it is."""

    @property
    @abstractmethod
    def backlog(self) -> int:
        """Messages yet to store. Above BACKLOG, no alarm is announced. Read from other threads."""
