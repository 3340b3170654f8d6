"""Puts active alarms on record, in the log and in the journal."""

import logging
import time
from collections.abc import Iterable

from radiowatch.config.schema import Config
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.model.records import Announcement
from radiowatch.model.times import wall_clock
from radiowatch.state.alarm_log import AlarmLog
from radiowatch.state.view import View
from radiowatch.store.journal import Admission, Batch, Journal

log = logging.getLogger(__name__)

_GRACE_SECONDS = 2


class Announcer:
    """An alarm is announced as soon as anyone has been shown it, or else once it has stood for a moment.

    Without that moment, a history that is sent one event at a time would leave an overdue alarm on record for
    every failure whose repair was still to come.
    """

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._first_seen: dict[str, float] = {}
        self._unstored: list[Announcement] = []

    def announce_shown(self, views: Iterable[View], alarms: AlarmLog) -> None:
        self._announce([alarm for view in views for alarm in _unannounced(view)], alarms)

    def announce_lasting(self, view: View) -> None:
        now, active = time.monotonic(), {alarm.id: alarm for alarm in _unannounced(view)}
        self._first_seen = {identity: self._first_seen.get(identity, now) for identity in active}
        lasting = [active[one] for one, seen in self._first_seen.items() if now - seen >= _GRACE_SECONDS]
        self._announce(lasting, view.alarm_log)

    def store(self, config: Config) -> None:
        """Raises StoreUnavailableError, and keeps them for the next call."""
        if self._unstored:
            batch = Batch(self._unstored, lambda _: "the daemon")
            self._journal.append(batch, Admission.by(config, wall_clock()))
            self._unstored = []

    def _announce(self, candidates: list[Alarm], alarms: AlarmLog) -> None:
        for alarm in alarms.mark_announced(candidates):
            log.warning("alarm", extra={alarm.scope: alarm.name, "kind": alarm.kind.name})
            self._unstored.append(
                Announcement(*alarm.subject, alarm.kind.key, alarm.raised_at, alarm.detector, alarm.onset)
            )


def _unannounced(view: View) -> list[Alarm]:
    return [alarm for alarm in view.active_alarms if not alarm.announced]
