"""Polled items through a real daemon: the journal's size, planned work, doubts, and alerts on silence."""

import json
import time

import pytest

from tests.deploy.shipped import RULES
from tests.support.agreement import assert_agrees_with_its_export
from tests.support.commands import radiowatch
from tests.support.monitoring import Alertmanager, Prometheus, Webhook, webhook_config
from tests.support.processes import eventually

FEED = {
    "json": {
        "item": "name",
        "time": "at",
        "status": "is",
        "statuses": {"NORMAL": "up", "WORK": "maintenance"},
    }
}


@pytest.mark.parametrize("shared", [False, True], ids=["sqlite", "postgres"])
def test_a_day_of_polls_adds_few_records_and_keeps_every_change(shared, request, start_daemon, tmp_path):
    store = request.getfixturevalue("postgres").new_database() if shared else tmp_path / "store.db"
    daemon = start_daemon({"store": str(store), "feeds": {"poll": FEED}, "defaults": {"silent_after": "1m"}})
    start = int(time.time()) - 86400

    def polls(seconds):
        yield {"name": "healthy", "at": start + seconds, "is": "NORMAL"}
        if not 50_000 <= seconds < 51_000:
            yield {
                "name": "troubled",
                "at": start + seconds,
                "is": "down" if 9000 <= seconds < 9600 else "NORMAL",
            }

    for first, last in [
        (0, 40_000),
        (40_000, 86_300),
        *((n, n + 10) for n in range(86_300, 86_400, 10)),
        (86_000, 86_400),
    ]:
        body = [poll for seconds in range(first, last, 10) for poll in polls(seconds)]
        assert daemon.http.post("/api/v1/feeds/poll", json=body).json()["rejected"] == []
        daemon.post(
            *({"item": "beating", "event": "heartbeat", "time": start + n} for n in range(first, last, 10))
        )
        items = {name: daemon.item(name) for name in ("healthy", "troubled", "beating")}
    found = {
        name: (one["failures"], one["repair_seconds"], one["unknown_seconds"]) for name, one in items.items()
    }
    assert found == {"healthy": (0, 0, 0), "troubled": (1, 600, 950), "beating": (0, 0, 0)}
    assert daemon.metric("last_heard_timestamp_seconds", item="healthy") == start + 86_390
    stored = [
        json.loads(line).get("item") for line in radiowatch("export", "--store", store).out.splitlines()
    ]
    assert (stored.count("healthy"), stored.count("beating")) == (6, 5)
    assert "restoring" not in daemon.log.rpartition('"ready"')[2]
    assert_agrees_with_its_export(daemon, store)


def test_plans_doubts_and_times_that_are_refused(start_daemon):
    daemon, now = start_daemon(), int(time.time())
    daemon.post(
        {"item": "A", "event": "failure", "time": now - 9 * 86400},
        {"item": "A", "event": "failure", "time": now - 86400, "end": now - 86000},
        {
            "item": "A",
            "id": "W",
            "event": "maintenance_start",
            "time": now + 86400,
            "end": now + 90000,
            "cause": "mast",
        },
    )
    assert [one["id"] for one in daemon.get("/api/v1/planned")["planned"]] == ["W"]
    [doubt] = daemon.get("/api/v1/doubts", item="A")["doubts"]
    assert (doubt["kind"], daemon.metric("doubts", kind="lost_end")) == ("lost_end", 1)
    assert all(words in daemon.http.get("/item?name=A").text for words in ("are in doubt", "mast"))
    assert daemon.http.post("/doubts/dismiss", data={"id": doubt["id"]}).status_code == 303
    assert daemon.get("/api/v1/doubts")["doubts"] == []
    assert daemon.http.post(f"/api/v1/doubts/{doubt['id']}/dismiss").status_code == 404
    refused = [
        {"event": "maintenance_start", "time": now + 86400},
        {"event": "maintenance_start", "time": now + 800 * 86400, "end": now + 801 * 86400},
        {"event": "failure", "time": now + 86400, "end": now + 90000},
        {"event": "heartbeat", "time": now, "end": now + 86400},
        {"event": "failure", "time": 20260301},
    ]
    reply = daemon.http.post("/api/v1/events", json=[{"item": "A", **one} for one in refused]).json()
    reasons = [one["reason"] for one in sorted(reply["rejected"], key=lambda one: one["where"])]
    for words, reason in zip(
        ["needs an `end`", "two years", "future", "future", "2026-03-01T"], reasons, strict=True
    ):
        assert words in reason


def test_a_silent_item_alerts_and_a_stopped_daemon_raises_no_storm(start_daemon, run, tmp_path):
    daemon, webhook = start_daemon({"defaults": {"silent_after": "6s"}}), run(Webhook())
    alertmanager = run(Alertmanager(tmp_path / "alertmanager", webhook_config(webhook.url)))
    run(Prometheus(tmp_path / "prometheus", [daemon], [RULES], alertmanager))
    names = [f"radio {number}" for number in range(10)]

    def poll_until(status, items):
        def poll():
            daemon.post(*({"item": name, "event": "heartbeat", "time": time.time()} for name in items))
            return delivered(status)

        return eventually(poll)

    def delivered(status):
        lost = (one for one in webhook.alerts if one["labels"]["alertname"] == "RadiowatchContactLost")
        return {one["labels"]["item"] for one in lost if one["status"] == status}

    daemon.post(*({"item": name, "event": "heartbeat", "time": time.time()} for name in names))
    assert daemon.stop() == 0
    time.sleep(6.5)
    daemon.start()
    assert {daemon.item(name)["state"] for name in names} == {"unknown"}
    assert daemon.alarms(status="active") == []
    time.sleep(2)
    assert poll_until("firing", names[1:]) == {"radio 0"}
    assert poll_until("resolved", names) == delivered("firing") == {"radio 0"}
