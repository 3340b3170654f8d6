"""Every item, group and facility, kept up to date from the journal's records."""

from collections import defaultdict
from collections.abc import Iterable

from radiowatch.config.schema import Config
from radiowatch.engine.alarms import STREAM_GAP, AlarmBook, Outbox, Rederived
from radiowatch.engine.corrections import is_correction, rewrites_the_past
from radiowatch.engine.facility import Facility
from radiowatch.engine.group import Group
from radiowatch.engine.item import Item
from radiowatch.engine.marks import MarksGoneError
from radiowatch.engine.past import History, Past
from radiowatch.engine.policy import Policies
from radiowatch.engine.timeline import NEVER
from radiowatch.model.records import Acknowledgement, Announcement, Event, Gap, Record, Scope, subject_of
from radiowatch.model.times import LATEST


class Fleet:
    """An event that comes in order is folded at once. Any other only marks its subjects as stale, and
    `settle` builds each of those again, once, from its history. Read the fleet only after `settle`.
    """

    def __init__(self, config: Config, horizon: int = LATEST) -> None:
        """Records later than `horizon` are left out, as if they had not arrived yet."""
        self.policies = Policies(config)
        self.outbox = Outbox()
        """The caller empties it."""
        self.items: dict[str, Item] = {}
        self.groups: dict[str, Group] = {}
        self.facilities = {
            name: Facility(name, self._book("facility", name), settings, self.policies.accounting)
            for name, settings in config.facilities.items()
        }
        self.gaps: dict[str, list[Gap]] = {}
        self.last_event: int | None = None
        self._horizon, self._group_settings = horizon, config.groups
        self._stale_items: dict[str, int] = {}  # each with the instant from which its past may have changed
        self._stale: dict[Scope, set[str]] = {"group": set(), "facility": set(), "source": set()}
        self._announced: set[str] = set()  # subjects that staff have been shown an alarm of
        self._emptied: set[str] = set()  # items with records of which none stands
        self._facilities_of: dict[str, list[str]] = {}
        for name, settings in config.facilities.items():
            for member in settings.items:
                self._facilities_of.setdefault(member, []).append(name)

    def past(self, history: History) -> Past:
        return Past(history, self.policies.accounting, self._horizon)

    def add(self, records: Iterable[Record], now: int) -> None:
        """Take records that are new to the journal: it has already dropped the repeats."""
        by_item: defaultdict[str, list[Event]] = defaultdict(list)
        for record in records:
            if isinstance(record, Event):
                if record.time <= self._horizon or is_correction(record):
                    by_item[record.item].append(record)
            elif isinstance(record, Announcement):
                self._announced.add(subject_of(record.scope, record.name))
            elif isinstance(record, Acknowledgement) and record.scope == "item":
                self._turn_stale(record.name, LATEST)
            elif isinstance(record, Acknowledgement):
                self._stale[record.scope].add(record.name)
            elif isinstance(record, Gap):
                self._stale["source"].add(record.source)
        for name, events in by_item.items():
            latest = max([event.time for event in events])
            if self.last_event is None or latest > self.last_event:
                self.last_event = latest
            # The last event's own instant stays open, for others that share it.
            if name in self._stale_items or not self._extend(name, events, min(latest - 1, now), now):
                self._turn_stale(
                    name, min(NEVER if rewrites_the_past(event) else event.time for event in events)
                )
        for group in self.groups.values():
            group.make_room()

    def settle(self, now: int, history: History, caught_up: bool = True) -> None:
        """Bring everything to `now`. If `history` raises, the fleet stays whole and can be settled again.

        With a backlog of events still to come (`caught_up` false), silence is no evidence: nothing is
        concluded from the time after an item's last event, and groups wait. That does not go for a subject
        that has had an alarm announced, lest a backlog resolve it.
        """
        past, stale, announced = self.past(history), self._stale, self._announced
        for name, item in self.items.items():
            if name not in self._stale_items:
                if not item.timeline.has_marks_for(now):
                    item.timeline.marks = past.marks(item)
                self._advance(item, now, caught_up or name in announced)
        for name in sorted(self._stale_items):
            self._rebuild_item(name, now, past, caught_up or name in announced)
            del self._stale_items[name]
        for name in sorted(stale["source"]):
            self._rebuild_source(name, past)
            stale["source"].remove(name)
        for name, facility in self.facilities.items():
            if facility.stale or name in stale["facility"] or not facility.timeline.has_marks_for(now):
                self._rebuild_facility(name, now, past)
                stale["facility"].discard(name)
            self.facilities[name].advance(now)
            self.facilities[name].timeline.thin_marks(now)
        for name in sorted(stale["group"] & self.groups.keys()):
            self.groups[name].set_acknowledgements(past.acknowledgements("group", name))
            stale["group"].remove(name)
        due = [name for name in self.groups if caught_up or subject_of("group", name) in announced]
        self._rebuild_groups([name for name in due if self.groups[name].stale], now, past)
        for name in due:
            self.groups[name].advance(now)

    def _turn_stale(self, name: str, since: int) -> None:
        self._stale_items[name] = min(since, self._stale_items.get(name, since))

    def _extend(self, name: str, events: list[Event], until: int, now: int) -> bool:
        """Returns False if the events cannot simply be folded on to what the item has."""
        item = self.items.get(name)
        if item is None:
            if name in self._emptied or any(map(is_correction, events)):
                return False
            item = Item(name, events, set(), self.policies, self.outbox)
            self._enrol(item)
        elif not all(map(item.take, events)):
            return False
        try:
            item.fold(until)
        except MarksGoneError:
            self._turn_stale(name, item.timeline.at)
        item.timeline.thin_marks(now)
        return True

    def _advance(self, item: Item, now: int, caught_up: bool) -> None:
        try:
            if item.timeline.pending:
                item.fold(now)
            if caught_up:
                item.elapse(now)
        except MarksGoneError:  # a limit had to be judged at a time for which the marks were thinned
            self._turn_stale(item.name, item.timeline.at)
        item.timeline.thin_marks(now)

    def _book(self, scope: Scope, name: str) -> AlarmBook:
        self.outbox.append(Rederived(scope, name))
        return AlarmBook(scope, name, self.outbox)

    def _rebuild_item(self, name: str, now: int, past: Past, caught_up: bool) -> None:
        events, orphans, acknowledgements = past.item(name)
        old = self.items.get(name)
        self.outbox.append(Rederived("item", name))
        if not events:
            self._emptied.add(name)
            if old is not None:
                self._expel(self.items.pop(name))
            return
        self._emptied.discard(name)
        item = Item(name, events, orphans, self.policies, self.outbox)
        for acknowledgement in acknowledgements:
            item.acknowledge(acknowledgement)
        self._advance(item, now, caught_up)
        since = NEVER
        if old is not None and old.groups == item.groups:
            since = min([self._stale_items[name], *(edge[0] for edge in old.timeline.pending[:1])])
        elif old is not None:
            self._expel(old)
        self._enrol(item)
        if groups := [self.groups[group] for group in item.groups if not self.groups[group].stale]:
            changes = past.changes(item, now, events)
            for group in groups:
                group.revise(name, since, changes)

    def _enrol(self, item: Item) -> None:
        self.items[item.name] = item
        for name in item.groups:
            if name not in self.groups:
                self.groups[name] = Group(name, self._group_settings, self.outbox)
                self._stale["group"].add(name)
            if item.name not in self.groups[name].members:
                self.groups[name].admit(item.name)
        self._stale["facility"].update(self._facilities_of.get(item.name, ()))
        self._link(item)

    def _link(self, item: Item) -> None:
        facilities = (self.facilities[name] for name in self._facilities_of.get(item.name, ()))
        item.composites = (*(self.groups[name] for name in item.groups), *facilities)

    def _expel(self, item: Item) -> None:
        for composite in item.composites:
            composite.stale = True
        for name in item.groups:
            self.groups[name].members.pop(item.name)
            if not self.groups[name].members:
                del self.groups[name]
                self.outbox.append(Rederived("group", name))

    def _rebuild_groups(self, names: list[str], now: int, past: Past) -> None:
        """Together, so that an item in several of them is replayed once."""
        fresh = {name: Group(name, self._group_settings, self.outbox) for name in names}
        members = [
            self.items[member] for member in {one for name in names for one in self.groups[name].members}
        ]
        for item in members:
            changes = past.changes(item, now)
            for group in (fresh[name] for name in item.groups if name in fresh):
                group.admit(item.name)
                group.revise(item.name, NEVER, changes)
        for name, group in fresh.items():
            group.set_acknowledgements(past.acknowledgements("group", name))
        self.groups |= fresh
        self.outbox += (Rederived("group", name) for name in names)
        for item in members:
            self._link(item)

    def _rebuild_facility(self, name: str, now: int, past: Past) -> None:
        settings, acknowledgements = self.facilities[name].settings, past.acknowledgements("facility", name)
        members = [self.items[member] for member in settings.items if member in self.items]
        self.facilities[name] = past.facility(
            name, AlarmBook("facility", name, self.outbox), settings, members, now
        )
        self.outbox.append(Rederived("facility", name))
        for acknowledgement in acknowledgements:
            self.facilities[name].acknowledge(acknowledgement)
        for item in members:
            self._link(item)

    def _rebuild_source(self, name: str, past: Past) -> None:
        gaps = past.gaps(name)
        notes: list[Gap | Acknowledgement] = [*gaps, *past.acknowledgements("source", name)]
        self.gaps[name], alarms = gaps, self._book("source", name)
        for record in sorted(notes, key=lambda record: record.time):
            if isinstance(record, Gap):
                onset = record.time if record.since is None else record.since
                alarms.open(STREAM_GAP, "offsets", record.time, onset, None, None).last_evidence = record.time
            else:
                alarms.acknowledge(record)
