"""Every item, group, set of peers and facility, kept up to date from the journal's records."""

from collections.abc import Collection, Iterable, Sequence
from copy import copy
from functools import partial
from heapq import heappop, heappush
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch.config.schema import Config
from radiowatch.engine.accounting.checkpoints import CheckpointsGoneError
from radiowatch.engine.accounting.corrections import is_correction, rewrites_the_past
from radiowatch.engine.accounting.states import LONG_AGO, NEVER, Transition
from radiowatch.engine.accounting.suspicions import without_strays
from radiowatch.engine.alarms.alarm import Origin, SubjectId
from radiowatch.engine.alarms.effects import effect_of
from radiowatch.engine.alarms.gaps import gap_alarms
from radiowatch.engine.alarms.kinds import ABOVE_PEERS
from radiowatch.engine.changes import Changes
from radiowatch.engine.composites import Composites
from radiowatch.engine.facility import Facility, nested_in
from radiowatch.engine.history import History, RecordsOf, across_names
from radiowatch.engine.item import Item
from radiowatch.engine.pace import ALL_AT_ONCE, Pace
from radiowatch.engine.policy import Policies
from radiowatch.engine.replay import Replay
from radiowatch.model.dismissals import Dismissal
from radiowatch.model.poll_runs import last_heard_in
from radiowatch.model.records import (
    Acknowledgement,
    Announcement,
    Event,
    Gap,
    Record,
    is_stated_work,
)
from radiowatch.model.times import LATEST

IS_COMPILED: Final = not __file__.endswith(".py")


@mypyc_attr(serializable=True)
class Fleet:
    """`add` folds an event that comes in order at once. Any other record only marks its subject as stale.

    `settle` builds each stale subject again from its history, and brings everything up to `now`.
    """

    def __init__(self, config: Config, horizon: int = LATEST) -> None:
        """Records later than `horizon` are left out, as if they had not arrived yet."""
        self.policies, self.horizon = Policies(config), horizon
        self.aliases = config.item_names
        self.is_live = False
        """The horizon moves on with the clock."""
        self._early: list[tuple[int, SubjectId]] = []  # a heap: when each record past a live horizon is due
        self.items: dict[str, Item] = {}
        self.changes = Changes()
        self.composites = Composites(config.groups, self.changes)
        self.facilities = {
            name: Facility(nested_in(name, config.makeups), self.policies.accounting)
            for name in config.facilities
        }
        self.gaps: dict[str, list[Gap]] = {}
        self.planned: dict[str, list[Event]] = {}
        """By item, in time order. Some may have begun since they were listed."""
        self.dismissed: frozenset[str] = frozenset()
        """The ids of doubts."""
        self.last_event: int | None = None
        self._deadlines: dict[str, int] = {}  # for each item, when it must next be advanced
        self._stale_items: dict[str, int] = {}  # each with the instant from which its past may have changed
        self._stale_others: set[SubjectId] = set()
        self._replays: dict[str, Replay] = {}  # of stale items, under way
        self._announced: set[SubjectId] = set()
        self._emptied: set[str] = set()  # items with records of which none stands
        self._facilities_of: dict[str, list[SubjectId]] = {}
        for name, facility in self.facilities.items():
            for item in facility.items:
                self._facilities_of.setdefault(item, []).append(SubjectId("facility", name))

    def without_items(self) -> "Fleet":
        """A shallow copy, for saving. A replay under way cannot be saved, and its item is still stale."""
        shell = copy(self)
        shell.items, shell._replays = {}, {}
        return shell

    def history(self, records_of: RecordsOf) -> History:
        return History(across_names(records_of, self.aliases), self.policies, self.horizon)

    def reach(self, now: int) -> None:
        """Move the horizon on. A record from a clock that runs ahead then counts only once its time comes."""
        self.horizon, self.is_live = now, True
        while self._early and self._early[0][0] <= now:
            time, subject = heappop(self._early)
            if subject.scope == "item":
                self._replays.pop(subject.name, None)
                self._make_stale(subject.name, since=time)
            else:
                self._stale_others.add(subject)

    def add(self, records: Sequence[Record], now: int, pace: Pace = ALL_AT_ONCE) -> None:
        """Take records that are new to the journal: it has already dropped the repeats.

        All but events must be `under_present_name`.
        """
        by_item: dict[str, list[Event]] = {}
        for record in records:
            time = record.time
            if time > self.horizon and self.is_live:
                self._expect(record)
            if not isinstance(record, Event):
                self._add_other(record)
                continue
            name = self.aliases.present(record.item)
            if time > now and is_stated_work(record) and not is_correction(record):
                self._make_stale(name, since=time, cause=[record])
            elif time <= self.horizon or is_correction(record):
                by_item.setdefault(name, []).append(record)
        for name, events in by_item.items():
            self._add_events(name, events, now, pace)
        for name in by_item:
            for composite in self.composites.of(name):
                composite.make_room(pace)

    def settle(
        self,
        now: int,
        records_of: RecordsOf,
        caught_up: bool = True,
        pace: Pace = ALL_AT_ONCE,
        first: Collection[str] = (),
    ) -> set[Origin]:
        """Returns the subjects that still wait for a replay. The items in `first` are replayed first.

        With a backlog of events still to come (`caught_up` false), silence is no evidence: nothing is
        concluded from the time after an item's last event, and composites wait. That does not go for a
        subject that has had an alarm announced, lest a backlog resolve it.

        If `records_of` raises, the fleet stays whole and can be settled again.
        """
        history = self.history(records_of)
        self._advance_items(now, caught_up, pace)
        self._replay_items(now, history, caught_up, pace, first)
        waiting: set[Origin] = {SubjectId("item", name) for name in self._stale_items}
        for name in self._stale_items:
            waiting.update(one.subject for one in self.composites.of(name))
            waiting.update(self._facilities_of.get(name, ()))
        for name in self.facilities:
            if (subject := SubjectId("facility", name)) not in waiting:
                self._settle_facility(subject, now, history, pace)
        self._read_other_histories(history, pace)
        waiting |= self._stale_others
        return waiting | self.composites.settle(now, partial(self._folded, history), caught_up, pace, waiting)

    def _add_other(self, record: Record) -> None:
        if (dismissal := Dismissal.of(record)) is not None:
            self.dismissed |= {dismissal.doubt_id}
        elif isinstance(record, Announcement) and (
            record.scope == "group" or record.kind == ABOVE_PEERS.name
        ):
            self.composites.note(record)
        elif isinstance(record, Announcement):
            self._announced.add(SubjectId(record.scope, record.name))
        elif isinstance(record, Acknowledgement) and record.scope == "item":
            self._make_stale(record.name, since=NEVER, cause=[record])
        elif isinstance(record, Acknowledgement):
            self._stale_others.add(SubjectId(record.scope, record.name))
        elif isinstance(record, Gap):
            self._stale_others.add(SubjectId("source", record.source))

    def _expect(self, record: Record) -> None:
        if isinstance(record, Event):
            if not is_stated_work(record):
                self.last_event = max(record.time, self.last_event or LONG_AGO)
            heappush(self._early, (record.time, SubjectId("item", self.aliases.present(record.item))))
        elif isinstance(record, Acknowledgement):
            heappush(self._early, (record.time, SubjectId(record.scope, record.name)))
        elif isinstance(record, Gap):
            heappush(self._early, (record.time, SubjectId("source", record.source)))

    # ---- Items ----

    def _add_events(self, name: str, events: list[Event], now: int, pace: Pace) -> None:
        latest = heard = LONG_AGO
        for event in events:
            time = event.time
            latest = max(latest, time)
            if time <= self.horizon:
                heard = max(heard, last_heard_in(event))
        if heard > (LONG_AGO if self.last_event is None else self.last_event):
            self.last_event = heard
        if (item := self._item_with(name, events)) is None:
            since = min(LONG_AGO if rewrites_the_past(event) else event.time for event in events)
            self._make_stale(name, since, cause=events)
        else:
            # The last event's own instant stays open, for others that share it.
            self._advance(item, min(latest - 1, now), conclude=False, pace=pace)
            self._deadlines[name] = LONG_AGO
            if not item.policy.limits:  # limits need the checkpoints of the past, if more of it is to come
                item.timeline.thin(now)

    def _item_with(self, name: str, events: list[Event]) -> Item | None:
        """The item with these events queued, or None if they cannot simply be folded on to what it has."""
        if name in self._stale_items or name in self._emptied:
            return None
        if (item := self.items.get(name)) is not None:
            return item if item.take(events) else None
        if any(is_correction(event) for event in events) or without_strays(events)[1]:
            return None
        return self._enrol(Item(name, events, self.policies))

    def _advance_items(self, now: int, caught_up: bool, pace: Pace) -> None:
        for name in [name for name, deadline in self._deadlines.items() if deadline <= now]:
            if name not in self._stale_items:
                self._settle_item(self.items[name], now, caught_up)
                pace.pause()

    def _settle_item(self, item: Item, now: int, caught_up: bool) -> None:
        self._advance(item, now, conclude=caught_up or item.alarms.subject in self._announced)
        item.timeline.thin(now)
        if not item.timeline.covers(now):
            self._make_stale(item.name, since=NEVER)
        if item.name not in self._stale_items:
            self._deadlines[item.name] = item.deadline(now)
            self.changes.note(item.alarms.subject)

    def _advance(self, item: Item, until: int, conclude: bool, pace: Pace = ALL_AT_ONCE) -> None:
        """Fold up to `until`, and tell the item's composites and facilities of each transition."""
        composites, facilities = self.composites.of(item.name), self._facilities_of.get(item.name)
        try:
            for transition in item.fold(until):
                effect = effect_of(transition)
                for composite in composites:
                    composite.notice(item.name, effect)
                if facilities is not None:
                    self._tell_facilities(facilities, item.name, transition)
                pace.pause()
            if conclude:
                item.elapse(until)
        except CheckpointsGoneError:
            self._make_stale(item.name, since=item.timeline.at)
        else:
            self.changes.take_news(item.alarms)

    def _make_stale(self, name: str, since: int, cause: Iterable[Record] = ()) -> None:
        self._stale_items[name] = min(since, self._stale_items.get(name, NEVER))
        if name in self._replays:
            self._replays[name].arrived += cause

    def _replay_items(
        self, now: int, history: History, caught_up: bool, pace: Pace, first: Collection[str]
    ) -> None:
        """One that is under way is a long one, and must not hold up the others."""
        for name in sorted(
            self._stale_items, key=lambda name: (name not in first, name in self._replays, name)
        ):
            while name in self._stale_items:
                if not pace.may_replay():
                    return
                if name not in self._replays:
                    self._replays[name] = Replay(name, history.item(name), self.policies, now)
                if self._replays[name].run(pace):
                    self._put_in_place(name, self._replays.pop(name), now, caught_up)

    def _put_in_place(self, name: str, replay: Replay, now: int, caught_up: bool) -> None:
        old, item, since = self.items.get(name), replay.item, self._stale_items.pop(name)
        if (
            old is not None
            and item is not None
            and (old.composites, old.strays) == (item.composites, item.strays)
            and old.policy is item.policy
        ):
            since = replay.changed_from(min(since, old.timeline.next_time))
        else:
            since = LONG_AGO
            self._expel(name)
        self.planned.pop(name, None)
        if replay.planned:
            self.planned[name] = replay.planned
        if item is None:
            self._emptied.add(name)
        else:
            self._emptied.discard(name)
            self._enrol(item, replay.acknowledgements)
            for composite in self.composites.of(name):
                composite.revise(name, since, replay.transitions)
        if replay.arrived:
            self.add(replay.arrived, now)
        if name in self.items and name not in self._stale_items:
            self._settle_item(self.items[name], now, caught_up)

    def _enrol(self, item: Item, acknowledgements: Sequence[Acknowledgement] = ()) -> Item:
        self.items[item.name] = item
        self.composites.enrol(item, acknowledgements)
        self._stale_others.update(self._facilities_of.get(item.name, ()))
        return item

    def _expel(self, name: str) -> None:
        self.composites.expel(name)
        self._stale_others.update(self._facilities_of.get(name, ()))
        self.items.pop(name, None)
        self._deadlines.pop(name, None)
        self.changes.forget(SubjectId("item", name))

    def _folded(self, history: History, name: str) -> list[Transition]:
        return history.transitions(name, history.item(name).events, self.items[name].timeline.at)

    # ---- Facilities, sources and groups ----

    def _tell_facilities(self, facilities: list[SubjectId], item: str, transition: Transition) -> None:
        for facility in facilities:
            if not self.facilities[facility.name].notice(item, transition):
                self._stale_others.add(facility)

    def _settle_facility(self, subject: SubjectId, now: int, history: History, pace: Pace) -> None:
        facility = self.facilities[subject.name]
        if not facility.timeline.covers(now):
            self._stale_others.add(subject)
        if subject in self._stale_others:
            if not pace.may_replay():
                return
            folded = {m: self.items[m].timeline.at for m in facility.items if m in self.items}
            facility = history.facility(facility.makeups, folded)
            for acknowledgement in history.acknowledgements(subject):
                facility.acknowledge(acknowledgement)
            self.facilities[subject.name] = facility
            self._stale_others.remove(subject)
        elif not facility.is_due(now):
            return
        facility.fold(now)
        facility.timeline.thin(now)
        self.changes.take_news(facility.alarms)
        self.changes.note(subject)

    def _read_other_histories(self, history: History, pace: Pace) -> None:
        """A source's gaps and a group's acknowledgements are few, so they are read whole at each change."""
        for subject in sorted(self._stale_others):
            if (subject.scope == "facility" and subject.name in self.facilities) or not pace.may_replay():
                continue
            if subject.scope == "source":
                gaps, acknowledgements = history.gaps(subject.name), history.acknowledgements(subject)
                self.gaps[subject.name] = gaps
                self.changes.take_news(gap_alarms(subject, gaps, acknowledgements))
            elif subject.scope == "group":
                self.composites.set_acknowledgements(subject, history.acknowledgements(subject))
            self._stale_others.remove(subject)
