"""The alarms of a source that lost messages."""

from collections.abc import Sequence

from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import STREAM_GAP
from radiowatch.model.records import Acknowledgement, Gap


def gap_alarms(
    source: SubjectId, gaps: Sequence[Gap], acknowledgements: Sequence[Acknowledgement]
) -> AlarmBook:
    """Nothing ends such an alarm but the next gap. Staff acknowledge it."""
    alarms = AlarmBook(source)
    records: list[Gap | Acknowledgement] = [*gaps, *acknowledgements]
    for record in sorted(records, key=lambda record: record.time):
        if isinstance(record, Gap):
            onset = record.time if record.since is None else record.since
            alarms.open(STREAM_GAP, "offsets", record.time, onset, last_evidence=record.time)
        else:
            alarms.acknowledge(record)
    return alarms
