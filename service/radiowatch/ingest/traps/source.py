"""SNMP traps and informs as a running source. Its cursor is the time at which a daemon last listened."""

import logging
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import get_args

from radiowatch.config.schema import Config
from radiowatch.config.traps import Traps
from radiowatch.ingest.source import RunningSource
from radiowatch.ingest.traps.listener import Arrival, Listener, Verdict
from radiowatch.model.deliveries import Sender
from radiowatch.model.records import Event, Gap
from radiowatch.model.times import wall_clock
from radiowatch.store import feeds
from radiowatch.store.database import Database
from radiowatch.store.journal import Batch, Outcome

log = logging.getLogger(__name__)

LISTED_PER_MINUTE = 60
_LOGGED_PER_MINUTE = 3
_MOST_HELD = 10_000
_CURSOR = "/traps"
"""Its name among the push feeds."""
_AWAY = "no daemon was listening for traps, and their senders do not keep them"
_OVERFLOW = f"over {_MOST_HELD} traps were waiting for the store, and later ones were dropped"


def trap_sources(config: Config, worker: str) -> list[RunningSource]:
    return [TrapSource(config.traps)] if config.traps else []


class TrapSource(RunningSource):
    """A trap is never sent again. So while the store is away, the socket stays open and traps are held."""

    name, unheard, trouble, backlog = "traps", None, None, 0

    def __init__(self, settings: Traps) -> None:
        self._settings = settings
        self._listener: Listener | None = None
        self._held: list[Arrival] = []
        self._dropping_since: int | None = None
        self._is_storing = False
        self._noted_at = 0
        self._minute, self._this_minute = 0, Counter[Verdict]()
        self.counts: dict[Verdict, int] = dict.fromkeys(get_args(Verdict), 0)

    def configure(self, config: Config) -> None:
        self._settings = config.traps or self._settings

    def open(self, database: Database) -> None:
        self._database = database
        self._listener = self._listener or Listener(self._settings)

    def close(self) -> None:
        if self._listener and not self._is_storing:
            self._listener.close()
            self._listener = None

    def rewind(self) -> None:
        """The traps are still held, and the cursor is read for each batch."""

    def batches(self) -> Iterator[Batch]:
        assert self._listener is not None
        self._listener.wait()
        if self._listener.settings is not self._settings:
            self._listener.configure(self._settings)
        for arrival in self._listener.arrivals():
            self._admit(arrival)
        now = wall_clock()
        if self._held or not 0 <= now - self._noted_at < feeds.NOTED_EVERY:
            self._is_storing = True
            yield self._batch(self._listener.since, now)
            self._noted_at = now

    def acknowledge(self, outcome: Outcome) -> None:
        held, self._held, self._dropping_since, self._is_storing = self._held, [], None, False
        for arrival in held:
            if arrival.confirm:
                arrival.confirm()

    def _admit(self, arrival: Arrival) -> None:
        verdict = arrival.verdict
        if (minute := int(time.monotonic() // 60)) != self._minute:
            self._minute, self._this_minute = minute, Counter()
        self.counts[verdict] += 1
        self._this_minute[verdict] += 1
        if verdict in ("unauthenticated", "damaged"):  # anyone can send these, so they are not stored
            if arrival.refusal and self._this_minute[verdict] <= _LOGGED_PER_MINUTE:
                log.warning(f"{verdict} {arrival.where}", extra={"reason": arrival.refusal.reason})
        elif verdict == "ignored":
            if arrival.confirm:
                arrival.confirm()
        elif len(self._held) >= _MOST_HELD:
            self._dropping_since = self._dropping_since or wall_clock()
        elif verdict == "matched" or self._this_minute[verdict] <= LISTED_PER_MINUTE:
            self._held.append(arrival)

    def _batch(self, listening_since: int, now: int) -> Batch:
        known = {name: at for name, at in feeds.listened_at(self._database, now).items() if name == _CURSOR}
        places = [arrival.where for arrival in self._held if arrival.event]
        records: list[Event | Gap] = [arrival.event for arrival in self._held if arrival.event]
        if known and listening_since - known[_CURSOR] > feeds.LONGEST_PAUSE:
            records.append(Gap(self.name, listening_since, known[_CURSOR], _AWAY))
        if self._dropping_since:
            records.append(Gap(self.name, now, self._dropping_since, _OVERFLOW))
        return Batch(
            records,
            lambda index: places[index] if index < len(places) else self.name,
            [arrival.refusal for arrival in self._held if arrival.refusal],
            partial(_note_listening, known, now),
            Sender("traps"),
        )


def _note_listening(known: dict[str, int], now: int, database: Database) -> None:
    feeds.note_use(_CURSOR, now, database)
    feeds.note_listening(known, now, database)
