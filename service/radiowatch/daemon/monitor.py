"""The loop that follows the journal, settles the fleet, announces alarms and publishes a view."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from radiowatch.config.schema import Config
from radiowatch.daemon.announcer import Announcer
from radiowatch.daemon.health import Health
from radiowatch.daemon.loop import Loop
from radiowatch.daemon.pacing import Pacing
from radiowatch.daemon.rebuild_time import RebuildTime
from radiowatch.daemon.views import Round, Views
from radiowatch.engine.accounting.states import LONG_AGO, NEVER
from radiowatch.engine.alarms.alarm import Origin
from radiowatch.incidents.listing import open_incidents
from radiowatch.ingest.source import BACKLOG
from radiowatch.model import input_limits
from radiowatch.state import snapshots
from radiowatch.state.follower import Follower
from radiowatch.state.view import Hearing, View
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.journal import Journal
from radiowatch.store.workers import Fitness

_POLL_SECONDS = 0.1
_QUIET_SECONDS, _BACKLOG_SECONDS = 1, 5
"""The time between views when nothing arrives, and when too much does."""
_REBUILD_SECONDS = 0.025
"""The least that rebuilds get in one round. A large fleet's get more, since each view costs more."""
_IMPORT_LULL_SECONDS = 2
_SNAPSHOT_RECORDS = 20_000
_SNAPSHOT_DELAY_SECONDS = 5
"""After a backlog, its alarms and those who wait for its figures go first."""
_CURRENT_SECONDS = 15
"""A view is current while it has every record that was stored so long ago."""
_RESTORING = "restoring state from the journal"


class _Reload(NamedTuple):
    config: Config
    follower: Follower | None
    """None if the figures stay as they are."""


class Monitor(Loop):
    """Every worker follows the whole journal, so each can answer for any item, group or facility."""

    def __init__(
        self, config: Config, journal: Journal, health: Callable[[], Health], pacing: Pacing
    ) -> None:
        super().__init__("monitor")
        self.views = Views(self.wake)
        self.refusals: int | None = None
        """The count of refused records in the store."""
        self.set_aside: list[Origin] = []
        self._config, self._journal, self._health, self._pacing = config, journal, health, pacing
        self.store_trouble: str | None = None
        self._complete_at: float | None = None  # the latest view has all that was stored before this
        self._hearing = Hearing(since=NEVER)
        self._sources_unheard_since = LONG_AGO  # no one knows how long the daemon was stopped
        self._rebuild_time = RebuildTime()
        self._announcer = Announcer(journal)
        self._reloads: deque[_Reload] = deque()
        self._follower: Follower | None = None
        self._restored = self._has_rebuilds = self._has_unseen = False
        self._settled_at = self._settling_took = self._importing_until = self._next_save_at = 0.0

    @property
    def trouble(self) -> str | None:
        if not self._restored:
            return _RESTORING
        return None if self.fitness is Fitness.CURRENT else "catching up with the journal"

    @property
    def fitness(self) -> Fitness:
        if (complete_at := self._complete_at) is None:
            return Fitness.RESTORING
        recent = time.monotonic() - complete_at < _CURRENT_SECONDS
        return Fitness.CURRENT if recent and self._restored else Fitness.BEHIND

    def configure(self, config: Config) -> None:
        """If the change bears on any figure, derive everything again here, while the loop goes on."""
        follower = None
        if self._follower is not None and snapshots.derivation_key(config) != self._follower.key:
            follower, pace = Follower(config, self._journal), self._pacing.pace()
            while follower.follow(self._journal.head(), pace) > BACKLOG:
                pass
            follower.settle(self._is_caught_up, pace)
        self._reloads.append(_Reload(config, follower))
        self.views.await_write()

    def await_write(self, records: int) -> None:
        """A full request is part of an import, and more will follow."""
        if records < input_limits.RECORDS_PER_IMPORT_REQUEST and self._health().backlog <= BACKLOG:
            self.views.await_write()

    @property
    def _has_backlog(self) -> bool:
        return self._health().backlog > BACKLOG or time.monotonic() < self._importing_until

    @property
    def _is_caught_up(self) -> bool:
        return self._health().silence_is_evidence and time.monotonic() >= self._importing_until

    def _step(self) -> float:
        this_round = self.views.begin_round()
        self._take_reloads()
        try:
            more = self._work(this_round)
        except StoreUnavailableError as error:
            self.store_trouble = str(error)
            self._carry_on_without_store(this_round, str(error))
            return 1
        self.store_trouble = None
        return 0 if more else _POLL_SECONDS

    def _work(self, this_round: Round) -> bool:
        """Returns whether there is more to do at once."""
        # Asked before the journal is read: what a source has caught up with is then among the records.
        began, heard_all = time.monotonic(), self._health().silence_is_evidence
        head, follower = self._journal.head(), self._sound_follower()
        self._announce_shown(follower)
        pace, taken = self._pacing.pace(), 0
        while follower.seq < head and (not taken or (this_round.awaited and self._restored)):
            taken += follower.follow(head, pace) or 1
        if taken:
            self._has_unseen = True
            self._rebuild_time.note_records()
        if taken > BACKLOG and self._restored:
            self._importing_until = time.monotonic() + _IMPORT_LULL_SECONDS
        if this_round.awaited or not self._restored:
            self._importing_until = 0  # someone wants the figures as they are now
        if (self._restored or follower.seq >= head) and self._is_time_to_settle(this_round, bool(taken)):
            self.refusals = self._journal.refusals.count()
            self._settle(follower, this_round, heard_all and self._is_caught_up)
            self._has_unseen = False
        if self._restored and follower.seq >= head and not self._has_unseen:
            self._complete_at = began
        self._announcer.store(self._config)
        if taken > BACKLOG:
            self._next_save_at = max(self._next_save_at, time.monotonic() + _SNAPSHOT_DELAY_SECONDS)
        if follower.seq < head or self._has_rebuilds:
            return follower.seq < head or not self._puts_off_rebuilds(this_round)
        if follower.unsaved >= _SNAPSHOT_RECORDS and not self._has_backlog:
            self._save_now_and_then(follower)
        return False

    def _take_reloads(self) -> None:
        while self._reloads:
            self._config, fresh = self._reloads.popleft()
            follower = fresh or self._follower
            if follower is not None and follower.key == snapshots.derivation_key(self._config):
                follower.run.config, self._follower = self._config, follower
            else:
                self._follower = None

    def _sound_follower(self) -> Follower:
        if self._follower is None or self._follower.is_void():
            self._follower, self._restored = None, False
            self.views.withhold(_RESTORING)
            self.store_trouble = None
            self._follower = Follower(self._config, self._journal)
        return self._follower

    def _is_time_to_settle(self, this_round: Round, has_news: bool) -> bool:
        """Unless someone waits or there is news, settling takes at most a twentieth of the time."""
        if (
            this_round.awaited
            or not self._restored
            or (not self._has_backlog and (has_news or self._has_rebuilds))
        ):
            return True
        interval = _BACKLOG_SECONDS if self._has_backlog else _QUIET_SECONDS
        self._has_rebuilds = False
        return time.monotonic() - self._settled_at > max(interval, 20 * self._settling_took)

    def _settle(self, follower: Follower, this_round: Round, caught_up: bool) -> None:
        began, for_rebuilds = time.thread_time(), max(_REBUILD_SECONDS, min(8 * self._settling_took, 1))
        with self._rebuild_time.turn(for_rebuilds, self._is_urgent(this_round)) as may_rebuild:
            pace = self._pacing.pace()._replace(may_rebuild=may_rebuild)
            view = follower.settle(caught_up, pace, this_round.first)
        self._has_rebuilds = bool(view.waiting)
        self._settling_took = time.thread_time() - began - self._rebuild_time.last_turn
        self._settled_at = time.monotonic()
        if self._restored or not self._has_rebuilds:
            self._restored = True
            self._publish(view, this_round, store_answers=True)

    def _is_urgent(self, this_round: Round) -> bool:
        return this_round.has_readers or not self._restored

    def _puts_off_rebuilds(self, this_round: Round) -> bool:
        return self._rebuild_time.is_used_up and not self._is_urgent(this_round)

    def _publish(self, view: View, this_round: Round, store_answers: bool) -> None:
        view = replace(view, hearing=self._hearing_at(view.now))
        if not self._has_backlog:
            open_incidents(view)  # here, so that no scrape has to work them out
        self.set_aside = [one.subject for one in view.all_set_aside()]
        self.views.publish(view, this_round, store_answers, self._puts_off_rebuilds(this_round))
        if not self._has_backlog:
            self._announcer.announce_lasting(view)

    def _hearing_at(self, now: int) -> Hearing:
        if not self._health().silence_is_evidence:
            self._sources_unheard_since = min(self._sources_unheard_since, now)
            self._hearing = Hearing(since=NEVER)
        elif self._sources_unheard_since != NEVER:
            self._hearing, self._sources_unheard_since = (
                Hearing(now, now - self._sources_unheard_since),
                NEVER,
            )
        return self._hearing

    def _carry_on_without_store(self, this_round: Round, trouble: str) -> None:
        """What needs a rebuild stays as it was. Silence is no evidence, since events may be waiting."""
        if self._follower is None or not self._restored:
            self.views.withhold(trouble)
            return
        try:
            self._announce_shown(self._follower)
            pace = self._pacing.pace()._replace(may_rebuild=lambda: False)
            view = self._follower.settle(caught_up=False, pace=pace)
            self._publish(view, this_round, store_answers=False)
        except StoreUnavailableError:  # the alarm log was lost too
            self.views.withhold(trouble)

    def _announce_shown(self, follower: Follower) -> None:
        if (shown := self.views.take_shown()) and self._restored and self._health().backlog <= BACKLOG:
            self._announcer.announce_shown(shown, follower.run.alarms)

    def _save_now_and_then(self, follower: Follower) -> None:
        """The loop does nothing else meanwhile, so saving gets at most a hundredth of the time."""
        if (began := time.monotonic()) >= self._next_save_at:
            follower.save(self._pacing.pace())
            self._next_save_at = began + 100 * (time.monotonic() - began)

    def _finish(self) -> None:
        self.views.withhold("the daemon is stopping")
        if self.store_trouble:
            return
        with suppress(StoreUnavailableError):
            if (follower := self._follower) is not None and self._restored and not follower.is_void():
                self._announce_shown(follower)
                self._announcer.store(self._config)
                if follower.unsaved:
                    follower.save()
