"""Cases in which workers, restarts and `analyze` could come to different alarms or figures."""

import time

import pytest

from tests.support.agreement import assert_agrees_with_analyze, assert_agrees_with_its_export
from tests.support.commands import radiowatch
from tests.support.daemon import Daemon
from tests.support.histories import hours_ago, write_events

CONFIG = {"defaults": {"repair": {"overdue_after": "1h"}}, "alarms": {"hold": "1d"}}


@pytest.fixture
def daemon(start_daemon):
    return start_daemon(CONFIG)


def acknowledge(daemon: Daemon, alarm, note):
    return daemon.http.post(f"/api/v1/alarms/{alarm['id']}/acknowledge", json={"note": note})


def test_withdrawn_alarm_keeps_its_note_and_is_the_same_with_and_without_a_snapshot(daemon):
    daemon.post({"item": "A", "event": "failure", "time": hours_ago(3)})
    assert acknowledge(daemon, daemon.alarms()[0], "on my way").status_code == 200
    daemon.post({"item": "A", "event": "repair", "time": hours_ago(2.9)})
    [alarm] = assert_agrees_with_its_export(daemon)
    assert (alarm["status"], alarm["note"]) == ("withdrawn", "on my way")
    daemon.stop()
    assert (daemon.start().alarms(), "started from a snapshot" in daemon.log) == ([alarm], True)
    analysis = radiowatch(
        "analyze", daemon.folder / "export.jsonl", "--config", daemon.config_path, "--format=json"
    )
    assert analysis.json()["alarms"] == [alarm]


def test_acknowledging_a_held_alarm_does_not_silence_a_newer_one(daemon):
    daemon.post(
        {"item": "A", "event": "failure", "time": hours_ago(6), "end": hours_ago(4)},
        {"item": "A", "event": "failure", "time": hours_ago(2)},
    )
    held, newer = daemon.alarms(kind="repair_overdue", status="active")
    reply = acknowledge(daemon, held, "old")
    assert (reply.status_code, newer["id"] in reply.text) == (409, True)
    assert daemon.alarms(kind="repair_overdue", status="active") == [held, newer]
    assert acknowledge(daemon, newer, "new").json()["status"] == "acknowledged"


def test_records_from_a_clock_that_runs_ahead_count_once_their_time_comes(daemon, tmp_path):
    def events(item, ahead):
        return [
            {"item": item, "event": "failure", "time": hours_ago(9), "end": hours_ago(8.5)},
            {"item": item, "event": "commission", "time": time.time() + ahead, "labels": {"model": "M"}},
            {"item": f"new {item}", "event": "failure", "time": time.time() + ahead},
        ]

    daemon.post(*(sent := events("later", 60) + events("soon", 1)))
    assert daemon.metric("last_event_timestamp_seconds") > time.time()  # so the source is not called silent
    daemon.wait_until(lambda: "new soon" in daemon.items())
    analysis = assert_agrees_with_analyze(
        daemon, write_events(tmp_path / "log.jsonl", sent), "--config", daemon.config_path
    )
    assert {item["item"]: item["failures"] for item in analysis["items"]} == {
        "later": 1,
        "new soon": 1,
        "soon": 0,
    }


def test_removed_labels_take_no_other_label_s_place(tmp_path):
    log = [
        {"item": "A", "event": "commission", "time": 1, "labels": {"station": "north"}},
        {"item": "A", "event": "failure", "time": 2, "labels": {f"a{n}": "" for n in range(32)}},
    ]
    analysis = radiowatch("analyze", write_events(tmp_path / "log.jsonl", log), "--format=json").json()
    assert analysis["items"][0]["labels"] == {"station": "north"}


def test_report_on_the_first_year_works_east_of_greenwich(tmp_path):
    log = write_events(
        tmp_path / "log.jsonl", [{"item": "A", "event": "failure", "time": "1000-06-01T00:00:00Z"}]
    )
    result = radiowatch("report", log, "--period=1000", "--timezone=Europe/Kyiv")
    assert (result.status, "Times are in Europe/Kyiv" in result.out) == (0, True)
