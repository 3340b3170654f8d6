"""The logs that imports have built up, and what one more import makes of them. It never reads a store."""

from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import msgspec

from radiowatch.engine.accounting.corrections import Revisions
from radiowatch.ingest.files.reader import UNNAMED
from radiowatch.ingest.imports.offers import Change, Difference
from radiowatch.ingest.imports.pairing import (
    Candidate,
    Editions,
    completes,
    dates_of,
    pair,
    revises,
    substance,
)
from radiowatch.model.names import spelling_key, spelling_keys
from radiowatch.model.records import AUTOMATIC_ID, Event, Fact, Import, ImportKind, id_of
from radiowatch.store.filing import Key
from radiowatch.store.imports import Claim, Edition
from radiowatch.store.rows import records_in, row_of

_START = "the start of the file"


class Log(msgspec.Struct, array_like=True):
    name: str
    kind: ImportKind
    rows: list[Claim] = []
    """In the order of its latest file."""
    left_over: list[Claim] = []
    """Rows that its latest file lacks, and which stand all the same."""
    files: list[tuple[int, str, str, str]] = []
    """Of each import: the time, and the file's name, part and digest."""

    @property
    def claims(self) -> list[Claim]:
        return [*self.rows, *self.left_over]


class Step(NamedTuple):
    logs: list[Log]
    earlier: Log | None
    changes: list[Change]
    """The `where` of each is the index of its row, or after those of its void row."""
    withdrawn: list[tuple[Event, int | None]]
    """Each with the index of the row that takes its place."""
    stands: list[Fact]
    """Those of the file's rows that are now part of its log."""


def claims_in(logs: Iterable[Log]) -> dict[Key, Claim]:
    """What imports hold in the journal. Of two rows with one key, the first to arrive."""
    claims = sorted((claim for log in logs for claim in log.claims), key=lambda claim: claim.since)
    return {(claim.subject, claim.key): claim for claim in reversed(claims)}


def claims_of(entry: Import, rows: Iterable[Fact]) -> list[Claim]:
    return [Claim(*row_of(row), row.time, entry.time) for row in rows]


def earlier_edition(logs: Sequence[Log], entry: Import, claims: Sequence[Claim]) -> Log | None:
    """The log that a file with these rows is an edition of."""
    alike = [log for log in reversed(logs) if log.kind == entry.kind]
    if entry.kind != "table":
        return next(iter(alike), None)
    if entry.log is not None:
        return next((log for log in alike if log.name == entry.log), None)
    if same_file := next((log for log in alike if _readings(log, entry)), None):
        return same_file
    bodies, items = {claim.body for claim in claims}, {claim.subject for claim in claims}
    shares = sorted(((_share(log.claims, claims, bodies), log) for log in alike), key=lambda one: -one[0])
    namesakes = [log for _, log in shares if entry.file != UNNAMED and _has_had(log, entry.file, entry.part)]
    found = chain(
        (log for log in namesakes if any(claim.subject in items for claim in log.claims)),
        (log for share, log in shares if share >= 0.5),
        (log for log in namesakes if _is_renamed(log.rows, claims)),
    )
    return next(found, None)


def after(logs: Sequence[Log], entry: Import, edition: Edition) -> Step:
    if edition.deferred:
        held = {claim.body for log in logs for claim in log.claims}
        due = [row for row, obstacle in edition.deferred if row_of(obstacle)[2] not in held]
        edition = msgspec.structs.replace(edition, rows=[*edition.rows, *due])
    earlier = earlier_edition(logs, entry, claims := claims_of(entry, edition.rows))
    old = earlier or Log(free_name(entry.log or entry.file, names_of(logs)), entry.kind)
    edit = _Edit(old, entry, edition, claims)
    files = [*old.files, (entry.time, entry.file, entry.part, entry.digest)]
    result = [*(log for log in logs if log is not old), Log(old.name, old.kind, *edit.rows(), files)]
    if edition.extras:
        result = after(result, msgspec.structs.replace(entry, kind="export"), Edition(edition.extras)).logs
    return Step(result, earlier, edit.changes, edit.withdrawn, edit.stands)


class _Edit:
    """Compares a file with its log. Radiowatch's own records say themselves what they correct."""

    def __init__(self, log: Log, entry: Import, edition: Edition, claims: Sequence[Claim]) -> None:
        self._log, self._entry, self._readings = log, entry, _readings(log, entry)
        self._known = {claim.body: claim for claim in log.claims}
        self._records: dict[str, tuple[int, Fact]] = {}
        self._file: dict[str, Claim] = {}
        for index, (row, claim) in enumerate(zip(edition.rows, claims, strict=True)):
            self._file.setdefault(claim.body, self._known.get(claim.body, claim))
            self._records.setdefault(claim.body, (index, row))
        self.changes: list[Change] = []
        self.withdrawn: list[tuple[Event, int | None]] = []
        self._withdrawn: set[str] = set()
        self._stand_ins: dict[str, Claim] = {}
        if log.claims and entry.kind in ("table", "inventory"):
            self._compare(edition)

    @property
    def stands(self) -> list[Fact]:
        return [row for body, (_, row) in self._records.items() if body not in self._stand_ins]

    def rows(self) -> tuple[list[Claim], list[Claim]]:
        rows = [self._stand_ins.get(body, claim) for body, claim in self._file.items()]
        spent = self._withdrawn.union(claim.body for claim in rows)
        return rows, [claim for body, claim in self._known.items() if body not in spent]

    def _compare(self, edition: Edition) -> None:
        events = {body: row for body, (_, row) in self._records.items() if isinstance(row, Event)}
        absent = [body for body in self._known if body not in self._file]
        if not absent:  # as when rows have only been added
            return
        stored = dict(zip(absent, records_in("\n".join(absent)), strict=True))
        self._absent = {body: one for body, one in stored.items() if isinstance(one, Event)}
        self._forms: dict[tuple[str, str], list[str]] = {}
        for body, one in self._absent.items():
            self._forms.setdefault((one.item, id_of(one)), []).append(body)
        known = [*self._absent.values(), *(one for body, one in events.items() if body in self._known)]
        standing = _standing(known) & _standing(
            [*known, *(e for e in events.values() if e.event == "retract")]
        )
        current = _standing(events.values())
        old = [body for body, one in self._absent.items() if id(one) in standing]
        new = [body for body, one in events.items() if body not in self._known and id(one) in current]
        shared = self._known.keys() & self._file.keys()
        old_places = _places([claim.body for claim in self._log.rows], shared)
        new_places = _places(self._file, shared)
        if not (shared or len(self._log.rows) == len(self._file) == 1):
            old_places = {}  # they may be two months of one export
        editions = Editions(dates_of(known), dates_of([*events.values(), *edition.void]), bool(shared))
        if self._entry.kind == "inventory":
            editions, old_places = editions._replace(may_move=lambda old, new: False), {}
        pairs = pair(
            [Candidate(self._absent[body], old_places.get(body)) for body in old],
            [Candidate(events[body], new_places[body]) for body in new],
            editions,
        )
        for index, other in sorted(pairs.items()):
            self._take_edit(new[index], events[new[index]], old[other])
        void = {(one.item, one.time): len(edition.rows) + index for index, one in enumerate(edition.void)}
        items, paired = {one.item for one in events.values()}, set(pairs.values())
        for body in (body for index, body in enumerate(old) if index not in paired):
            event = self._absent[body]
            self._take_absence(body, void.get((event.item, event.time)), editions, event.item in items)

    def _take_edit(self, body: str, row: Event, old_body: str) -> None:
        old, edits, index = self._absent[old_body], self._entry.edits, self._records[body][0]
        is_twin = substance(old) == substance(row)
        # The reader makes such revisions when it sets the stops of one day apart.
        is_placed_anew = revises(row, old) and id_of(row).startswith(AUTOMATIC_ID)
        if is_twin and row.ticket in (None, old.ticket):
            self._stand_ins[body] = self._known[old_body]
        elif is_twin or is_placed_anew or completes(row, old) or self._entry.kind == "inventory":
            self._withdraw(old, index)
        elif edits != "add" and not revises(row, old):  # of two revisions, the higher stands by itself
            is_reread = self._known[old_body].since in self._readings
            if is_applied := is_reread or edits == "replace":
                self._withdraw(old, index)
            else:
                self._stand_ins[body] = self._known[old_body]
            self.changes.append(
                Change("reread" if is_reread else "changed", str(index), row, old, is_applied)
            )

    def _take_absence(self, body: str, called_off_by: int | None, editions: Editions, has_item: bool) -> None:
        entry, old = self._entry, self._absent[body]
        if entry.kind == "inventory":  # it may list only some items, but says all about each
            if has_item:
                self._withdraw(old)
            return
        first, last = editions.new_dates
        difference: Difference = "beyond"
        if self._known[body].since in self._readings and entry.edits != "add":
            difference = "misread"
        elif first <= old.time <= last or entry.reach == "all" or (entry.reach == "items" and has_item):
            difference = "gone"
        # A row that was refused may be this one.
        is_sure = called_off_by is not None or not entry.refused
        is_applied = difference == "misread" or (
            difference == "gone" and entry.edits == "replace" and is_sure
        )
        if is_applied:
            self._withdraw(old)
        where = "" if called_off_by is None else str(called_off_by)
        self.changes.append(Change(difference, where, None, old, is_applied))

    def _withdraw(self, event: Event, successor: int | None = None) -> None:
        """With its earlier revisions, which would otherwise stand again."""
        self.withdrawn.append((event, successor))
        self._withdrawn.update(self._forms[event.item, id_of(event)])


def _standing(events: Iterable[Event]) -> set[int]:
    """Their identities, since events with labels cannot be hashed."""
    return set(map(id, Revisions(events).standing()))


def _places(bodies: Iterable[str], shared: set[str]) -> dict[str, str]:
    """For each row that is not shared, the last shared one before it."""
    places, last = {}, _START
    for body in bodies:
        if body in shared:
            last = body
        else:
            places[body] = last
    return places


def _readings(log: Log, entry: Import) -> set[int]:
    """The times at which the same bytes were imported."""
    same = (entry.part, entry.digest)
    return {time for time, _, part, digest in log.files if digest and (part, digest) == same}


def _has_had(log: Log, file: str, part: str) -> bool:
    return any((name.casefold(), own) == (file.casefold(), part) for _, name, own, _ in log.files)


def _share(old: Sequence[Claim], new: Sequence[Claim], new_bodies: set[str]) -> float:
    """How much two files have in common, over the time that both cover."""
    if not (shared := sum(one.body in new_bodies for one in old)):
        return 0
    first = max(min(one.time for one in side) for side in (old, new))
    last = min(max(one.time for one in side) for side in (old, new))
    return shared / max(sum(first <= one.time <= last for one in side) for side in (old, new))


def _is_renamed(old: Sequence[Claim], new: Sequence[Claim]) -> bool:
    """Whether the same times are now under like names. Other items may well have failed at the same times."""
    return len(old) == len(new) and all(
        one.time == other.time and _are_alike(one.subject, other.subject)
        for one, other in zip(old, new, strict=True)
    )


def _are_alike(one: str, other: str) -> bool:
    return spelling_key(one) in spelling_keys(other) or spelling_key(other) in spelling_keys(one)


def names_of(logs: Sequence[Log]) -> list[str]:
    """The one that was imported last comes first."""
    return [log.name for log in reversed(logs) if log.kind == "table"]


def free_name(wanted: str, taken: Collection[str]) -> str:
    name, number = wanted, 1
    while name in taken:
        name = f"{wanted} ({(number := number + 1)})"
    return name
