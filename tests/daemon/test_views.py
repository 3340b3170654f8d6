"""The loop does the work, and readers only read."""

import json
import sqlite3
import time
from contextlib import closing

from tests.support.commands import radiowatch
from tests.support.histories import deteriorated, ending_now, event, hours_ago, write_events
from tests.support.postgres import Postgres
from tests.support.processes import eventually

OVERDUE = {"defaults": {"repair": {"overdue_after": "1h"}}}


def announced(store):
    records = map(json.loads, radiowatch("export", "--store", store).out.splitlines())
    return [(record["item"], record["kind"]) for record in records if record["event"] == "announce"]


def series(daemon):
    return {(s.name, *sorted(s.labels.items())) for s in daemon.samples() if "item" in s.labels}


def test_alarm_is_logged_and_stored_though_no_one_reads(start_daemon):
    daemon = start_daemon(OVERDUE)
    daemon.post({"item": "A", "event": "failure", "time": hours_ago(1 - 1 / 3600)})
    assert eventually(lambda: announced(daemon.store)) == [("A", "repair_overdue")]
    logged = [line for line in map(json.loads, daemon.log.splitlines()) if line["message"] == "alarm"]
    assert [(line["item"], line["kind"]) for line in logged] == [("A", "repair_overdue")]


def test_history_sent_event_by_event_or_imported_leaves_no_alarm_on_record(start_daemon, tmp_path):
    daemon = start_daemon(OVERDUE)

    def split(item, count):
        pairs = (
            (event("failure", 9 * n, item=item), event("repair", 9 * n + 0.5, item=item))
            for n in range(count)
        )
        return ending_now([event("commission", -9, item=item), *(one for pair in pairs for one in pair)])

    for one in split("A", 10):
        daemon.post(one)
    assert (
        radiowatch("import", write_events(tmp_path / "b.jsonl", split("B", 6000)), "--url", daemon.url).status
        == 0
    )
    assert daemon.metric("failures", item="B", window="all") == 6000
    assert (daemon.alarms(), announced(daemon.store)) == ([], [])


def test_scrapes_and_pages_are_served_while_the_store_is_locked_against_writes(start_daemon):
    daemon = start_daemon(OVERDUE)
    daemon.post({"item": "A", "event": "failure", "time": hours_ago(1 - 1 / 3600)})
    with closing(sqlite3.connect(daemon.store, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        daemon.http.timeout = 10  # a write would wait for 30 s
        eventually(lambda: daemon.metric("alarm_active", item="A", kind="repair_overdue") == 1)
        time.sleep(0.5)  # by now the loop is waiting to store the alarm
        assert all(
            "Repair overdue" in daemon.http.get(path).text for path in ("/", "/alarms", "/item?name=A")
        )
    assert eventually(lambda: announced(daemon.store)) == [("A", "repair_overdue")]


def test_every_series_is_served_while_the_store_is_away_and_an_item_is_due_for_a_rebuild(start_daemon, run):
    server = run(Postgres())
    daemon = start_daemon({}, "--store", server.new_database())
    daemon.post(*deteriorated(), {"item": "B", "event": "commission", "time": hours_ago(9)})
    daemon.items()
    # When planned work begins, its item's history is read again.
    begins = time.monotonic() + 5
    daemon.post(
        {"item": "B", "event": "maintenance_start", "time": hours_ago(-5 / 3600), "end": hours_ago(-1)}
    )
    daemon.item("B")
    before = {one for one in series(daemon) if "planned" not in one[0]}
    server.kill()
    eventually(lambda: time.monotonic() > begins + 1 and daemon.metric("store_up") == 0)
    assert before - series(daemon) == set()
    assert daemon.metric("alarm_active", item="A", kind="failure_rate_increase") == 1
    assert {name: item["state"] for name, item in daemon.items().items()} == {"A": "up", "B": "up"}
    assert "The charts and the list of events are not ready" in daemon.http.get("/item?name=A").text
    server.start()
    eventually(lambda: daemon.item("B")["state"] == "maintenance")
