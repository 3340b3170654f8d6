"""Turns an inventory into records, given what a log or a daemon already has on each item.

An item in service since 2005, in a log that begins in 2021, has not gone 16 years without a failure. So it
is commissioned no earlier than the records begin.
"""

import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from typing import NamedTuple

from radiowatch.ingest.files.notices import listed
from radiowatch.ingest.files.table import squashed
from radiowatch.ingest.inventory import Listing
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.names import LOOK_ALIKES
from radiowatch.model.records import Event, Received
from radiowatch.model.times import SECOND, rfc3339, wall_clock

COMMISSION_ID, DECOMMISSION_ID = "inventory", "inventory-end"
_REVISION_ZERO = 1_577_836_800  # 2020, in Unix seconds
_NAMES_SHOWN = 10


class Known(NamedTuple):
    """What the records say of an item."""

    first: int
    commissioned: bool
    """Whether `first` is when it entered service, and not merely when it was first heard of."""
    labels: Mapping[str, str]


class Enrolment(NamedTuple):
    records: list[Received]
    not_in_inventory: dict[str, str | None]


class Held(NamedTuple):
    """An item as a daemon has it."""

    known: Known
    retired_at: int | None


def enrolment_beside(
    held: Mapping[str, Held],
    listings: Sequence[Listing],
    in_logs: Mapping[str, Known],
    start: int | None,
    notify: Callable[[str], None],
) -> Enrolment:
    """For a daemon. By default the items start with its records, or with the logs'."""
    earliest = min((one.known.first for one in held.values()), default=None)
    known = dict(in_logs)
    for item, (stored, _) in held.items():
        logged = in_logs.get(item)
        if logged is None or stored.first <= logged.first:
            # One that starts with all the records has no date of its own, so an older log may move it.
            own_date = stored.commissioned and stored.first != earliest
            known[item] = Known(stored.first, own_date, logged.labels if logged else {})
    start = min((one.first for one in known.values()), default=None) if start is None else start
    if start is None:
        raise RadiowatchError("the daemon has no records yet: say with --since when its records will begin")
    now = wall_clock()
    dated = starts_of(listings, known, start, now, notify)
    changed = [one for one in dated if one.item not in held or _differs(one, held[one.item], known[one.item])]
    notify(f"  {len(changed):,} new or changed, {len(dated) - len(changed):,} as the daemon has them")
    records = [
        record
        for one in dated
        for record in records_of(one, now, one.item in held and held[one.item].retired_at is not None)
    ]
    return Enrolment(records, not_in_inventory(known, listings))


def outlast_revision(records: Sized) -> None:
    """Revisions count seconds, so the next import must not begin within this one."""
    if records:
        time.sleep(1 - wall_clock() % SECOND / SECOND)


def _differs(listing: Listing, held: Held, known: Known) -> bool:
    wanted = Known(listing.since or 0, True, {**listing.labels, **known.labels})
    return held != (wanted, listing.until)


def starts_of(
    listings: Sequence[Listing],
    known: Mapping[str, Known],
    start: int,
    now: int,
    notify: Callable[[str], None],
) -> list[Listing]:
    """The listings with the dates of their observation. `start` is when the records begin."""
    dated, outside, cut, overruled = [], [], [], []
    for listing in listings:
        record, since = known.get(listing.item), listing.since
        if since is None:
            since = record.first if record and record.commissioned else start
        until = listing.until if listing.until is not None and listing.until <= now else None
        if since > now or (until is not None and until <= max(since, start)):
            outside.append(listing.item)
            continue
        dated.append(listing._replace(since=max(since, start), until=until))
        if record and not record.commissioned and record.first < since:
            cut.append(listing.item)
        if record and any(record.labels.get(name, value) != value for name, value in listing.labels.items()):
            overruled.append(listing.item)
    notify(
        f"Inventory: {len(dated):,} items, observed from {rfc3339(start)} or from a later in-service date."
    )
    for names, words in (
        ([one.item for one in dated if one.item not in known], "with no record so far, which count as up"),
        (outside, "not in service while the records run, whose rows are not used"),
        (cut, "with records from before the start of their observation, which are in no figure"),
        (overruled, "whose records give a label another value; the later one holds"),
    ):
        if names:
            notify(f"  {len(names):,} {words}: {listed(names, _NAMES_SHOWN)}")
    return dated


def records_of(listing: Listing, now: int, may_be_retired: bool) -> Iterator[Received]:
    """The revision is the time of reading, so an edited inventory replaces an earlier one."""
    assert listing.since is not None
    item, revision = listing.item, now // SECOND - _REVISION_ZERO
    labels = listing.labels or None
    events = [Event(item, "commission", listing.since, id=COMMISSION_ID, revision=revision, labels=labels)]
    if listing.until is not None:
        events.append(Event(item, "decommission", listing.until, id=DECOMMISSION_ID, revision=revision))
    elif may_be_retired:
        events.append(Event(item, "retract", listing.since, id=DECOMMISSION_ID, revision=revision))
    return (Received(listing.where, event) for event in events)


def not_in_inventory(items: Iterable[str], listings: Sequence[Listing]) -> dict[str, str | None]:
    """Each with the inventory's name that differs from it only in spelling, if there is one."""
    names = {listing.item for listing in listings}
    by_spelling = {_spelling(listing.item): listing.item for listing in listings}
    return {item: by_spelling.get(_spelling(item)) for item in sorted(set(items) - names)}


def _spelling(name: str) -> str:
    """Without case, spaces, dashes, leading zeros, or the difference between Cyrillic and Latin twins."""
    return squashed(re.sub(r"(?<!\d)0+(?=\d)", "", name)).translate(LOOK_ALIKES)
