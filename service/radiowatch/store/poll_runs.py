"""Joins heartbeats and repeated statuses into runs, so that polling does not fill the journal.

Each poll replaces its `PollRun` with a longer one, under a new sequence number. So followers of the journal
see it like any other record.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import msgspec

from radiowatch.model.poll_runs import PollRun
from radiowatch.model.records import STATUS_REF, Event, Record, content_digest
from radiowatch.model.times import SECOND
from radiowatch.store.database import Database

_LONGEST_RUN = 6 * 3600 * SECOND


class _Said(msgspec.Struct, array_like=True):
    """What an item has been saying, as statuses or as heartbeats, with no other event since."""

    digest: str
    last: int
    run: Event | None = None


_latest_in = msgspec.json.Decoder(tuple[str, list[tuple[bool, _Said]]]).decode_lines


class Joined(NamedTuple):
    absorbed: list[int]
    """The indexes of the records that runs now stand for."""
    known: list[int]
    """The indexes of those that a run stood for already."""
    runs: list[Event]
    """To store."""
    replaced: list[Event]
    """To delete, once those are stored."""
    repeated: list[int]
    """The indexes of those that are stored as they are, though they say nothing new."""


def _may_repeat(event: Event) -> bool:
    plain = event.end is None and not event.revision and event.cost is None and event.labour_hours is None
    return plain and not event.by and (event.event == "heartbeat" or event.ref == STATUS_REF)


def join_repeats(
    database: Database, records: Mapping[int, Record], longest_pause: Callable[[str], int]
) -> Joined:
    """Within a transaction. The first of a kind is stored as it is, and so is one that comes late."""
    events = {index: record for index, record in records.items() if isinstance(record, Event)}
    joined, changed = Joined([], [], [], [], []), _load(database, events.values())
    repeating = (one for one in events.values() if one.ref == STATUS_REF or one.event == "heartbeat")
    by_item: dict[str, list[tuple[int, Event]]] = {one.item: [] for one in repeating if _may_repeat(one)}
    by_item |= {item: [] for item in changed}
    for index, event in events.items() if by_item else ():
        if event.item in by_item:
            by_item[event.item].append((index, event))
    for item, own in by_item.items():
        lanes = changed.setdefault(item, {})
        old = [said.run for said in lanes.values() if said.run]
        runs = _join(own, lanes, longest_pause(item), joined)
        joined.runs.extend(runs.values())
        joined.replaced.extend(run for run in old if runs.get((run.time, run.ref), run) != run)
    _save(database, changed)
    return joined


def _join(
    events: Sequence[tuple[int, Event]], lanes: dict[bool, _Said], pause: int, joined: Joined
) -> dict[tuple[int, str | None], Event]:
    """Returns the runs that began or grew. A lane is True for statuses, and False for heartbeats."""
    runs = {}
    for time, of_instant in groupby(sorted(events, key=lambda one: one[1].time), lambda one: one[1].time):
        together = list(of_instant)
        if not all(_may_repeat(event) for _, event in together):
            lanes.clear()
            continue
        for lane in (False, True):
            if not (report := [(i, event) for i, event in together if (event.event != "heartbeat") is lane]):
                continue
            content = sorted({msgspec.json.encode((e.event, e.labels, e.cause)) for _, e in report})
            digest, said = content_digest(b"".join(content)), lanes.get(lane)
            is_repeat = said is not None and said.digest == digest
            if said is None or said.digest != digest or time - said.last > pause:
                lanes[lane] = _Said(digest, time if said is None else max(time, said.last))
            elif time > said.last:
                first = said.run.time if said.run and time - said.run.time <= _LONGEST_RUN else time
                status = tuple(sorted({event.event for _, event in report})) if lane else ()
                said.run = PollRun(report[0][1].item, first, time, status).as_event()
                runs[first, said.run.ref] = said.run
                said.last = time
                joined.absorbed.extend(index for index, _ in report)
                continue
            elif said.run and time >= said.run.time:
                joined.known.extend(index for index, _ in report)
                continue
            if is_repeat:
                joined.repeated.extend(index for index, _ in report)
    return runs


def _load(database: Database, events: Iterable[Event]) -> dict[str, dict[bool, _Said]]:
    found: dict[str, dict[bool, _Said]] = {}
    if database.query("SELECT 1 FROM repeats LIMIT 1"):
        for table, parameters in database.tables_of([*{(event.item,) for event in events}]):
            [(lines,)] = database.query(f"SELECT {{lines}} FROM repeats WHERE item IN ({table})", *parameters)
            found.update((item, dict(lanes)) for item, lanes in _latest_in(lines or ""))
    return found


def _save(database: Database, changed: Mapping[str, dict[bool, _Said]]) -> None:
    for table, parameters in database.tables_of([(item,) for item in changed]):
        database.change(f"DELETE FROM repeats WHERE item IN ({table})", *parameters)
    rows = [
        (item, msgspec.json.encode((item, [*lanes.items()])).decode())
        for item, lanes in changed.items()
        if lanes
    ]
    for table, parameters in database.tables_of(rows):
        database.change(f"INSERT INTO repeats {table}", *parameters)
