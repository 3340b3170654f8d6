"""Keeps one running source open, has the intake store what it delivers, and knows how that is going."""

import logging

from radiowatch.daemon.backlog_process import BacklogProcess
from radiowatch.daemon.health import SourceHealth
from radiowatch.daemon.loop import Loop
from radiowatch.ingest.intake import Intake
from radiowatch.ingest.source import RunningSource, SourceError
from radiowatch.model.errors import RadiowatchError
from radiowatch.store.database import CursorMovedError, StoreUnavailableError
from radiowatch.store.journal import Journal

log = logging.getLogger(__name__)

_STUCK_SECONDS = 60


class SourceLoop(Loop):
    def __init__(self, source: RunningSource, intake: Intake, journal: Journal) -> None:
        super().__init__(source.name)
        self._source, self._intake, self._journal = source, intake, journal
        self._backlog_process = BacklogProcess()
        self._is_open = False
        self._unheard: str | None = f"opening the {source.name} source"
        self._failure: str | None = None
        self.store_trouble: str | None = None
        """Why the last batch was not stored. It stands until one is, or nothing is left to store."""

    @property
    def health(self) -> SourceHealth:
        """While the store fails, the source is taken to be as it last was."""
        stuck = self.seconds_in_step > _STUCK_SECONDS
        unheard = (
            f"the {self.name} source has not answered for {_STUCK_SECONDS} s" if stuck else self._unheard
        )
        return SourceHealth(unheard, self._source.trouble if self._is_open else None, self._source.backlog)

    def _step(self) -> float:
        try:
            self._take()
            return 0
        except CursorMovedError as error:
            log.info(str(error))
            self._source.rewind()
            return 0.1
        except StoreUnavailableError as error:
            self.store_trouble = str(error)
        except SourceError as error:
            self._fail(str(error))
        except RadiowatchError:
            raise
        except Exception as error:
            # A client can fail in any way. Starting again loses nothing.
            log.warning(f"the {self.name} source failed", exc_info=True)
            self._fail(f"opening the {self.name} source again: {error!r}")
        self._finish()  # to come back at the stored cursor, whatever became of the batch
        return 1

    def _take(self) -> None:
        source = self._source
        if not self._is_open:
            source.open(self._journal.database)
            self._is_open = True
        stored = self._intake.take(source, self._journal, self._backlog_process.append)
        self._backlog_process.end_if_idle()
        if stored or not (source.trouble or source.backlog):
            self.store_trouble = None
        if not source.unheard:
            self._failure = None
        if not self.store_trouble:
            # A failure says more than the "connecting" of each new attempt.
            self._unheard = (
                self._failure if source.unheard and source.trouble and self._failure else source.unheard
            )

    def _fail(self, reason: str) -> None:
        self._unheard = self._failure = reason
        self.store_trouble = None

    def _finish(self) -> None:
        self._is_open = False
        self._source.close()
        self._backlog_process.end()
