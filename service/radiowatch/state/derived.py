"""Everything that is derived from the journal, up to some record and at some moment."""

import logging
from functools import partial

from radiowatch.config.schema import Config
from radiowatch.engine.fleet import Fleet
from radiowatch.model.records import Announcement
from radiowatch.model.times import SECOND, wall_clock
from radiowatch.state import snapshots
from radiowatch.state.alarm_log import AlarmLog
from radiowatch.state.view import View
from radiowatch.store.journal import Journal

log = logging.getLogger(__name__)

_CLOCK_STEP = 60 * SECOND
_PAGE = 50_000  # several events of one item in a row fold far faster than one each of many
_OUTBOX_LIMIT = 10_000


class Derived:
    """Not thread-safe: the monitor guards it."""

    def __init__(self, config: Config, journal: Journal) -> None:
        """Starts from the store's snapshot if there is one that fits, and otherwise from nothing."""
        self.config, self.key, self._journal = config, snapshots.derivation_key(config), journal
        snapshot = self._usable_snapshot() or snapshots.Snapshot(Fleet(config), 0, None, wall_clock(), "")
        self.seq, self.now, self.fleet = snapshot.seq, snapshot.now, snapshot.fleet
        self.saved_seq, self._last_key = snapshot.seq, snapshot.last_key
        if snapshot.seq:
            log.info("started from a snapshot", extra={"through": snapshot.seq})
        self.alarms = AlarmLog(snapshot.alarms)

    def is_void(self) -> bool:
        """Whether the store was restored, the clock set back or the alarm log lost since this was derived."""
        return self.alarms.lost or not self._still_holds(self.seq, self._last_key, self.now)

    def follow(self, head: int) -> None:
        """Take the next page of records, of those up to `head`."""
        seq, records = next(self._journal.read(self.seq, head, _PAGE))
        last_key = self._journal.key_at(seq)
        self.fleet.add(records, self._tick())
        self.seq, self._last_key = seq, last_key
        self.alarms.take_announcements(record for record in records if isinstance(record, Announcement))
        if len(self.fleet.outbox) > _OUTBOX_LIMIT:
            self.alarms.take(self.fleet.outbox)

    def view(self, caught_up: bool) -> View:
        history = partial(self._journal.history, through=self.seq)
        return View.settled(self.config, self._tick(), self.fleet, self.alarms, history, caught_up)

    def pack(self) -> list[bytes]:
        self.alarms.take(self.fleet.outbox)
        return snapshots.pack(
            snapshots.Snapshot(self.fleet, self.seq, self._last_key, self.now, self.alarms.dump())
        )

    def _tick(self) -> int:
        self.now = max(self.now, wall_clock())
        return self.now

    def _usable_snapshot(self) -> snapshots.Snapshot | None:
        try:
            snapshot = snapshots.load(self._journal.database, self.key)
        except snapshots.DamagedSnapshotError as error:
            log.warning(
                "the snapshot is damaged, so the journal is read in full", extra={"reason": str(error)}
            )
            return None
        return (
            snapshot
            if snapshot and self._still_holds(snapshot.seq, snapshot.last_key, snapshot.now)
            else None
        )

    def _still_holds(self, seq: int, last_key: str | None, now: int) -> bool:
        return now <= wall_clock() + _CLOCK_STEP and self._journal.key_at(seq) == last_key
