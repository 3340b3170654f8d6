"""Outages through a broker, the daemon, Prometheus with the shipped rules, and Alertmanager."""

import csv
import time
from datetime import UTC, datetime

import pytest

from tests.deploy.shipped import RULES, routing_at, rules_at
from tests.support.commands import radiowatch
from tests.support.monitoring import Alertmanager, Prometheus, Webhook, webhook_config
from tests.support.processes import eventually

CUT = datetime(2019, 2, 1, tzinfo=UTC)
ALERT = "RadiowatchFailureRateIncrease"


def write_shifted(source, target):
    """The outages as they were known at CUT, moved so that CUT is now."""
    shift = datetime.now(UTC).replace(microsecond=0) - CUT

    def moved(text):
        known = text and datetime.fromisoformat(text) <= CUT
        return (datetime.fromisoformat(text) + shift).isoformat() if known else ""

    with source.open(newline="") as old, target.open("w", newline="") as new:
        rows = csv.DictReader(old)
        writer = csv.DictWriter(new, rows.fieldnames)
        writer.writeheader()
        shifted = (row | {"start": moved(row["start"]), "end": moved(row["end"])} for row in rows)
        writer.writerows(row for row in shifted if row["start"])


def gps_log(request, folder):
    write_shifted(request.getfixturevalue("real_data") / "gps-outages.csv", folder / "gps.csv")
    return folder / "gps.csv"


def simulated_log(_, folder):
    """With this seed no other item has a false alarm."""
    options = ("--items=7", "--seed=6", "--fault=VOR-NORTH=rate")
    simulated = radiowatch("simulate", *options, "-o", folder / "fleet.jsonl")
    assert simulated.status == 0, simulated.err
    return folder / "fleet.jsonl"


@pytest.mark.parametrize(
    ("log", "item", "labels"),
    [
        pytest.param(gps_log, "SVN34", {}, marks=pytest.mark.long),
        (simulated_log, "VOR-NORTH", {"station": "north"}),
    ],
    ids=["gps", "simulated"],
)
def test_alert_reaches_a_webhook_outlasts_a_restart_and_resolves_when_acknowledged(
    log, item, labels, request, broker, start_daemon, run, tmp_path
):
    outages, topic = log(request, tmp_path), broker.create_topic(partitions=3)
    settings = {"kafka": broker.settings(topic), "defaults": {"detector": {"peers": None}}}
    daemon = start_daemon(settings, wait=False)
    webhook = run(Webhook())
    alertmanager = run(Alertmanager(tmp_path / "alertmanager", webhook_config(webhook.url)))
    prometheus = run(
        Prometheus(tmp_path / "prometheus", [daemon], [RULES], alertmanager, {"pages_url": daemon.url})
    )

    def delivered(status):
        return [a for a in webhook.alerts if (a["labels"]["alertname"], a["status"]) == (ALERT, status)]

    def firing_since():
        alerts = prometheus.http.get("/api/v1/alerts").json()["data"]["alerts"]
        return {a["labels"]["item"]: a["activeAt"] for a in alerts if a["labels"]["alertname"] == ALERT}

    imported = radiowatch("import", outages, "--kafka", broker.address, "--topic", topic)
    assert imported.status == 0, imported.err
    alert = eventually(lambda: delivered("firing"))[0]
    assert alert["labels"] == {
        "alertname": ALERT,
        "item": item,
        "kind": "failure_rate_increase",
        "pages_url": daemon.url,
        "severity": "warning",
        **labels,
    }
    assert alert["annotations"]["summary"].startswith(f"{item} is failing more often")
    page, runbook = (alert["annotations"][name] for name in ("page_url", "runbook_url"))
    assert (page, runbook) == (f"{daemon.url}/item?name={item}", f"{daemon.url}/runbook#{ALERT.lower()}")
    assert f"<title>{item}" in daemon.http.get(page).text

    before = firing_since()
    assert daemon.stop() == 0
    eventually(lambda: prometheus.query('ALERTS{alertname="RadiowatchAbsent"}'))
    daemon.start()
    eventually(lambda: not prometheus.query('ALERTS{alertname="RadiowatchAbsent"}'))
    assert firing_since() == before

    assert radiowatch("acknowledge", item, "--kind=failure_rate_increase", "--url", daemon.url).status == 0
    eventually(lambda: not firing_since() and delivered("resolved"))
    assert {alert["labels"]["item"] for alert in delivered("firing")} == {item}


def test_item_down_40_s_of_every_minute_calls_the_person_on_call(start_daemon, run, tmp_path):
    daemon, webhook = start_daemon(), run(Webhook())
    alertmanager = run(Alertmanager(tmp_path / "alertmanager", routing_at(60, on_call=webhook)))
    run(Prometheus(tmp_path / "prometheus", [daemon], [rules_at(30, tmp_path)], alertmanager))

    for item, last_drop in (("yesterday", time.time() - 86400), ("LOC", time.time() - 41)):
        for start in range(int(last_drop) - 4 * 60, int(last_drop) + 1, 60):
            daemon.post({"item": item, "event": "failure", "time": start})
            daemon.post({"item": item, "event": "repair", "time": start + 40})
    [alert] = eventually(lambda: webhook.alerts)
    assert alert["annotations"]["summary"].startswith("LOC: flapping (dropped out 5 times within 1h).")
