"""Runs over a journal as it stands: up to one instant, or through many."""

from collections.abc import Iterable, Iterator
from functools import partial

from radiowatch.config.schema import Config
from radiowatch.engine.accounting.corrections import corrected
from radiowatch.engine.fleet import Fleet
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Acknowledgement, Announcement, Event, Gap, Record
from radiowatch.state.run import Run
from radiowatch.state.view import View
from radiowatch.store.journal import Journal


def last_time(journal: Journal, now: int) -> int | None:
    """The last time in the events that stand, or in the daemon's own records. A planned end is not data."""
    head, latest = journal.head(), None
    for subject in journal.subjects():
        records = _as_corrected(journal.history(subject, head))
        times = [
            record.end
            if isinstance(record, Event) and record.end is not None and record.end <= now
            else record.time
            for record in records
            if isinstance(record, Event | Acknowledgement | Announcement | Gap)
        ]
        latest = max(times if latest is None else [latest, *times], default=None)
    return latest


def events_by_item(journal: Journal) -> Iterator[tuple[str, list[Event]]]:
    """Those that stand."""
    head = journal.head()
    for subject in journal.subjects():
        if events := corrected(r for r in journal.history(subject, head) if isinstance(r, Event)).events:
            yield subject, events


def first_time(journal: Journal) -> int:
    """Of the events that stand. Raises RadiowatchError if there are none."""
    first = min((event.time for _, events in events_by_item(journal) for event in events), default=None)
    if first is None:
        raise RadiowatchError("there are no events, so the log has no start; give --since a time")
    return first


def run_until(journal: Journal, config: Config, until: int) -> tuple[Run, View]:
    """Later records are left out, except that a correction applies whenever it was made."""
    head = journal.head()
    run = Run(config, partial(journal.history, through=head), Fleet(config, horizon=until))
    for _, records in journal.read(0, head):
        run.add(records, until)
    return run, run.settle(until)


def views_through(journal: Journal, config: Config, instants: range) -> Iterator[View]:
    """What a daemon would have shown at each instant, had every event and correction come on time.

    Only the records that fall among the instants are held in memory.
    """
    head, now = journal.head(), instants[0]

    def records_of(subject: str) -> list[Record]:
        return [record for record in _as_corrected(journal.history(subject, head)) if record.time <= now]

    run = Run(config, records_of)
    to_come: list[Record] = []
    for subject in sorted(journal.subjects()):
        records = _as_corrected(journal.history(subject, head))
        run.add([record for record in records if record.time <= now], now)
        to_come += (record for record in records if now < record.time <= instants[-1])
    to_come.sort(key=lambda record: -record.time)
    for now in instants:
        due = []
        while to_come and to_come[-1].time <= now:
            due.append(to_come.pop())
        run.add(due, now)
        yield run.settle(now)


def _as_corrected(records: Iterable[Record]) -> list[Record]:
    records = list(records)
    events = corrected(record for record in records if isinstance(record, Event)).events
    return [*events, *(record for record in records if not isinstance(record, Event))]
