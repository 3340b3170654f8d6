"""Follows the journal, and gives readers a settled view of the fleet."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import RLock

from radiowatch.config.schema import Config
from radiowatch.daemon.heartbeat import Heartbeat
from radiowatch.daemon.loop import Loop
from radiowatch.ingest.source import BACKLOG
from radiowatch.model.records import Announcement
from radiowatch.model.times import wall_clock
from radiowatch.state import snapshots
from radiowatch.state.derived import Derived
from radiowatch.state.view import View
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.journal import Admission, Batch, Journal

log = logging.getLogger(__name__)

_IDLE_SECONDS = 0.1
_SETTLE_SECONDS = 10
_SNAPSHOT_RECORDS = 20_000


class NotReadyError(Exception):
    pass


class Monitor(Loop):
    """Every worker follows the whole journal, so each can answer for any item, group or facility."""

    def __init__(self, config: Config, journal: Journal, heartbeat: Heartbeat) -> None:
        super().__init__("monitor")
        self._config, self._journal, self._heartbeat = config, journal, heartbeat
        self._lock = RLock()
        self._derived: Derived | None = None
        self._restored = False
        self._unstored: list[Announcement] = []
        self._settled_at = 0.0
        self._packed_for = self._packed_at = 0.0

    @contextmanager
    def view(self) -> Iterator[View]:
        """Includes every record stored before the call, unless the store is away. Raises NotReadyError."""
        with self._lock:
            derived = self._derived
            if derived is None or not self._restored or derived.alarms.lost:
                raise NotReadyError(self.trouble or "restoring state from the journal")
            try:
                view = self._settle(derived, self.trouble is None and self._catch_up(derived))
                self._announce(view)
                yield view
            except StoreUnavailableError as error:
                raise NotReadyError(str(error)) from None

    def configure(self, config: Config) -> None:
        """If the change bears on any figure, derive everything again, while readers see the old state."""
        current = self._derived
        if current is not None and snapshots.derivation_key(config) != current.key:
            current = Derived(config, self._journal)
            while current.seq < (head := self._journal.head()) - BACKLOG:
                current.follow(head)
        with self._lock:
            self._config, self._derived = config, current
            if current is not None:
                current.config = config

    def _step(self) -> float:
        try:
            rest = self._work()
        except StoreUnavailableError as error:
            self._report(str(error))
            return 1
        self._report(None if self._restored else "restoring state from the journal")
        return rest

    def _work(self) -> float:
        with self._lock:
            head = self._journal.head()
            if self._derived is None or self._derived.is_void():
                self._derived, self._restored = Derived(self._config, self._journal), False
            derived = self._derived
            self._store_announcements()
            if derived.seq < head:
                derived.follow(head)
                if self._restored or derived.seq < head:
                    return 0.001  # lets a waiting reader have the lock
            quiet = self._heartbeat.backlog <= BACKLOG
            if not self._restored or (quiet and time.monotonic() - self._settled_at > _SETTLE_SECONDS):
                self._settle(derived, True)
                self._restored = True
                return 0
        # Packing holds readers up, so it gets at most a hundredth of the time.
        if quiet and time.monotonic() - self._packed_at > 100 * self._packed_for:
            self._save(derived, _SNAPSHOT_RECORDS)
        return _IDLE_SECONDS

    def _finish(self) -> None:
        with suppress(StoreUnavailableError), self._lock:
            self._store_announcements()
            if self._derived is not None and self._restored and not self._derived.is_void():
                self._save(self._derived, 1)

    def _catch_up(self, derived: Derived) -> bool:
        try:
            if derived.is_void():
                raise NotReadyError("the store has changed, so the state is being derived again")
            head = self._journal.head()
            while derived.seq < head:
                derived.follow(head)
        except StoreUnavailableError as error:
            self._report(str(error))
            return False
        return True

    def _settle(self, derived: Derived, current: bool) -> View:
        view = derived.view(caught_up=current and self._heartbeat.backlog <= BACKLOG)
        self._settled_at = time.monotonic()
        return view

    def _announce(self, view: View) -> None:
        """Put on record each alarm that a reader is about to see as active."""
        if self._heartbeat.backlog <= BACKLOG:
            new = [alarm for alarm in view.active_alarms if not alarm.announced]
            view.alarms.mark_announced(new)
            self._unstored += [
                Announcement(a.scope, a.name, a.kind, a.raised_at, a.detector, a.onset) for a in new
            ]
            if self.trouble is None:
                with suppress(StoreUnavailableError):  # the loop tries again
                    self._store_announcements()

    def _store_announcements(self) -> None:
        if self._unstored:
            self._journal.append(
                Batch(self._unstored, lambda _: "the daemon"), Admission.by(self._config, wall_clock())
            )
            for alarm in self._unstored[:20]:
                log.warning("alarm", extra={alarm.scope: alarm.name, "kind": alarm.kind})
            self._unstored = []

    def _save(self, derived: Derived, least_new_records: int) -> None:
        if derived.seq - derived.saved_seq < least_new_records:
            return
        with self._lock:
            began = time.monotonic()
            packed, derived.saved_seq = derived.pack(), derived.seq
            self._packed_at = time.monotonic()
            self._packed_for = self._packed_at - began
        snapshots.save(self._journal.database, derived.key, packed)
        log.info("saved a snapshot", extra={"through": derived.saved_seq})
