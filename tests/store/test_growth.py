"""SQLite's work must not grow with the records that a call does not concern. It is counted, not timed."""

import re
from contextlib import closing
from pathlib import Path

import pytest

from radiowatch.model.deliveries import LOGBOOK, Sender
from radiowatch.model.records import Closing, Opening
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import open_journal, scratch_journal
from tests.support.histories import HOUR, at, event

ADMISSION = Admission(at(100_000), at(1), 100, longest_pause=lambda _: HOUR)


def append(journal, records):
    return journal.append(Batch(records, str, sender=Sender("kafka")), ADMISSION)


def old_failures(count):
    return [event("failure", hour, item=f"old {hour % 4}") for hour in range(count)]


def poll(journal, minute):
    append(journal, [event("heartbeat", minute / 60, item=item) for item in "AB"])


def read_a_typed_entry(journal):
    journal.append(Batch([event("failure", 3)], str, sender=Sender(LOGBOOK)), ADMISSION)
    assert (
        journal.deliveries.by_people(0, 2**62, [LOGBOOK], 10) == journal.deliveries.of_source(LOGBOOK) != []
    )


def steps_of(action, journal):
    """The instructions of SQLite's virtual machine."""
    steps = []
    journal.database._connection.set_progress_handler(lambda: steps.append(1), 1)
    action(journal)
    return len(steps)


def bytes_so_far(counter):
    return int(re.search(rf"{counter}: (\d+)", Path("/proc/thread-self/io").read_text())[1])


def size_of(database):
    return database.query("PRAGMA page_count")[0][0] * database.query("PRAGMA page_size")[0][0]


CALLS = {
    "polls": lambda journal: poll(journal, 2),
    "new items": lambda journal: append(journal, [event("failure", 1, item=item) for item in "CD"]),
    "conflicts": lambda journal: append(journal, [event("failure", hour, id="1") for hour in (1, 2)]),
    "closings": lambda journal: append(journal, [Opening("r", 1, "A"), Closing("r", 2), Closing("s", 2)]),
    "what people changed": read_a_typed_entry,
    "a history": lambda journal: journal.history("A", journal.head()),
    "the latest page": lambda journal: list(journal.read(journal.head() - 2, journal.head())),
}


@pytest.mark.parametrize("call", CALLS)
def test_call_takes_no_more_steps_beside_ten_times_the_history(call, tmp_path):
    steps = []
    for count in (200, 2000):
        journal = open_journal(str(tmp_path / f"{count}.db"), create=True)
        with closing(journal.database):
            append(journal, old_failures(count))
            poll(journal, 0)
            poll(journal, 1)
            steps.append(steps_of(CALLS[call], journal))
    assert 0 < steps[1] <= 1.2 * steps[0]


def test_history_that_outgrows_the_cache_reads_each_page_once(tmp_path):
    journal = open_journal(str(tmp_path / "store.db"), create=True)
    with closing(journal.database):
        append(journal, old_failures(10_000))
        journal.database.query("PRAGMA cache_size = 20")
        before = bytes_so_far("rchar")
        assert len(journal.history("old 0", journal.head())) == 2500
        assert 0 < bytes_so_far("rchar") - before <= size_of(journal.database)


def test_scratch_journal_does_not_write_its_index_again_for_each_batch():
    journal, records = scratch_journal(), old_failures(20_000)
    with closing(journal.database):
        before = bytes_so_far("wchar")
        for start in range(0, len(records), 500):
            append(journal, records[start : start + 500])
        assert bytes_so_far("wchar") - before <= size_of(journal.database)
