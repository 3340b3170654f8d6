"""What the journal holds on one subject, in the forms from which that subject is built again."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from radiowatch.config.schema import FacilitySettings
from radiowatch.engine.alarms import AlarmBook
from radiowatch.engine.corrections import standing
from radiowatch.engine.edges import awaits_commission
from radiowatch.engine.facility import Facility
from radiowatch.engine.item import Item
from radiowatch.engine.marks import Marks
from radiowatch.engine.timeline import Accounting, Change, Timeline
from radiowatch.model.records import Acknowledgement, Event, Gap, Record, Scope, subject_of

History = Callable[[str], Sequence[Record]]
"""All the records of a subject that the fleet has been given so far, in any order."""


class ItemPast(NamedTuple):
    events: list[Event]
    """Those that stand."""
    orphans: set[str]
    acknowledgements: list[Acknowledgement]


class Past(NamedTuple):
    """Records later than `horizon` are left out, except that a correction applies whenever it was made."""

    history: History
    accounting: Accounting
    horizon: int

    def item(self, name: str) -> ItemPast:
        records = self.history(name)
        events, orphans = standing(record for record in records if isinstance(record, Event))
        return ItemPast([one for one in events if one.time <= self.horizon], orphans, self._in_order(records))

    def timeline(self, name: str, events: list[Event] | None = None) -> Timeline:
        """A fresh timeline of one item, with every edge pending. Give its events if they are at hand."""
        events = self.item(name).events if events is None else events
        return Timeline(self.accounting, awaits_commission(events), events)

    def changes(self, item: Item, now: int, events: list[Event] | None = None) -> list[Change]:
        """Those that the item has folded. It is ahead of `now` after an acknowledgement from a fast clock."""
        return list(self.timeline(item.name, events).changes(item.name, max(now, item.timeline.at)))

    def marks(self, item: Item) -> Marks:
        """All of the item's marks, to take the place of those that were thinned."""
        timeline = self.timeline(item.name)
        while timeline.pending and timeline.pending[0][0] <= item.timeline.at:
            timeline.step()
        return timeline.marks

    def facility(
        self, name: str, alarms: AlarmBook, settings: FacilitySettings, members: Sequence[Item], now: int
    ) -> Facility:
        """A fresh facility, with its members' changes still queued."""
        events = {item.name: self.item(item.name).events for item in members}
        absent = [member for member, own in events.items() if awaits_commission(own)]
        facility = Facility(name, alarms, settings, self.accounting, absent)
        for item in members:
            for change in self.changes(item, now, events[item.name]):
                facility.queue(change)
        return facility

    def acknowledgements(self, scope: Scope, name: str) -> list[Acknowledgement]:
        return self._in_order(self.history(subject_of(scope, name)))

    def gaps(self, source: str) -> list[Gap]:
        records = self.history(subject_of("source", source))
        return sorted(
            (r for r in records if isinstance(r, Gap) and r.time <= self.horizon), key=lambda gap: gap.time
        )

    def _in_order(self, records: Iterable[Record]) -> list[Acknowledgement]:
        found = (r for r in records if isinstance(r, Acknowledgement) and r.time <= self.horizon)
        return sorted(
            found, key=lambda record: (record.time, record.kind, record.note, record.accept_baseline)
        )
