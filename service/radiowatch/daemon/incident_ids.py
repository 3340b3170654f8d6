"""Keeps the id of each open incident that someone has seen."""

from collections.abc import Callable, Sequence
from threading import Condition

from radiowatch.config.schema import Config
from radiowatch.daemon.health import Health
from radiowatch.daemon.loop import Loop
from radiowatch.incidents.incident import Incident
from radiowatch.incidents.listing import open_incidents
from radiowatch.ingest.source import BACKLOG
from radiowatch.model.records import Mark
from radiowatch.model.times import wall_clock
from radiowatch.state.view import View
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.journal import Admission, Batch, Journal

_PATIENCE_SECONDS = _RETRY_SECONDS = 1
_IDLE_SECONDS = 60


class IncidentIds(Loop):
    """An id follows from the root, which a late record may change. So one that is shown is put on record.

    That is done here, so that neither a scrape nor the monitor waits for the store.
    """

    def __init__(self, journal: Journal, config: Callable[[], Config], health: Callable[[], Health]) -> None:
        super().__init__("incident ids")
        self._journal, self._config, self._health = journal, config, health
        self._changed = Condition()
        self._unstored: dict[str, Mark] = {}

    def shown_from(self, view: View) -> Sequence[Incident]:
        """The open incidents, for a reader. In a backlog, most of them are over in a moment."""
        incidents = open_incidents(view)
        if (new := [one for one in incidents if not one.marks]) and self._health().backlog <= BACKLOG:
            with self._changed:
                self._unstored = {one.id: one.mark("show", view.now) for one in new} | self._unstored
            self.wake()
        return incidents

    def await_stored(self) -> None:
        """For a moment, so that a program's next request finds the ids that it was given."""
        with self._changed:
            self._changed.wait_for(lambda: not self._unstored, _PATIENCE_SECONDS)

    def _step(self) -> float:
        with self._changed:
            marks = list(self._unstored.values())
        try:
            if marks and not self._health().store:
                batch = Batch(marks, lambda _: "the daemon")
                self._journal.append(batch, Admission.by(self._config(), wall_clock()))
                with self._changed:
                    for mark in marks:
                        del self._unstored[mark.incident]
                    self._changed.notify_all()
        except StoreUnavailableError:
            return _RETRY_SECONDS
        return _RETRY_SECONDS if self._unstored else _IDLE_SECONDS

    def _finish(self) -> None:
        self._step()
