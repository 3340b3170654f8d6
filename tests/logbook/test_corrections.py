"""An outage is as staff say it was, however its records came, and no other outage changes."""

import random
from collections import Counter

import pytest
from msgspec.structs import replace

from radiowatch.logbook import corrections
from radiowatch.logbook.entries import Book, Said
from radiowatch.model.deliveries import IMPORT, LOGBOOK, Delivery
from radiowatch.model.errors import RecordError
from radiowatch.model.poll_runs import PollRun
from radiowatch.model.records import OPEN_ROW_REF, STATUS_REF, id_of
from radiowatch.store.deliveries import Delivered
from tests.support.histories import Engine, at, event
from tests.support.sizes import size

SLOT, NOW = 100, at(2000)
ENDS = {"failure": "repair", "maintenance_start": "maintenance_end"}


def told_by_one_source(draw, kind, start, end, name):
    """The records with which one source tells of an outage."""
    close, way = (
        ENDS[kind],
        draw.choice(["whole", "pair", "named", "repeated", "twice ended", "row", "polls"]),
    )
    ref = {"named": name, "polls": STATUS_REF}.get(way)
    if way in ("whole", "row"):
        completed = [event(kind, start, ref=OPEN_ROW_REF)] * (way == "row")
        return [*completed, event(kind, start, end, cause=draw.choice([None, "fuse"]))]
    first = event(
        kind,
        start,
        ref=ref,
        id=draw.choice([None, name]),
        labels=draw.choice([None, {f"label {name}": "kept"}]),
    )
    records = [
        first,
        event(close, end, ref=ref, cause=draw.choice([None, "mended"]), cost=draw.choice([None, 7.0])),
    ]
    if way == "repeated":
        records.append(event(kind, (start + end) / 2))
    if way == "twice ended":
        records.append(event(close, end + 0.25))
    if way == "polls":
        records.append(PollRun("A", at(start + 0.1), at(end - 0.1), (kind,)).as_event())
    return records


def history(draw):
    """A few outages, far enough apart to be told from each other. Each comes from up to three sources."""
    records = [event("commission", 0)]
    for slot in range(1, draw.randrange(3, 7)):
        kind = draw.choice(list(ENDS))
        for source in range(draw.randrange(1, 4)):
            start = slot * SLOT + draw.randrange(4)
            records += told_by_one_source(
                draw, kind, start, slot * SLOT + draw.randrange(5, 9), f"{slot}-{source}"
            )
    unique = {(id_of(one)): one for one in records}.values()
    sources = [None, Delivery(1, "kafka"), Delivery(2, IMPORT)]
    return [Delivered(one, draw.choice(sources)) for one in draw.sample([*unique], len(unique))]


def booked(delivered):
    """The stretches of each state, by the engine. It knows nothing of the logbook's entries."""
    engine = Engine([one.record for one in delivered])
    item = engine.settle(NOW).items["A"]
    transitions = item.timeline.transitions()
    ends = [*(one.time for one in transitions[1:]), None]
    kinds = {"repair": "failure", "maintenance": "maintenance_start"}
    spans = [(kinds.get(one.after.value), one.time, end) for one, end in zip(transitions, ends, strict=True)]
    return Counter(span for span in spans if span[0]), item.labels


def after(delivered, records, number=3):
    return [
        *delivered,
        *(Delivered(replace(one, by="staff"), Delivery(number, LOGBOOK, "staff")) for one in records),
    ]


@pytest.mark.parametrize("block", range(size(quick=1, full=30)))
def test_a_corrected_outage_is_as_stated_and_every_other_is_unchanged(block):
    for seed in range(50 * block, 50 * (block + 1)):
        draw = random.Random(seed)
        delivered = history(draw)
        for number in range(3, 6):
            book, (spans, labels) = Book(delivered), booked(delivered)
            assert Counter(one.said.extent for one in book.outages) == spans, seed
            if not book.outages:
                break
            entry = draw.choice(book.outages)
            others, slot = spans - Counter([entry.said.extent]), (entry.said.time + at(30)) // at(SLOT) * SLOT
            start = slot + draw.randrange(-20, 20)
            said = entry.said._replace(
                **draw.choice(
                    [{"end": entry.said.end + at(draw.randrange(1, 9))}, {"cause": "other"}, {"cost": 3.0}]
                )
                | draw.choice([{}, {"ticket": "W7"}, {"kind": draw.choice(list(ENDS))}])
                | draw.choice([{}, {"time": at(start), "end": at(start + draw.randrange(1, 20))}])
            )
            near = [
                one for one in book.outages if one is not entry and abs(one.said.time - at(slot)) < at(50)
            ]
            if near or draw.random() < 0.3:  # in one slot, a correction would have to join them
                changed = after(delivered, corrections.withdrawn(book, entry, NOW), number)
                assert booked(changed) == (others, labels), seed
                gone = (book := Book(changed)).entry(entry.id)
                assert (gone.withdrawn, gone.said.time) == (True, entry.said.time), seed
                back = corrections.brought_back(book, gone)
            else:
                changed = after(delivered, corrections.corrected(book, entry, said, NOW), number)
                assert booked(changed) == (others + Counter([said.extent]), labels), seed
                now = (book := Book(changed)).entry(entry.id)
                assert now.said._replace(cause=None) == said._replace(cause=None), seed
                assert now.said.cause in (said.cause, said.cause or said.repair_cause), seed
                back = corrections.taken_back(book, now)
            assert booked(after(changed, back, 9)) == (spans, labels), seed
            delivered = changed


def book_of(*events):
    return Book(Delivered(one, None) for one in events)


def test_an_open_outage_that_is_moved_is_still_ended_by_its_own_sources():
    records = [event("failure", 10, ref="a"), event("failure", 11, ref="b")]
    [entry] = (book := book_of(*records)).outages
    moved = corrections.corrected(book, entry, entry.said._replace(time=at(12)), NOW)
    assert book.extents_with(moved) == [("failure", at(12), None)]
    assert book.extents_with([*moved, event("repair", 13, ref="a")]) == [("failure", at(12), None)]
    ended = [*moved, event("repair", 13, ref="a"), event("repair", 14, ref="b")]
    assert book.extents_with(ended) == [("failure", at(12), at(14))]


def test_a_late_record_from_the_feed_does_not_undo_a_correction():
    [entry] = (book := book_of(event("failure", 10, ref="a"))).outages
    ended = corrections.corrected(book, entry, entry.said._replace(end=at(13)), NOW)
    late = [event("repair", 11, ref="a"), event("repair", 12), event("repair", 12.5, ref=STATUS_REF)]
    assert book.extents_with([*ended, *late]) == [("failure", at(10), at(13))]


def test_what_other_records_contradict_is_refused():
    [entry] = (book := book_of(event("failure", 10, 11), event("decommission", 12))).outages
    with pytest.raises(RecordError, match="taken out of service"):
        corrections.corrected(book, entry, Said("failure", at(10), at(13)), NOW)
