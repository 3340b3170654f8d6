"""What the journal holds on one subject, in the forms from which that subject is built again."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from radiowatch.config.schema import FacilitySettings
from radiowatch.engine.accounting.corrections import corrected
from radiowatch.engine.accounting.rules import awaits_commission
from radiowatch.engine.accounting.states import Transition
from radiowatch.engine.accounting.timeline import Accounting, Timeline
from radiowatch.engine.alarms.alarm import Subject
from radiowatch.engine.facility import Facility
from radiowatch.model.records import Acknowledgement, Event, Gap, Record

RecordsOf = Callable[[str], Sequence[Record]]
"""From a subject's key to all its records that the fleet has been given so far, in any order."""


class ItemHistory(NamedTuple):
    events: list[Event]
    """Those that stand."""
    orphans: set[str]
    acknowledgements: list[Acknowledgement]


class History(NamedTuple):
    """Records later than `horizon` are left out, except that a correction applies whenever it was made."""

    records_of: RecordsOf
    accounting: Accounting
    horizon: int

    def item(self, name: str) -> ItemHistory:
        records = self.records_of(Subject("item", name).key)
        events, orphans = corrected(record for record in records if isinstance(record, Event))
        events = [event for event in events if event.time <= self.horizon]
        return ItemHistory(events, orphans, self._acknowledgements_in(records))

    def transitions(self, events: Sequence[Event], until: int) -> list[Transition]:
        """Those of an item with these events. It is quicker than building the item, as nothing watches."""
        return list(Timeline.of(self.accounting, events).transitions(until))

    def facility(self, name: str, settings: FacilitySettings, folded: Mapping[str, int]) -> Facility:
        """A new facility with its members' transitions queued, each up to its instant in `folded`."""
        events = {member: self.item(member).events for member in folded}
        facility = Facility(
            name, settings, self.accounting, (m for m in folded if awaits_commission(events[m]))
        )
        for member, until in folded.items():
            for transition in self.transitions(events[member], until):
                facility.queue(member, transition)
        return facility

    def acknowledgements(self, subject: Subject) -> list[Acknowledgement]:
        return self._acknowledgements_in(self.records_of(subject.key))

    def gaps(self, source: str) -> list[Gap]:
        records = self.records_of(Subject("source", source).key)
        gaps = (record for record in records if isinstance(record, Gap) and record.time <= self.horizon)
        return sorted(gaps, key=lambda gap: gap.time)

    def _acknowledgements_in(self, records: Iterable[Record]) -> list[Acknowledgement]:
        found = (r for r in records if isinstance(r, Acknowledgement) and r.time <= self.horizon)
        return sorted(found, key=lambda one: (one.time, one.kind, one.note, one.accept_baseline))
