"""A released name keeps working, and a released store keeps opening."""

import sqlite3
from contextlib import closing
from pathlib import Path

from radiowatch.config.schema import Config
from radiowatch.model.times import wall_clock
from radiowatch.model.wire import decode_record
from radiowatch.store import partitions
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import open_journal
from tests.support.commands import radiowatch
from tests.support.surface import surface

HERE = Path(__file__).parent


def test_public_names_are_exactly_those_on_the_list():
    assert surface() == set((HERE / "surface.txt").read_text().splitlines())


def test_store_of_format_1_opens_whole_and_still_knows_its_repeats(tmp_path):
    store, exported = tmp_path / "store.db", (HERE / "format-1.jsonl").read_text()
    with closing(sqlite3.connect(store)) as connection:
        connection.executescript((HERE / "format-1.sql").read_text())
    assert radiowatch("export", "--store", store).out == exported
    journal = open_journal(str(store), create=True)
    records = [decode_record(line.encode(), None) for line in exported.splitlines()]
    assert journal.append(Batch(records, str), Admission.by(Config(), wall_clock())) == (0, len(records), [])
    assert [refusal.text for refusal in journal.refusals.newest(9)] == ["not json"]
    assert partitions.claim(journal.database, "new", "radiowatch.events", 0).next_offset == 12
