"""What every source of records is to the intake, and what a running one is to the daemon."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from radiowatch.config.schema import Config
from radiowatch.ingest.undecoded import Undecoded
from radiowatch.store.database import Database
from radiowatch.store.journal import Batch, Outcome

BACKLOG = 1000
"""More waiting messages than this are a backlog, not the ordinary delay."""


class SourceError(Exception):
    """A running source cannot go on just now. The text is shown as the reason why it is unheard."""


class Source(ABC):
    """Delivers records. `Intake.take` stores them."""

    name: str
    """The `source` label of its metrics. No two running sources share one."""

    @abstractmethod
    def batches(self) -> Iterator[Batch | Undecoded]:
        """What there is to store now. A batch is durable before the next is asked for."""

    @abstractmethod
    def acknowledge(self, outcome: Outcome) -> None:
        """The latest batch is durable, so its sender may be told. Not called if storing it failed."""


class RunningSource(Source):
    """A source that the daemon keeps open, on a thread of its own, and asks again and again.

    If there is nothing to store, `batches` waits for a moment, under a second. Every call to the other side
    has a deadline. After any exception, from the source or from the store, the source is closed and opened
    again. The daemon's health follows from the three properties, which other threads read: they never wait.
    """

    @abstractmethod
    def open(self, database: Database) -> None:
        """Connect, and go on from the cursor that was stored with the last batch."""

    @abstractmethod
    def close(self) -> None:
        """Forget whatever was not acknowledged. Never raises, and may be called when it is not open."""

    @abstractmethod
    def rewind(self) -> None:
        """The last batch's `move_cursor` raised CursorMovedError. Go on from the cursor in the store."""

    @abstractmethod
    def configure(self, config: Config) -> None:
        """Take up a reloaded configuration. Called from another thread."""

    @property
    @abstractmethod
    def unheard(self) -> str | None:
        """Why some or all of this open source cannot be heard. Its silence then proves nothing."""

    @property
    @abstractmethod
    def trouble(self) -> str | None:
        """Why the journal is not up to date with what can be heard, as while connecting or catching up."""

    @property
    @abstractmethod
    def backlog(self) -> int:
        """Messages yet to store. Above BACKLOG, no alarm is announced."""
