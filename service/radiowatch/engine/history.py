"""What the journal holds on one subject, in the forms from which that subject is built again."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from radiowatch.config.aliases import Aliases
from radiowatch.config.facilities import Makeup
from radiowatch.engine.accounting.corrections import Corrected, corrected
from radiowatch.engine.accounting.rules import awaits_commission
from radiowatch.engine.accounting.states import FAILURE, NEVER, UNOBSERVED, UP, Transition
from radiowatch.engine.accounting.suspicions import Suspicion, without_strays
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.facility import Facility
from radiowatch.engine.labels import Labels
from radiowatch.engine.policy import Policies
from radiowatch.model.records import Acknowledgement, Announcement, Event, Gap, Record, is_stated_work

RecordsOf = Callable[[str], Sequence[Record]]
"""From a subject's key to all its records that the fleet has been given so far, in any order."""


def under_present_name(record: Record, aliases: Aliases) -> Record:
    """For what is said of an item's alarms. An event keeps its name, on which its automatic id rests."""
    if isinstance(record, Acknowledgement | Announcement) and record.scope == "item":
        return replace(record, name=aliases.present(record.name))
    return record


def across_names(records_of: RecordsOf, aliases: Aliases) -> RecordsOf:
    """Gives an item the records of its former names too."""

    def joined(key: str) -> Sequence[Record]:
        if len(names := aliases.names_of(key)) == 1:
            return records_of(key)
        return [under_present_name(record, aliases) for name in names for record in records_of(name)]

    return joined


def current_revisions(records: Iterable[Record]) -> Corrected:
    """One item's events, corrected under any of its names.

    The journal keeps ids apart by name. So where two names have the same id and revision, those are two
    records, and each takes only the corrections that bear its own name.
    """
    events = [record for record in records if isinstance(record, Event)]
    if len(names := {event.item for event in events}) < 2:
        return corrected(events)
    uses = Counter((one.id, one.revision) for one in events if one.id is not None and one.event != "retract")
    shared = {identity for (identity, _), count in uses.items() if count > 1}
    result = Corrected(corrected(event for event in events if event.id not in shared).events, set())
    for name in sorted(names):
        own = corrected(event for event in events if event.item == name)
        result.events.extend(event for event in own.events if event.id in shared)
        result.orphans.update(own.orphans)
    return result


class ItemHistory(NamedTuple):
    events: list[Event]
    """Those that stand."""
    orphans: set[str]
    acknowledgements: list[Acknowledgement]
    strays: tuple[Suspicion, ...]
    work: list[Event]
    """The maintenance that came with its own end, however far ahead."""


class History(NamedTuple):
    """Records later than `horizon` are left out, except that a correction applies whenever it was made."""

    records_of: RecordsOf
    policies: Policies
    horizon: int

    def item(self, name: str) -> ItemHistory:
        records = self.records_of(SubjectId("item", name).key)
        events, orphans = current_revisions(records)
        work = [event for event in events if is_stated_work(event)]
        so_far, strays = without_strays([event for event in events if event.time <= self.horizon])
        # Work that is planned waits on the timeline, since a fault just before it may be its start.
        planned = [replace(event, labels=None) for event in work if event.time > self.horizon and so_far]
        return ItemHistory([*so_far, *planned], orphans, self._acknowledgements_in(records), strays, work)

    def timeline(self, name: str, events: list[Event]) -> Timeline:
        """That of an item with these events. It is quicker than building the item, as nothing watches."""
        return Timeline.of(self.policies.for_item(name, Labels.of(events).current).accounting, events)

    def transitions(self, name: str, events: list[Event], until: int) -> list[Transition]:
        return list(self.timeline(name, events).transitions(until))

    def facility(self, makeups: Sequence[Makeup], folded: Mapping[str, int]) -> Facility:
        """A new facility with its items' transitions queued, each up to its instant in `folded`."""
        events = {member: self.item(member).events for member in folded}
        # Under `observed_from`, an item that is in commission then has a transition that says so.
        absent = {
            m for m in folded if self.policies.accounting.since is not None or awaits_commission(events[m])
        }
        first_records = {m: min((event.time for event in events[m]), default=NEVER) for m in folded}
        facility = Facility(makeups, self.policies.accounting, absent, first_records)
        for member, until in folded.items():
            transitions = self.transitions(member, events[member], until)
            if member not in absent:
                transitions += _unobserved_exit(events[member], first_records[member], until)
            for transition in transitions:
                facility.queue(member, transition)
        return facility

    def acknowledgements(self, subject: SubjectId) -> list[Acknowledgement]:
        return self._acknowledgements_in(self.records_of(subject.key))

    def gaps(self, source: str) -> list[Gap]:
        records = self.records_of(SubjectId("source", source).key)
        gaps = (record for record in records if isinstance(record, Gap) and record.time <= self.horizon)
        return sorted(gaps, key=lambda gap: gap.time)

    def _acknowledgements_in(self, records: Iterable[Record]) -> list[Acknowledgement]:
        found = (r for r in records if isinstance(r, Acknowledgement) and r.time <= self.horizon)
        return sorted(
            found, key=lambda one: (one.time, one.kind, one.note, one.accept_baseline, one.by or "")
        )


def _unobserved_exit(events: list[Event], first: int, until: int) -> list[Transition]:
    """An item whose records open with its decommission is never observed, yet it must stop counting as up."""
    kinds = {event.event for event in events if event.time == first <= until}
    fault = FAILURE if "failure" in kinds else None
    return [Transition(first, UP, UNOBSERVED, fault)] if "decommission" in kinds else []
