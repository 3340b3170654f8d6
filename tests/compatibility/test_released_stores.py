"""Each release, taken from the repository's history, writes a store. This one must show the same."""

import os
import subprocess

import pytest

from tests.support.commands import ROOT, radiowatch
from tests.support.histories import ending_now, exponential, failures

pytestmark = pytest.mark.long

RELEASES = {1: "1bdd922", 2: "be4a5a7"}
FIGURES = (
    "state",
    "state_since",
    "observed_from",
    "labels",
    "failures",
    "repair_seconds",
    "maintenance_seconds",
)
SEEN = ("id", "item", "kind", "status", "raised_at", "acknowledged_at", "note")


def shown(daemon):
    """What does not move with the clock."""
    return (
        {name: [item[one] for one in FIGURES] for name, item in daemon.items().items()},
        [[alarm.get(one) for one in SEEN] for alarm in daemon.alarms(item="A", kind="failure_rate_increase")],
        [one["text"] for one in daemon.get("/api/v1/rejected")["rejected"]],
    )


@pytest.mark.parametrize("release", RELEASES.values())
def test_a_store_that_a_release_wrote_has_the_same_records_figures_and_acknowledgements(
    release, store, start_daemon, tmp_path
):
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "x", "-C", tmp_path], input=archive, check=True)
    released = os.environ | {"PYTHONPATH": f"{tmp_path}/service:{tmp_path}/detectors"}
    old = start_daemon(None, "--store", store, env=released)
    old.post(*ending_now(failures(exponential(1, (60, 400), (25, 10)))))
    old.post(
        *(
            {"item": "B", "event": "failure", "time": 1.7e9, "end": 1.7e9 + 60 * n, "id": "1", "revision": n}
            for n in (0, 2)
        )
    )
    old.http.post("/api/v1/events", content="not json")
    alarm = old.wait_until(lambda: old.alarms(item="A", kind="failure_rate_increase", status="active"))[-1]
    assert (
        old.http.post(f"/api/v1/alarms/{alarm['id']}/acknowledge", json={"note": "seen"}).status_code == 200
    )
    assert old.http.get("/api/v1/changes").status_code == 404
    before = shown(old)
    old.stop()
    export = [*old.arguments[:3], "export", "--store", store]
    records = subprocess.run(export, env=released, capture_output=True, check=True, text=True).stdout

    new = start_daemon(None, "--store", store)
    assert (shown(new), new.get("/api/v1/changes")["changes"]) == (before, [])
    assert before[1][-1][-1] == "seen"
    assert radiowatch("export", "--store", store).out.startswith(records)
