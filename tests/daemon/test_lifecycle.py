"""Starting, stopping and reloading, and what a single daemon does when its store misbehaves."""

import json
import resource
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.agreement import assert_agrees_with_analyze
from tests.support.commands import radiowatch
from tests.support.histories import deteriorated, ending_now, hours_ago, like_items, write_events
from tests.support.postgres import Postgres
from tests.support.sizes import size

RATE_UP = "failure_rate_increase"
LOOPS_WITH_A_CONNECTION = 5


def execute(store, sql):
    with closing(sqlite3.connect(store)) as connection, connection:
        return connection.execute(sql).fetchall()


def test_clean_stop_leaves_a_snapshot_that_may_be_damaged_or_deleted(start_daemon, tmp_path):
    daemon, events = start_daemon(), deteriorated()
    log = write_events(tmp_path / "log.jsonl", events)
    daemon.post(*events[:70])
    assert (len(daemon.items()), daemon.stop()) == (1, 0)
    assert [json.loads(line)["message"] for line in daemon.log.splitlines()][-2:] == [
        "saved a snapshot",
        "stopped",
    ]
    daemon.start().post(*events[70:])
    assert_agrees_with_analyze(daemon, log)
    assert ("started from a snapshot" in daemon.log, "damaged" in daemon.log) == (True, False)
    for harm in ("UPDATE snapshot SET data = substr(data, 1, 200)", "DELETE FROM snapshot"):
        daemon.stop()
        execute(daemon.store, harm)
        assert_agrees_with_analyze(daemon.start(), log)
    assert daemon.log.count("the snapshot is damaged") == 1


def test_second_daemon_on_one_file_refuses_to_start_and_says_why(start_daemon, tmp_path):
    first = start_daemon()
    (tmp_path / "link.db").symlink_to(first.store)
    second = start_daemon(None, "--store", tmp_path / "link.db", wait=False)
    assert second.process.wait(60) == 2
    assert "another Radiowatch daemon is using the store" in second.log
    assert first.ready()


def test_file_that_is_no_store_is_refused_and_left_as_it_was(start_daemon, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("item,start\n" * 100)
    daemon = start_daemon(None, "--store", path, wait=False)
    assert (daemon.process.wait(60), path.read_text()) == (2, "item,start\n" * 100)
    assert "is not a database" in daemon.log
    assert "there is no store" in radiowatch("export", "--store", tmp_path / "none.db").err


def test_reload_recomputes_from_the_journal_and_a_bad_file_keeps_the_old_settings(start_daemon):
    daemon = start_daemon({})
    daemon.post(*deteriorated()[:9])
    assert daemon.alarms(kind=RATE_UP) == []
    daemon.write_config({"defaults": {"detector": {"baseline_mtbf": "10y"}}})
    assert daemon.http.post("/-/reload").status_code == 200
    assert len(daemon.alarms(kind=RATE_UP)) == 1
    for bad, reason in (
        ({"defualts": {}}, "did you mean 'defaults'"),
        ({"store": "other.db"}, "takes a restart"),
    ):
        daemon.write_config(bad)
        reply = daemon.http.post("/-/reload")
        assert (reply.status_code, reason in reply.text) == (400, True)
        assert (daemon.metric("config_last_reload_successful"), len(daemon.alarms(kind=RATE_UP))) == (0, 1)
    daemon.write_config({"windows": {"calendar": ["7d"]}})
    daemon.process.send_signal(signal.SIGHUP)
    daemon.wait_until(lambda: daemon.metric("config_last_reload_successful") == 1)
    assert list(daemon.item("A")["windows"]) == ["all", "last_16", "7d"]


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_full_disk_takes_nothing_is_unready_and_recovers_when_there_is_room(start_daemon):
    daemon = start_daemon()
    daemon.post(*deteriorated())
    room = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (200_000, room[1]))
    batch = [
        {"item": f"I{n}", "event": "failure", "time": hours_ago(1), "cause": "x" * 1000} for n in range(500)
    ]
    reply = daemon.http.post("/api/v1/events", json=batch)
    assert (reply.status_code, daemon.ready(), daemon.metric("store_up")) == (503, False, 0)
    assert list(daemon.items()) == ["A"]
    assert daemon.metric("alarm_active", item="A", kind=RATE_UP) == 1
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, room)
    daemon.wait_until(daemon.ready)
    assert (daemon.post(*batch)["accepted"], len(daemon.items())) == (500, 501)


def test_database_that_goes_away_is_waited_for_while_alarms_stay_exported(start_daemon, run):
    server = run(Postgres())
    url = server.new_database().replace("radiowatch@", "radiowatch:s3cret@")
    server.kill()
    daemon = start_daemon(None, "--store", url, wait=False)
    daemon.wait_until(lambda: "cannot be used now" in daemon.http.get("/-/ready").text)
    assert daemon.http.get("/-/healthy").status_code == 200
    server.start()
    daemon.wait_until(daemon.ready)
    daemon.post(*deteriorated())
    assert daemon.metric("alarm_active", item="A", kind=RATE_UP) == 1
    server.kill()
    late = {"item": "B", "event": "failure", "time": hours_ago(1)}
    assert (daemon.http.post("/api/v1/events", json=late).status_code, daemon.ready()) == (503, False)
    assert (daemon.metric("store_up"), daemon.metric("alarm_active", item="A", kind=RATE_UP)) == (0, 1)
    server.start()
    daemon.wait_until(daemon.ready)
    assert (daemon.post(late)["accepted"], list(daemon.items())) == (1, ["A", "B"])
    assert "s3cret" not in daemon.log


def test_store_that_was_set_back_and_written_again_is_derived_afresh(start_daemon):
    daemon = start_daemon()
    daemon.post(*({"item": item, "event": "failure", "time": 1} for item in "AB"))
    assert list(daemon.items()) == ["A", "B"]
    execute(
        daemon.store,
        """UPDATE records SET subject = 'C', key = 'c', body = replace(body, 'B', 'C') WHERE seq = 2""",
    )
    daemon.wait_until(
        lambda: (
            [item["item"] for item in daemon.http.get("/api/v1/items").json().get("items", ())] == ["A", "C"]
        )
    )


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="it needs Linux")
def test_twenty_reloads_leave_memory_and_descriptors_flat(start_daemon):
    daemon = start_daemon({})
    daemon.post(*ending_now(like_items(size(quick=150, full=1000), 10)))

    def held_after(reloads):
        for gap in reloads:
            daemon.write_config({"merge_gap": f"{gap}s"})
            daemon.http.post("/-/reload").raise_for_status()
            daemon.get("/api/v1/groups")
        [memory] = daemon.samples("process_resident_memory_bytes")
        files = [str(path.resolve()) for path in Path(f"/proc/{daemon.process.pid}/fd").iterdir()]
        # Each loop opens the store once, when it first needs it.
        of_store = [name for name in files if name in (str(daemon.store), f"{daemon.store}-wal")]
        assert len(of_store) <= 2 * LOOPS_WITH_A_CONNECTION
        return memory.value, len(files) - len(of_store)

    (memory, descriptors), (later_memory, later_descriptors) = (
        held_after(range(1, 6)),
        held_after(range(6, 26)),
    )
    assert later_descriptors <= descriptors
    assert later_memory < 1.1 * memory
