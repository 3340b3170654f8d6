"""The one way to run the engine over records: for the daemon, `analyze`, reports and backfill."""

from collections.abc import Collection, Sequence
from typing import Final, NamedTuple

from radiowatch.config.schema import Config
from radiowatch.engine.accounting.causes import ByCause, summed
from radiowatch.engine.accounting.states import Transition
from radiowatch.engine.alarms.alarm import Alarm, Origin, SubjectId
from radiowatch.engine.alarms.twins import TWINS, repeats_among
from radiowatch.engine.doubts import Spellings
from radiowatch.engine.facility import FacilityStatus
from radiowatch.engine.fleet import Fleet
from radiowatch.engine.group import Group, GroupStatus
from radiowatch.engine.history import RecordsOf, under_present_name
from radiowatch.engine.item import ItemStatus
from radiowatch.engine.pace import ALL_AT_ONCE, Pace
from radiowatch.engine.peers import Peers, PeersStatus
from radiowatch.model.records import Acknowledgement, Announcement, Event, Record
from radiowatch.model.times import micros
from radiowatch.state.alarm_log import AlarmLog
from radiowatch.state.view import View

_OF_ALARMS: Final = (Announcement, Acknowledgement)


class Past(NamedTuple):
    """What the running engine does not keep."""

    events: list[Event]
    """Those that stand."""
    transitions: list[Transition]


class Run:
    """Give it records with `add`, and take a view with `settle`. It is for one thread; a view is for any."""

    def __init__(
        self,
        config: Config,
        records_of: RecordsOf,
        fleet: Fleet | None = None,
        alarms: AlarmLog | None = None,
    ) -> None:
        """`records_of` knows the records that were added, and no others."""
        self.config, self._records_of = config, records_of
        self.fleet, self.alarms = fleet or Fleet(config), alarms or AlarmLog()
        self._items: dict[str, ItemStatus] = {}
        self._groups: dict[str, GroupStatus] = {}
        self._peers: dict[str, PeersStatus] = {}
        self._spellings = Spellings()
        self._recent: Sequence[Alarm] = ()
        self._repeats: dict[str, Alarm] = {}
        self._facilities: dict[str, FacilityStatus] = {}
        for item in self.fleet.items.values():
            self.fleet.changes.note(item.alarms.subject)
        for subject in (
            *self.fleet.composites.by_subject,
            *(SubjectId("facility", name) for name in self.fleet.facilities),
        ):
            self.fleet.changes.note(subject)

    def add(self, records: Sequence[Record], now: int, pace: Pace = ALL_AT_ONCE) -> None:
        if self.config.aliases:
            records = [under_present_name(record, self.fleet.aliases) for record in records]
        self.fleet.add(records, now, pace)
        self._log_news()
        of_alarms = [
            one
            for one in records
            if isinstance(one, _OF_ALARMS) and (one.time <= self.fleet.horizon or self.fleet.is_live)
        ]
        self.alarms.take_announcements(one for one in of_alarms if isinstance(one, Announcement))
        self.alarms.take_acknowledgements(one for one in of_alarms if isinstance(one, Acknowledgement))

    def settle(
        self, now: int, caught_up: bool = True, pace: Pace = ALL_AT_ONCE, first: Collection[str] = ()
    ) -> View:
        """The arguments are those of `Fleet.settle`. A subject that waits for a replay is shown as it was."""
        fleet = self.fleet
        try:
            waiting = fleet.settle(now, self._records_of, caught_up, pace, first)
        finally:
            self._log_news()
        for subject in fleet.changes.take_subjects(waiting):
            self._renew_status(subject, now)
            pace.pause()
        self._renew_alarms(now)
        return View(
            self.config,
            now,
            dict(self._items),
            dict(self._groups),
            dict(self._peers),
            dict(self._facilities),
            sorted((gap for gaps in fleet.gaps.values() for gap in gaps), key=lambda gap: gap.time),
            fleet.last_event,
            frozenset(waiting),
            self._recent,
            self._repeats,
            dict(fleet.planned),
            self._spellings.alike(),
            fleet.dismissed,
            self.alarms,
        )

    def past(self, subject: SubjectId, until: int) -> Past:
        """Of an item or a facility."""
        history = self.fleet.history(self._records_of)
        if subject.scope == "item":
            events = history.item(subject.name).events
            return Past(events, history.transitions(subject.name, events, until))
        facility = self.fleet.facilities[subject.name]
        items = {item: until for item in facility.items if item in self.fleet.items}
        return Past([], history.facility(facility.makeups, items).fold(until))

    def causes(self, subject: SubjectId, start: int, end: int, until: int) -> tuple[ByCause, ByCause]:
        """What an item booked from `start` up to `end`, and in all up to `end`. A facility has no causes."""
        if not self.config.causes or subject.scope != "item":
            return {}, {}
        history, booked = self.fleet.history(self._records_of), []
        timeline = history.timeline(subject.name, history.item(subject.name).events)
        for cut in (start, end):
            list(timeline.transitions(min(cut - 1, until)))
            booked.append(timeline.cause_ledger.totals(min(cut, until)))
        return summed(booked[1:], less=booked[0]), booked[1]

    def _log_news(self) -> None:
        news, self.fleet.changes.news = self.fleet.changes.news, []
        self.alarms.take(news)

    def _renew_alarms(self, now: int) -> None:
        recent = self.alarms.open_or_raised_after(now - micros(self.config.alarms.hold))
        if recent is not self._recent:
            items = {alarm.subject for alarm in recent if alarm.scope == "item" and alarm.kind in TWINS}
            self._recent, self._repeats = recent, repeats_among(self.alarms.derived_for(items, TWINS))

    def _renew_status(self, subject: Origin, now: int) -> None:
        fleet, name = self.fleet, subject.name
        if subject.scope == "item" and (item := fleet.items.get(name)) is not None:
            self._items[name] = item.status(now)
            self._spellings.add(name)
        elif subject.scope == "facility":
            self._facilities[name] = fleet.facilities[name].status(now)
        elif isinstance(composite := fleet.composites.by_subject.get(subject), Group):
            self._groups[name] = composite.status()
        elif isinstance(composite, Peers):
            self._peers[name] = composite.status()
        elif subject.scope == "peers":
            self._peers.pop(name, None)
        elif subject.scope == "item":
            self._items.pop(name, None)
            self._spellings.remove(name)
        else:
            self._groups.pop(name, None)
