"""Keeps one running source open, and has the intake store what it delivers."""

import logging

from radiowatch.daemon.loop import Loop
from radiowatch.ingest.intake import Intake
from radiowatch.ingest.source import RunningSource, SourceError
from radiowatch.model.errors import RadiowatchError
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.journal import Journal

log = logging.getLogger(__name__)


class SourceLoop(Loop):
    def __init__(self, source: RunningSource, intake: Intake, journal: Journal) -> None:
        super().__init__(source.name)
        self._source, self._intake, self._journal = source, intake, journal
        self._is_open = False

    def _step(self) -> float:
        try:
            if not self._is_open:
                self._source.open(self._journal.database)
                self._is_open = True
            self._intake.take(self._source, self._journal)
            self._report(self._source.trouble)
            return 0
        except (StoreUnavailableError, SourceError) as error:
            self._report(str(error))
        except RadiowatchError:
            raise
        except Exception as error:
            # A client can fail in any way, as Kafka's does in a rebalance. Starting again loses nothing.
            log.warning(f"the {self.name} source failed", exc_info=True)
            self._report(f"opening the {self.name} source again: {error!r}")
        self._finish()  # to come back at the stored cursor, whatever became of the batch
        return 1

    def _finish(self) -> None:
        self._is_open = False
        self._source.close()
