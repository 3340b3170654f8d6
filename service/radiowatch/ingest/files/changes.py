"""Compares a log's rows with what a store holds, to tell which are new, edited or gone.

A record does not say which file it came from. So a stored outage is taken for an earlier form of a row by
its id, or else by its item and its place in time.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Literal, NamedTuple

from msgspec.structs import replace

from radiowatch.engine.accounting.corrections import corrected
from radiowatch.ingest.files.cells.moments import DAY
from radiowatch.ingest.files.events.rows import RowResult
from radiowatch.model.names import spelling_key
from radiowatch.model.records import OPEN_ROW_REF, Event, Received, id_of

Edits = Literal["hold", "replace", "add"]
"""What becomes of a changed row: it is not sent, it replaces the stored one, or it stands beside it."""


class Change(NamedTuple):
    where: str
    row: Event | None
    """None if the log no longer has the outage, or calls it off."""
    stored: Event | None
    """None if the row had been withdrawn from the store."""
    corrections: list[Event]
    """What makes the store agree with the log. Empty if a refused row may be this outage."""


class Comparison(NamedTuple):
    new: list[Received]
    unchanged: list[Received]
    changed: list[Change]
    vanished: list[Change]
    beyond: int
    """Stored outages of the log's items that it lacks, but which lie outside its dates or its kinds."""
    repeats: set[tuple[str, str]]
    """The place and id of each unchanged row that must not be sent, as it is stored in another form."""

    @property
    def edited(self) -> set[tuple[str, str]]:
        """The place and id of each changed row. Sent as it is, it would stand beside the stored one."""
        return {(where, id_of(row)) for where, row, *_ in self.changed if row}


def items_to_compare(rows: Sequence[RowResult], stored: Iterable[str]) -> list[str]:
    """The stored items that may hold the log's outages, if it was once read with other options."""
    names = {event.item for row in rows for event in (*row.records, row.void) if isinstance(event, Event)}
    keys = _file_keys(rows).union(*map(_keys, names))
    return [name for name in stored if spelling_key(name) in keys]


def compare(rows: Sequence[RowResult], stored: Mapping[str, Sequence[Event]], complete: bool) -> Comparison:
    """`stored` has every event of `items_to_compare`. `complete` says that the log is their whole record."""
    store, result = _Store(stored, _file_keys(rows)), Comparison([], [], [], [], 0, set())
    entries = [(row.where, one) for row in rows for one in row.records if isinstance(one, Event)]
    by_item: defaultdict[str, list[Event]] = defaultdict(list)
    for _, event in entries:
        by_item[event.item].append(event)
    current = {id(event) for events in by_item.values() for event in corrected(events).events}
    unmatched = []
    for where, row in entries:
        key = row.item, id_of(row)
        is_later = row.revision > store.revisions.get(key, row.revision)
        if is_later or (row.event == "retract" and not row.revision):
            store.take(store.by_id.get(key))
            result.new.append(Received(where, row))
        elif id(row) not in current and key in store.revisions:
            result.unchanged.append(Received(where, row))
            if row.event == "retract":
                result.repeats.add((where, key[1]))
        elif id(row) not in current:
            result.new.append(Received(where, row))
        elif twin := store.twin_of(row):
            result.unchanged.append(Received(where, row))
            if twin.revision != row.revision or (row.id and twin.id != row.id):
                result.repeats.add((where, key[1]))
        elif key in store.withdrawn_for_good:
            result.unchanged.append(Received(where, row))
        elif key in store.by_id:
            result.changed.append(store.change(where, row, store.by_id[key]))
        else:
            unmatched.append((where, row))
    for where, _, _, void in rows:
        if void and (old := store.nearest(void, 0, True, by_item)):
            result.vanished.append(store.change(where, None, old))
    is_known = bool(result.unchanged or result.changed or result.vanished)
    for reach in (0, DAY - 1):
        waiting, unmatched = unmatched, []
        for where, row in waiting:
            old = store.nearest(row, reach, is_known or complete, by_item)
            if old and old.ref == OPEN_ROW_REF and _is_completed_by(old, row):
                store.take(old)
                result.new.append(Received(where, row))
            elif old or (reach and (row.item, id_of(row)) in store.revisions):
                result.changed.append(store.change(where, row, old))
            else:
                unmatched.append((where, row))
    result.new.extend(Received(*entry) for entry in unmatched)
    if is_known or result.changed or complete:
        return _with_vanished(result, store, by_item, complete, any(row.refusal for row in rows))
    return result


def records_to_send(entries: Iterable[Received], found: Comparison, edits: Edits) -> Iterable[Received]:
    changes = [*found.changed, *found.vanished]
    withheld = found.repeats | (set() if edits == "add" else found.edited)
    return chain(
        (Received(change.where or "a vanished row", one) for change in changes for one in change.corrections)
        if edits == "replace"
        else (),
        (
            entry
            for entry in entries
            if not (withheld and isinstance(entry.record, Event))
            or (entry.where, id_of(entry.record)) not in withheld
        ),
    )


def _with_vanished(
    result: Comparison, store: "_Store", by_item: Mapping[str, list[Event]], complete: bool, in_doubt: bool
) -> Comparison:
    """Only what the log could have held counts: events from a live feed are not in a table of outages."""
    events = [event for own in by_item.values() for event in own if event.event != "retract"]
    if not events:
        return result
    first, last = min(event.time for event in events), max(event.end or event.time for event in events)
    forms = {(_is_outage(event), event.event) for event in events}
    has_outages, beyond = any(map(_is_outage, events)), 0
    for old in [old for item in by_item for old in store.untaken(item)]:
        is_alike = (_is_outage(old), old.event) in forms
        if is_alike or (has_outages and _is_outage(old)):
            if complete or (is_alike and first <= old.time <= last):
                change = store.change("", None, old)
                result.vanished.append(change._replace(corrections=[]) if in_doubt else change)
            else:
                beyond += 1
    return result._replace(beyond=beyond)


class _Store:
    """The stored events that stand. Each can be taken as the counterpart of one row."""

    def __init__(self, stored: Mapping[str, Sequence[Event]], file_keys: set[str]) -> None:
        self._file_keys = file_keys
        self.revisions: dict[tuple[str, str], int] = {}
        self.withdrawn_for_good: set[tuple[str, str]] = set()
        self.by_id: dict[tuple[str, str], Event] = {}
        self._by_time: dict[str, list[Event]] = {}
        self._spellings: defaultdict[str, list[str]] = defaultdict(list)
        self._taken: set[int] = set()
        for item, events in stored.items():
            for event in events:
                key = item, id_of(event)
                self.revisions[key] = max(event.revision, self.revisions.get(key, 0))
                if event.event == "retract" and not event.revision:
                    self.withdrawn_for_good.add(key)
            self._by_time[item] = sorted(corrected(events).events, key=_time)
            self.by_id.update({(item, id_of(event)): event for event in self._by_time[item]})
            self._spellings[spelling_key(item)].append(item)

    def take(self, event: Event | None) -> None:
        self._taken.add(id(event))

    def untaken(self, item: str) -> Iterator[Event]:
        """An open row that was completed later is part of its completion."""
        for event in self._by_time.get(item, ()):
            is_part = any(_is_completed_by(event, other) for other in self._around(item, event.time, 0))
            if id(event) not in self._taken and not is_part:
                yield event

    def twin_of(self, row: Event) -> Event | None:
        bare = replace(row, id=None, revision=0)
        twins = [e for e in self._around(row.item, row.time, 0) if replace(e, id=None, revision=0) == bare]
        own = [twin for twin in twins if id_of(twin) == id_of(row)]
        twin = next(iter(own or twins), None)
        self.take(twin)
        return twin

    def nearest(self, row: Event, reach: int, is_known: bool, own: Container[str] = ()) -> Event | None:
        """Within `reach` of the row. Unless the log `is_known` to the store, the two must also be alike.

        Items other than the row's are searched at its very time only, and not those among the log's `own`.
        """
        items = [row.item]
        if not reach:
            akin = (
                name
                for key in sorted(_keys(row.item) | self._file_keys)
                for name in self._spellings.get(key, ())
            )
            items += [name for name in akin if name != row.item and name not in own]
        found = [
            old
            for item in items
            for old in self._around(item, row.time, reach)
            if id(old) not in self._taken and _may_be_edit(old, row, is_known)
        ]
        return min(found, key=lambda old: (abs(old.time - row.time), old.end is None), default=None)

    def change(self, where: str, row: Event | None, old: Event | None) -> Change:
        """Retractions carry a revision, so that a row which comes back can stand again."""
        corrections = []
        key = (row.item, id_of(row)) if row else None
        if old:
            parts = [one for one in self._around(old.item, old.time, 0) if _is_completed_by(one, old)]
            for one in (old, *parts):
                self.take(one)
                if (own := (one.item, id_of(one))) != key and one != row:
                    corrections.append(Event(one.item, "retract", 0, id=own[1], revision=self._next(own)))
        if row and key:
            is_stored = key in self.revisions
            corrections.append(replace(row, id=key[1], revision=self._next(key)) if is_stored else row)
        return Change(where, row, old, corrections)

    def _next(self, key: tuple[str, str]) -> int:
        return self.revisions[key] + 1

    def _around(self, item: str, time: int, reach: int) -> list[Event]:
        events = self._by_time.get(item, [])
        first = bisect_left(events, time - reach, key=_time)
        return events[first : bisect_right(events, time + reach, key=_time)]


def _may_be_edit(old: Event, row: Event, is_known: bool) -> bool:
    if old.id and row.id and not (old.revision or row.revision):
        return False  # two records, each with its own id
    if not (_is_outage(old) and _is_outage(row)):
        is_alike = old.event == row.event and not (_is_outage(old) or _is_outage(row))
        return is_alike and (is_known or (old.time == row.time and old.item != row.item))
    if old.item != row.item:
        return (old.event, old.end) == (row.event, row.end)
    if old.time == row.time or is_known:
        return True
    old_length, length = ((event.end or event.time) - event.time for event in (old, row))
    overlaps = old.time < row.time + length and row.time < old.time + old_length
    return old.event == row.event and (
        overlaps or (length > 0 and old.end is not None and old_length in (0, length))
    )


def _is_outage(event: Event) -> bool:
    """Whether it is a row of a table of outages, and not one of a pair of events."""
    return event.end is not None or event.ref == OPEN_ROW_REF


def _is_completed_by(event: Event, whole: Event) -> bool:
    is_same = (event.item, event.event, event.time) == (whole.item, whole.event, whole.time)
    return is_same and event.ref == OPEN_ROW_REF and whole.end is not None


def _keys(name: str) -> set[str]:
    """Of the name in any spelling, and of each run of its words, as when a site was left out."""
    words = name.split()[:8]
    runs = (" ".join(words[start:stop]) for stop in range(len(words) + 1) for start in range(stop))
    return {spelling_key(name), *map(spelling_key, runs)}


def _file_keys(rows: Iterable[RowResult]) -> set[str]:
    """With no item column, a log's rows are stored under the file's name."""
    return set(
        map(spelling_key, {re.sub(r"(?:\.\w+)* (?:line|row|sheet) .*", "", row.where) for row in rows})
    )


def _time(event: Event) -> int:
    return event.time
