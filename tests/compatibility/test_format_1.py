"""A daemon started on a store of format 1 shows all that the store holds."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from tests.support.commands import radiowatch

HERE = Path(__file__).parent


@pytest.fixture
def daemon(start_daemon, tmp_path):
    store = tmp_path / "format-1.db"
    with closing(sqlite3.connect(store)) as connection:
        connection.executescript((HERE / "format-1.sql").read_text())
    daemon = start_daemon(None, "--store", store)
    daemon.store = store
    return daemon


def seconds(start, end):
    return pytest.approx(
        (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds(), rel=1e-12
    )


def picked(row, *names):
    return tuple(row.get(name) for name in names)


def test_figures_alarms_and_refusals_are_served_and_repeats_are_known(daemon):
    assert set(daemon.items()) == {"ILS-27-LOC", "VOR"}
    localizer, beacon = daemon.item("ILS-27-LOC"), daemon.item("VOR")
    assert localizer["labels"] == {"model": "LOC-400", "station": "Північ"}
    figures = ("state", "failures", "repair_seconds", "maintenance_seconds")
    assert picked(localizer, *figures) == ("up", 1, 3599.999999, 0)  # its maintenance is retracted
    assert localizer["up_seconds"] + 3599.999999 == seconds("1969-07-01T00:00:00Z", localizer["as_of"])
    assert [localizer["repairs"][name]["mean"] for name in ("cost", "labour_hours")] == [1e-7, 1.5]
    assert picked(beacon, *figures) == ("repair", 1, seconds("2026-03-03T10:00:00Z", beacon["as_of"]), 0)
    assert daemon.metric("failures", item="ILS-27-LOC", window="all") == 1

    assert [
        picked(a, "source", "group", "kind", "status", "onset", "raised_at") for a in daemon.alarms()
    ] == [
        (
            "radiowatch.events/0",
            None,
            "stream_gap",
            "historic",
            "2026-03-05T09:00:00Z",
            "2026-03-05T10:00:00Z",
        ),
        (
            None,
            "model=LOC-400",
            "failure_rate_increase",
            "withdrawn",
            "2026-03-01T10:00:00Z",
            "2026-03-06T10:00:00Z",
        ),
    ]
    assert [picked(gap, "source", "reason") for gap in beacon["gaps"]] == [("radiowatch.events/0", "deleted")]
    assert [refusal["text"] for refusal in daemon.get("/api/v1/rejected")["rejected"]] == ["not json"]

    records = list(map(json.loads, (HERE / "format-1.jsonl").read_text().splitlines()))
    assert picked(daemon.post(*records), "accepted", "duplicates") == (0, len(records))


def test_stored_acknowledgement_is_reported_and_applies_to_an_alarm_that_late_events_raise(daemon):
    report = radiowatch("report", "--store", daemon.store, "--period=2026-03", "--format=json").json()
    assert [picked(one, "item", "time", "note", "accept_baseline") for one in report["acknowledgements"]] == [
        ("ILS-27-LOC", "2026-03-07T10:00:00Z", "seen", True)
    ]
    days_before = [*range(20_000, 100, -400), *range(20, 0, -1)]
    times = [(datetime(2026, 3, 1, tzinfo=UTC) - timedelta(days)).timestamp() for days in days_before]
    daemon.post(*({"item": "ILS-27-LOC", "event": "failure", "time": t, "end": t + 3600} for t in times))
    latest = daemon.alarms(item="ILS-27-LOC", kind="failure_rate_increase")[-1]
    assert picked(latest, "status", "acknowledged_at", "note") == ("accepted", "2026-03-07T10:00:00Z", "seen")
