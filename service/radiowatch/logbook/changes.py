"""The records that each change in the logbook makes. Made again from the same form, they are the same."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from radiowatch.logbook.entries import END_OF, Entry, entries_of
from radiowatch.model.errors import RecordError
from radiowatch.model.records import STATUS_REF, Event, EventKind, Record, id_of
from radiowatch.model.validation import checked

_ID = "logbook-"


class ConflictError(Exception):
    """Someone else has changed the entry since the form was made."""


class Said(NamedTuple):
    """What a form says of an entry."""

    kind: EventKind
    time: int
    end: int | None
    cause: str | None
    by: str


def recorded(item: str, token: str, said: Said) -> Event:
    """An outage has a `ref`, so that it is never taken for a repeated notice of another."""
    identity = _ID + token
    return checked(
        Event(item, said.kind, said.time, said.end, identity, identity, cause=said.cause, by=said.by)
    )


def added(item: str, token: str, time: int, labels: dict[str, str], by: str) -> Event:
    return checked(Event(item, "commission", time, id=_ID + token, labels=labels, by=by))


def entry_at(records: Sequence[Record], identity: str, version: int) -> Entry | None:
    """As it was when it had this version."""
    now = next((entry for entry in entries_of(records) if entry.id == identity), None)
    if now is None or now.version <= version:
        return now
    later = {id_of(one) for one in records if isinstance(one, Event) and one.revision == version + 1}
    kept = [r for r in records if not (isinstance(r, Event) and r.revision > version and id_of(r) in later)]
    return next((entry for entry in entries_of(kept) if entry.id == identity), None)


def corrected(entry: Entry, said: Said) -> list[Event]:
    """The first record is always revised, so that two corrections of one entry always meet."""
    first, closing = entry.first, entry.closing
    if said.kind != first.event and not (entry.is_outage and said.kind in END_OF):
        raise RecordError("only a failure and maintenance can be changed into each other")
    revised = _revised(entry, first, said.by, event=said.kind, time=said.time, end=said.end, cause=said.cause)
    if closing is None:
        return [revised]
    if said.end is None:
        return [revised, _retraction(entry, closing, said.by)]
    cause = closing.cause if said.cause == entry.cause else None
    ending = _revised(
        entry,
        closing,
        said.by,
        event=END_OF[said.kind],
        time=said.end,
        cause=cause,
        ref=first.ref if said.kind != first.event else closing.ref,
    )
    return [replace(revised, end=None), ending]


def withdrawn(entry: Entry, by: str) -> list[Event]:
    return [_retraction(entry, one, by) for one in (entry.first, entry.closing) if one is not None]


def back_in_service(item: str, entries: Sequence[Entry], since: int, now: int, by: str) -> list[Event]:
    """Ends all that is open. The logbook's own outages, and any that were to last longer, get their end."""
    records = []
    ends: set[EventKind] = set()
    for entry in entries:
        first = entry.first
        if entry.withdrawn or not entry.is_outage or first.time > now:
            continue
        if (entry.end is None and entry.id.startswith(_ID)) or (entry.end is not None and entry.end > now):
            records += corrected(entry, Said(first.event, first.time, now, entry.cause, by))
        elif entry.end is None:
            ends.add(END_OF[first.event])
    # A status of up ends every open fault, and an end with no ref every job.
    return records + [
        Event(item, end, now, ref=STATUS_REF if end == "repair" else None, id=f"{_ID}{end}-{since}", by=by)
        for end in sorted(ends)
    ]


def refuse_if_overtaken(records: Sequence[Event], stored: Sequence[Record]) -> None:
    """Raises ConflictError, unless nothing else has their revisions, or they are these very records."""
    revisions = {id_of(one): one.revision for one in records}
    rivals = [
        one
        for one in stored
        if isinstance(one, Event)
        and (identity := id_of(one)) in revisions
        and (one.revision >= revisions[identity] or (one.event == "retract" and not one.revision))
    ]
    if rivals and not all(one in rivals for one in records):
        raise ConflictError


def _revised(entry: Entry, stored: Event, by: str, **changes: object) -> Event:
    return checked(replace(stored, id=id_of(stored), revision=entry.version + 1, by=by, **changes))


def _retraction(entry: Entry, event: Event, by: str) -> Event:
    """It has a revision, so that the entry can be brought back."""
    return checked(Event(event.item, "retract", 0, id=id_of(event), revision=entry.version + 1, by=by))
