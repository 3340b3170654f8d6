"""A source that has lost messages."""

from typing import Final, NamedTuple

from radiowatch.engine.accounting.states import LONG_AGO, NEVER
from radiowatch.engine.alarms.alarm import Alarm, SubjectId
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import Kind, defined
from radiowatch.engine.subjects.subject import News, latest_first
from radiowatch.model.records import Acknowledgement, Gap

STREAM_GAP: Final = defined(
    Kind(
        "stream_gap",
        "Events were lost",
        urgency=90,
        advice="Send the lost period's events again. Repeats do no harm.",
    )
)


class SourceStatus(NamedTuple):
    gaps: list[Gap]


class Source:
    """Nothing ends its alarm but the next gap. Staff acknowledge it."""

    def __init__(self, subject: SubjectId, records: list[Gap | Acknowledgement]) -> None:
        self._gaps = [one for one in records if isinstance(one, Gap)]
        self._alarms = AlarmBook(subject)
        acknowledgements = latest_first(one for one in records if isinstance(one, Acknowledgement))
        every: list[Gap | Acknowledgement] = [*self._gaps, *reversed(acknowledgements)]
        for record in sorted(every, key=lambda record: record.time):
            if isinstance(record, Gap):
                onset = record.time if record.since is None else record.since
                self._alarms.open(STREAM_GAP, "offsets", record.time, onset, last_evidence=record.time)
            else:
                self._alarms.acknowledge(record)

    def take(self, news: News) -> int:
        """Its records are so few that it is always rebuilt."""
        return LONG_AGO

    def advance(self, until: int, silence_is_evidence: bool) -> bool:
        return True

    def deadline(self, now: int) -> int:
        return NEVER

    def status(self, now: int) -> SourceStatus:
        return SourceStatus(self._gaps)

    def take_alarms(self) -> list[Alarm]:
        return self._alarms.take_changed()

    def checkpoint(self) -> None:
        return None
