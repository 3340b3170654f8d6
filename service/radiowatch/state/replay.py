"""Derives the fleet from any journal."""

from functools import partial
from typing import NamedTuple

from radiowatch.config.schema import Config
from radiowatch.engine.alarms import Alarm, drain
from radiowatch.engine.corrections import standing
from radiowatch.engine.fleet import Fleet
from radiowatch.engine.past import History
from radiowatch.model.records import Acknowledgement, Event, Gap
from radiowatch.store.journal import Journal


class Replay(NamedTuple):
    """A fleet settled at `until`, with every alarm of its history in time order."""

    config: Config
    until: int
    fleet: Fleet
    alarms: list[Alarm]
    history: History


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
