"""Tells the store that this worker is alive, and learns who else is and which series each exports."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from kafka.partitioner.default import murmur2

from radiowatch.daemon.loop import Loop
from radiowatch.ingest.source import RunningSource
from radiowatch.store import workers
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.journal import Journal


class Heartbeat(Loop):
    """It has a thread of its own, so that a long recomputation is not taken for the worker's death."""

    def __init__(self, journal: Journal, worker: str, topic: str, sources: Sequence[RunningSource]) -> None:
        super().__init__("store")
        self._journal, self._worker, self._topic, self._sources = journal, worker, topic, sources
        not_heard_yet = workers.Roster(("",), 0, 0)
        self.ownership = ExportOwnership(worker, not_heard_yet if journal.database.shared else None)
        self._writes_in_doubt = False

    @property
    def backlog(self) -> int:
        """Messages that this or another worker has yet to store."""
        return max(self._own_backlog, self.ownership.lag)

    @property
    def _own_backlog(self) -> int:
        return sum(source.backlog for source in self._sources)

    def doubt_writes(self, trouble: str) -> None:
        """A write has failed, as on a full disk. The store counts as away until a trial write succeeds."""
        self._writes_in_doubt = True
        self._report(trouble)

    def _refresh(self) -> None:
        """Raises StoreUnavailableError."""
        database = self._journal.database
        if database.shared:
            workers.heartbeat(database, self._worker, self._own_backlog)
            self.ownership = ExportOwnership(self._worker, workers.roster(database, self._topic))
        else:
            self._journal.head()

    def _step(self) -> float:
        try:
            if self._writes_in_doubt:
                self._journal.try_writing()
                self._writes_in_doubt = False
            self._refresh()
        except StoreUnavailableError as error:
            self._report(str(error))
        else:
            self._report(self.trouble if self._writes_in_doubt else None)
        return 0.5

    def _finish(self) -> None:
        if self._journal.database.shared:
            with suppress(StoreUnavailableError):
                workers.resign(self._journal.database, self._worker)


class ExportOwnership:
    """Which series are this worker's to export.

    An item belongs with the partition that its name has as a Kafka key, wherever its events came from.
    """

    def __init__(self, worker: str, roster: workers.Roster | None = None) -> None:
        """Without a roster the worker is alone, and everything is its own."""
        self.workers = 1 if roster is None else roster.workers
        self.lag = 0 if roster is None else roster.lag
        self._mine = (True,) if roster is None else tuple(name == worker for name in roster.exporters)
        self._everything = all(self._mine)

    def holds(self, name: str) -> bool:
        return self._everything or self._mine[_key_hash(name) % len(self._mine)]


@lru_cache(maxsize=200_000)
def _key_hash(name: str) -> int:
    return int(murmur2(name.encode())) & 0x7FFFFFFF
