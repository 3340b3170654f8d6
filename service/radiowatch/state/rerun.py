"""The engine run through past time, as a daemon would have run it had every event come on time."""

from collections.abc import Iterable, Iterator

from radiowatch.config.schema import Config
from radiowatch.engine.corrections import standing
from radiowatch.engine.fleet import Fleet
from radiowatch.model.records import Acknowledgement, Announcement, Event, Gap, Record
from radiowatch.state.alarm_log import AlarmLog
from radiowatch.state.view import View
from radiowatch.store.journal import Journal

_Dated = Event | Acknowledgement | Announcement | Gap


def rerun(journal: Journal, config: Config, instants: range) -> Iterator[View]:
    """A view for each instant. Corrections apply from the start, as they do for `analyze --until`.

    Only the records that fall among the instants are held in memory.
    """
    head, fleet, alarms, now = journal.head(), Fleet(config), AlarmLog(), instants[0]

    def history(subject: str) -> list[Record]:
        return [record for record in _corrected(journal.history(subject, head)) if record.time <= now]

    def take(records: list[_Dated]) -> None:
        fleet.add(records, now)
        alarms.take(fleet.outbox)
        alarms.take_announcements(record for record in records if isinstance(record, Announcement))

    to_come: list[_Dated] = []
    for subject in sorted(journal.subjects()):
        records = _corrected(journal.history(subject, head))
        take([record for record in records if record.time <= now])
        to_come += (record for record in records if now < record.time <= instants[-1])
    to_come.sort(key=lambda record: -record.time)
    for now in instants:
        due = []
        while to_come and to_come[-1].time <= now:
            due.append(to_come.pop())
        take(due)
        yield View.settled(config, now, fleet, alarms, history)


def _corrected(records: Iterable[Record]) -> list[_Dated]:
    dated = [record for record in records if isinstance(record, _Dated)]
    events, _ = standing(record for record in dated if isinstance(record, Event))
    others = (record for record in dated if not isinstance(record, Event))
    return sorted([*events, *others], key=lambda record: record.time)
