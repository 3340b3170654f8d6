"""Loads records into a scratch journal, and derives the fleet from any journal."""

from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import NamedTuple

from radiowatch.config.schema import Config
from radiowatch.engine.alarms import Alarm, drain
from radiowatch.engine.corrections import standing
from radiowatch.engine.fleet import Fleet
from radiowatch.engine.past import History
from radiowatch.model.records import Acknowledgement, Event, Gap, Received, Refusal
from radiowatch.store.database import PAGE
from radiowatch.store.journal import Admission, Batch, Journal, Outcome


class Replay(NamedTuple):
    """A fleet settled at `until`, with every alarm of its history in time order."""

    config: Config
    until: int
    fleet: Fleet
    alarms: list[Alarm]
    history: History


def load(journal: Journal, entries: Iterable[Received | Refusal], config: Config, now: int) -> Outcome:
    """Store what the readers give, by the same rules as the daemon's."""
    accepted = duplicates = 0
    refusals: list[Refusal] = []
    remaining = iter(entries)
    while page := list(islice(remaining, PAGE)):
        received = [entry for entry in page if isinstance(entry, Received)]
        places = [entry.where for entry in received]
        outcome = journal.append(
            Batch([entry.record for entry in received], places.__getitem__), Admission.by(config, now)
        )
        accepted, duplicates = accepted + outcome.accepted, duplicates + outcome.duplicates
        order = {entry.where: index for index, entry in enumerate(page)}
        found = [entry for entry in page if isinstance(entry, Refusal)] + outcome.refusals
        refusals += sorted(found, key=lambda refusal: order[refusal.where])
    return Outcome(accepted, duplicates, refusals)


def last_time(journal: Journal, now: int) -> int | None:
    """The last time in the events that stand, or in an acknowledgement. A planned end is not yet data."""
    head, latest = journal.head(), None
    for subject in journal.subjects():
        records = journal.history(subject, head)
        events, _ = standing(record for record in records if isinstance(record, Event))
        times = [event.end if event.end is not None and event.end <= now else event.time for event in events]
        times += [record.time for record in records if isinstance(record, Acknowledgement | Gap)]
        latest = max(times if latest is None else [latest, *times], default=None)
    return latest


def replay(journal: Journal, config: Config, until: int) -> Replay:
    head = journal.head()
    fleet, history = Fleet(config, horizon=until), partial(journal.history, through=head)
    for _, records in journal.read(0, head):
        fleet.add(records, until)
    fleet.settle(until, history)
    return Replay(config, until, fleet, drain(fleet.outbox)[1], history)
