"""Places events whose own row does not fix their time: those with a date alone, or in a repeated hour."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from radiowatch.ingest.files.cells.moments import DAY
from radiowatch.model.records import Event, id_of
from radiowatch.model.times import SECOND

_APART = 15 * 60 * SECOND
"""More than the default `merge_gap`, within which a second fault would be the same failure."""


def spread_over_days(loose: dict[int, Event], fixed: Iterable[Event]) -> dict[int, Event]:
    """Those of the `loose` outages, known only by date and length, that must move to be clear of the others.

    One that moves becomes a revision of itself at midnight, so a store that holds it there counts it once.
    """
    busy: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    for event in sorted(fixed, key=lambda event: event.time):
        spans = busy[event.item]
        if event.end is not None and spans and event.time <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], event.end)
        elif event.end is not None:
            spans.append((event.time, event.end))
    moved, seen = {}, set()
    for key, event in sorted(loose.items(), key=lambda pair: pair[1].time):
        identity, spans = id_of(event), busy[event.item]
        is_first = (event.item, identity) not in seen
        seen.add((event.item, identity))
        if event.id and not is_first:
            continue  # a repeat or a revision of an outage that has its place
        time, length = event.time, (event.end or event.time) - event.time
        for index in range(max(bisect_left(spans, (time, time)) - 1, 0), len(spans)):
            if spans[index][0] >= time + length + _APART:
                break
            time = max(time, spans[index][1] + _APART)
        insort(spans, (time, time + length))
        if time != event.time:
            if event.id is None and is_first:
                event = replace(event, id=identity, revision=1)
            moved[key] = replace(event, time=time, end=time + length)
    return moved


def order_repeated_hours(
    unsure: dict[int, tuple[Event, int]], ascends: bool | None
) -> Iterator[tuple[int, int]]:
    """The rows that mean the second occurrence of their time, with that instant.

    `unsure` has each event in a repeated hour, in the file's order, with its second occurrence. Once an
    item's times step back, the clocks have changed. `ascends` is None if no other rows show the file's order.
    """
    nights: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
    for key, (event, _) in unsure.items():
        nights[event.item, event.time // (7 * DAY)].append(key)
    for keys in nights.values():
        opens = unsure[keys[0]][0].event in ("failure", "maintenance_start")
        last, changed = None, False
        for key in keys if (opens if ascends is None else ascends) else reversed(keys):
            event, second = unsure[key]
            changed |= last is not None and event.time < last
            last = event.time
            if changed:
                yield key, second
