"""The second process that stores large batches from Kafka."""

import json
import logging
import os
import signal
import threading
from functools import partial
from pathlib import Path

import pytest

from radiowatch.daemon import backlog_process
from radiowatch.daemon.backlog_process import BacklogProcess
from radiowatch.ingest.intake import Gate
from radiowatch.ingest.source import BACKLOG
from radiowatch.ingest.undecoded import Stream, Undecoded
from radiowatch.store import partitions
from radiowatch.store.database import CursorMovedError, StoreUnavailableError
from radiowatch.store.opening import open_journal
from tests.support.histories import config_of
from tests.support.processes import eventually

LARGE = BACKLOG + 1
STARTED = "a second process stores the backlog"


def messages(item, count=LARGE):
    events = ({"item": item, "event": "failure", "time": 9e4 * n, "end": 9e4 * n + 1} for n in range(count))
    return [json.dumps(one).encode() for one in events]


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except FileNotFoundError, ProcessLookupError:
        return True


class Writer:
    """Stores batches as the Kafka source does."""

    def __init__(self, store):
        self.store, self.journal, self.process = store, open_journal(store, create=True), BacklogProcess()
        self.configure()

    def configure(self, **settings):
        self.gate = Gate(config_of(store=self.store, **settings), joins_repeats=True)

    def claim(self):
        return partitions.claim(self.journal.database, "worker", "events", 0)

    def append(self, values, position=None):
        moved = (position or self.claim())._replace(next_offset=len(values))
        numbered = [(Stream("Kafka events/0", None), offset, one, ()) for offset, one in enumerate(values)]
        batch = Undecoded(numbered, [], [], partial(partitions.advance, positions=[moved]))
        return self.process.append(self.gate, self.journal, batch)


@pytest.fixture(params=["sqlite", "postgresql"])
def writer(request, tmp_path, caplog):
    """Its process is in use, and the store has the item `first`."""
    caplog.set_level(logging.INFO)
    on_file = request.param == "sqlite"
    writer = Writer(str(tmp_path / "db") if on_file else request.getfixturevalue("postgres").new_database())
    eventually(lambda: writer.append(messages("first")) and STARTED in caplog.messages)
    writer.pid = caplog.records[caplog.messages.index(STARTED)].pid
    yield writer
    writer.process.end()
    writer.journal.database.close()


def test_it_stores_refuses_and_fences_as_the_daemon_would_and_follows_a_reload(writer):
    accepted, duplicates, [refusal] = writer.append([*messages("A"), b"bad", *messages("first", 2)])
    assert (accepted, duplicates, refusal.where.split(",")[0]) == (LARGE, 2, f"Kafka events/0 offset {LARGE}")
    former = writer.claim()
    assert writer.claim().next_offset == former.next_offset == LARGE + 3
    with pytest.raises(CursorMovedError):
        writer.append(messages("B"), former)
    writer.configure(max_items=2)
    accepted, _, refusals = writer.append(messages("C"))
    assert (accepted, len(refusals), "max_items" in refusals[0].reason) == (0, LARGE, True)
    assert (sorted(writer.journal.subjects()), has_ended(writer.pid)) == (["A", "first"], False)


def test_when_it_is_killed_with_a_batch_nothing_is_stored_and_the_daemon_does_the_work(writer, caplog):
    os.kill(writer.pid, signal.SIGSTOP)
    threading.Timer(0.3, os.kill, (writer.pid, signal.SIGKILL)).start()
    with pytest.raises(StoreUnavailableError, match="it ended in the middle of a batch"):
        writer.append(messages("A", 2 * LARGE))
    assert (writer.claim().next_offset, list(writer.journal.subjects())) == (LARGE, ["first"])
    assert writer.append(messages("A", 2 * LARGE)) == (2 * LARGE, 0, [])
    assert caplog.messages == [
        "the process that stores a backlog is no longer used, as it ended in the middle of a batch"
    ]


def test_it_ends_when_only_small_batches_come(writer, monkeypatch):
    writer.process.end_if_idle()
    assert not has_ended(writer.pid)
    monkeypatch.setattr(backlog_process, "_IDLE_SECONDS", 0)
    assert writer.append(messages("A", BACKLOG)).accepted == BACKLOG
    writer.process.end_if_idle()
    assert has_ended(writer.pid)


@pytest.mark.long
def test_it_ends_with_a_daemon_that_is_killed_and_no_event_is_lost_or_repeated(broker, start_daemon):
    topic, sent = broker.create_topic(), []
    daemon = start_daemon({"kafka": broker.settings(topic)})

    def send():
        sent.append(f"item {len(sent)}")
        broker.send(topic, messages(sent[-1], 3 * LARGE))

    daemon.wait_until(lambda: send() or STARTED in daemon.log)
    send()
    daemon.kill()
    [pid] = [json.loads(line)["pid"] for line in daemon.log.splitlines() if STARTED in line]
    eventually(lambda: has_ended(pid))
    items = daemon.start().items()
    assert {name: item["failures"] for name, item in items.items()} == dict.fromkeys(sent, 3 * LARGE)
    assert daemon.metric("records_total", source="kafka", outcome="duplicate") == 0
