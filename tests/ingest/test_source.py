"""What a source can count on from the intake and from the daemon's loop."""

import time
from queue import Empty, Queue

import pytest

from radiowatch.config.schema import Config
from radiowatch.daemon.source_loop import SourceLoop
from radiowatch.ingest.files.source import FileSource
from radiowatch.ingest.intake import Intake
from radiowatch.ingest.source import RunningSource, SourceError
from radiowatch.model.records import Event, Received, Refusal
from radiowatch.store.database import CursorMovedError, StoreUnavailableError
from radiowatch.store.journal import Batch
from radiowatch.store.opening import open_journal


class Counting(RunningSource):
    """Delivers failures numbered from its stored cursor up to `last`. Each fault spoils one transaction."""

    name, unheard, trouble, backlog = "counting", None, None, 0

    def __init__(self, last, faults, witness):
        self.last, self.faults, self.witness, self.acknowledged = last, faults, witness, Queue()

    def open(self, database):
        self.database = database
        self.rewind()

    def rewind(self):
        [(self.cursor,)] = self.database.query("SELECT number FROM counting")

    def close(self):
        self.cursor = None
        self.on_close()

    def configure(self, config):
        pass

    def batches(self):
        if self.cursor == self.last:
            time.sleep(0.01)
            return
        self.cursor += 1
        yield Batch([Event("A", "failure", self.cursor)], str, move_cursor=self.move_cursor)

    def move_cursor(self, database):
        database.change("UPDATE counting SET number = ?", self.cursor)
        if self.cursor in self.faults:
            raise self.faults.pop(self.cursor)

    def acknowledge(self, outcome):
        self.acknowledged.put((self.cursor, self.witness.head(), outcome.accepted))


@pytest.fixture
def store(tmp_path):
    return str(tmp_path / "radiowatch.db")


@pytest.mark.parametrize(
    ("fault", "trouble"),
    [
        (SourceError("no answer"), "unheard: no answer"),
        (KeyError(7), "KeyError(7)"),
        (StoreUnavailableError("disk full"), "unheard: None; store: disk full"),
        (CursorMovedError("taken"), "unheard: None; store: None"),
    ],
)
def test_a_batch_is_acknowledged_once_durable_and_comes_again_if_it_was_not_stored(store, fault, trouble):
    journal, intake, failures = open_journal(store, create=True), Intake(Config()), []
    journal.database.change("CREATE TABLE counting AS SELECT 0 AS number")
    source = Counting(3, {2: fault}, witness=open_journal(store))
    loop = SourceLoop(source, intake, journal)
    told = []
    source.on_close = lambda: told.append(f"unheard: {loop.health.unheard}; store: {loop.store_trouble}")
    loop.start(failures.append)
    try:
        assert [source.acknowledged.get(timeout=30) for _ in range(3)] == [(1, 1, 1), (2, 2, 1), (3, 3, 1)]
    finally:
        loop.stop()
    with pytest.raises(Empty):
        source.acknowledged.get_nowait()
    assert trouble in told[0]
    assert (failures, loop.health, loop.store_trouble, source.cursor) == ([], (None, None, 0), None, None)
    assert intake.counts["counting", "accepted"] == 3


def test_refusals_of_the_reader_and_of_the_journal_come_in_the_order_of_the_file(store):
    failure = Event("A", "failure", 1)
    source = FileSource(
        [
            Received("line 1", Event("A", "failure", 2**55)),
            Refusal("line 2", "no item"),
            Received("line 3", failure),
            Received("line 4", failure),
        ]
    )
    Intake(Config()).take(source, open_journal(store, create=True))
    accepted, duplicates, refusals = source.outcome
    assert (accepted, duplicates, [refusal.where for refusal in refusals]) == (1, 1, ["line 1", "line 2"])
