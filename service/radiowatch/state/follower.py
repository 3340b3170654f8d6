"""A run that follows a growing journal by the wall clock, from a snapshot if there is one."""

import logging
from collections.abc import Collection
from dataclasses import dataclass

from radiowatch.config.schema import Config
from radiowatch.model.records import Record
from radiowatch.model.times import SECOND, wall_clock
from radiowatch.state import snapshots
from radiowatch.state.alarm_log import AlarmLog
from radiowatch.state.pace import ALL_AT_ONCE, Pace
from radiowatch.state.run import Run
from radiowatch.state.snapshots import Progress, Snapshot
from radiowatch.state.view import View
from radiowatch.store.journal import Journal
from radiowatch.store.rows import REPLACEABLE, UPHEAVALS

log = logging.getLogger(__name__)

_CLOCK_STEP = 60 * SECOND
# Several events of one item in a row fold far faster than one each of many.
_LEAST_PAGE, _PAGE_FOR_EACH_ITEM, _LARGEST_PAGE = 50_000, 10, 400_000
_READ_AT_ONCE = 5000  # decoding holds up every other thread


@dataclass
class _Taken:
    """The part of the journal that a run has had.

    The run holds this and not its follower. A cycle would keep a replaced run in memory long after a reload.
    """

    journal: Journal
    progress: Progress

    def records_of(self, subject: str) -> list[Record]:
        return self.journal.history(subject, through=self.progress.seq)


class Follower:
    """For one thread at a time. Every method may raise StoreUnavailableError, and can be called again."""

    def __init__(self, config: Config, journal: Journal) -> None:
        self.key, self._journal = snapshots.derivation_key(config), journal
        self._upheavals = journal.count_of(UPHEAVALS)
        self._snapshot_key = b"%b%8d" % (self.key, self._upheavals)
        self._taken = _Taken(journal, Progress(0, None, wall_clock()))
        if (snapshot := self._usable_snapshot()) is None:
            self.run = Run(config, self._taken.records_of)
        else:
            self._taken.progress = snapshot.progress
            self.run = Run(config, self._taken.records_of, snapshot.scheduler, AlarmLog(snapshot.alarms))
            log.info("started from a snapshot", extra={"through": self.seq})
        self._saved_seq = self.seq

    @property
    def seq(self) -> int:
        """The sequence number of the last record taken."""
        return self._taken.progress.seq

    @property
    def unsaved(self) -> int:
        """Records taken since the last snapshot."""
        return self.seq - self._saved_seq

    def is_void(self) -> bool:
        """Whether the store was restored, the clock set back or the alarm log lost since this was derived.

        Or whether an import was undone that held more than events, since only those can be taken back.
        """
        if self._journal.count_of(UPHEAVALS) != self._upheavals:
            return True
        return self.run.alarms.lost or not self._still_holds(self._taken.progress)

    def follow(self, head: int, pace: Pace = ALL_AT_ONCE) -> int:
        """Take the next page of records, of those up to `head`. Returns how many there were."""
        seq, records = self.seq, list[Record]()
        page = min(max(_LEAST_PAGE, _PAGE_FOR_EACH_ITEM * len(self.run.scheduler.tiers[0])), _LARGEST_PAGE)
        for seq, some in pace.through(self._journal.read(self.seq, head, _READ_AT_ONCE)):  # noqa: B007
            records += some
            if len(records) >= page:
                break
        if seq != self.seq:
            # With no key, the record was a run that has just been replaced.
            self._taken.progress = Progress(seq, self._journal.key_at(seq) or REPLACEABLE, self._tick())
            self.run.add(records, self._taken.progress.now, pace)
        return len(records)

    def settle(self, caught_up: bool = True, pace: Pace = ALL_AT_ONCE, first: Collection[str] = ()) -> View:
        self._taken.progress = self._taken.progress._replace(now=self._tick())
        return self.run.settle(self._taken.progress.now, caught_up, pace, first)

    def save(self, pace: Pace = ALL_AT_ONCE) -> None:
        snapshot = Snapshot(self.run.scheduler, self._taken.progress, self.run.alarms.dump())
        self._saved_seq = self.seq  # so that a store with no room for it is not asked again at once
        snapshots.save(self._journal.database, self._snapshot_key, snapshot, pace)
        log.info("saved a snapshot", extra={"through": self.seq})

    def _tick(self) -> int:
        self.run.scheduler.reach(now := max(self._taken.progress.now, wall_clock()))
        return now

    def _usable_snapshot(self) -> Snapshot | None:
        try:
            snapshot = snapshots.load(self._journal.database, self._snapshot_key)
        except snapshots.DamagedSnapshotError as error:
            log.warning(
                "the snapshot is damaged, so the journal is read in full", extra={"reason": str(error)}
            )
            return None
        return snapshot if snapshot and self._still_holds(snapshot.progress) else None

    def _still_holds(self, progress: Progress) -> bool:
        clock_kept = progress.now <= wall_clock() + _CLOCK_STEP
        return clock_kept and self._journal.still_has(progress.seq, progress.last_key)
