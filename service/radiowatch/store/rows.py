"""How a record is filed: its subject, the key that makes a repeat a repeat, and its body.

All three are part of the stored format.
"""

from collections.abc import Callable

import msgspec

from radiowatch.model.poll_runs import PollRun
from radiowatch.model.records import (
    HOURLY_REF,
    Acknowledgement,
    Announcement,
    Event,
    Gap,
    Import,
    ImportPart,
    Mark,
    Record,
    Removal,
    Repeat,
    Undo,
    content_digest,
    stored_form,
    subject_of,
    without_ticket,
)
from radiowatch.model.times import SECOND

Row = tuple[str, str, str]
IDENTIFIED = "#"
"""Begins the key of a record whose content may differ from that of another with the same key."""
REPLACEABLE = "~"
"""Begins the key of a run of polls, which a longer one may replace, and that of an hour's reading."""
HIDDEN = "!"
"""Begins the key of paperwork that is no change in itself."""
IMPORTS = subject_of("imports", "")
"""The subject of imports and their undoing."""
UPHEAVALS = subject_of("imports", "removals")
"""The subject of removals other than of events. What was derived before one must be derived again."""
ACKNOWLEDGEMENT_START = f'["{Acknowledgement.__struct_config__.tag}",'
"""Begins the body of an acknowledgement."""

_HOUR = 3600 * SECOND

records_in: Callable[[str], list[Record]] = msgspec.json.Decoder(Record).decode_lines


def row_of(record: Record) -> Row:
    body = stored_form(record)
    if isinstance(record, Event):
        subject = record.item
        if record.id is None and PollRun.of(record):
            return subject, REPLACEABLE + content_digest(body), body.decode()
        if record.id is None and record.values and record.ref == HOURLY_REF:
            names = content_digest(msgspec.json.encode([*record.values]))[:8]
            return subject, f"{REPLACEABLE}{record.time // _HOUR}:{names}", body.decode()
        if record.id is not None:
            mark = "-" if record.event == "retract" else IDENTIFIED
            return subject, f"{mark}{record.revision}:{record.id}", body.decode()
        if record.ticket is not None:
            return subject, content_digest(stored_form(without_ticket(record))), body.decode()
    elif isinstance(record, Acknowledgement):
        subject = subject_of(record.scope, record.name)
    elif isinstance(record, Announcement):
        subject = subject_of("announced", record.name)
    elif isinstance(record, Mark):
        subject = subject_of("incident", record.incident)
    elif isinstance(record, Gap):
        subject = subject_of("source", record.source)
    elif isinstance(record, Removal):
        subject = record.record.item if isinstance(record.record, Event) else UPHEAVALS
    elif isinstance(record, Repeat):
        subject, key, _ = row_of(record.record)
        return subject, HIDDEN + key, body.decode()
    elif isinstance(record, Import | Undo):
        return IMPORTS, f"{HIDDEN}{type(record).__name__.lower()}:{record.id}", body.decode()
    elif isinstance(record, ImportPart):
        return subject_of("rows", record.content), f"{HIDDEN}{record.number}", body.decode()
    else:
        subject = subject_of("ref", record.ref)
    return subject, content_digest(body), body.decode()
