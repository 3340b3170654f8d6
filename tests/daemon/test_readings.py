"""Readings in a daemon's store, from senders and from sheets."""

import random
import time

from radiowatch.config.schema import Config
from radiowatch.ingest.intake import Gate
from radiowatch.store.journal import Batch
from tests.support.commands import radiowatch
from tests.support.histories import ending_now
from tests.support.readings import POWER, powers, reading


def test_value_that_comes_every_15_s_costs_24_readings_a_day_in_any_order(connect):
    journal, gate = connect(), Gate(Config(), joins_repeats=True)
    sent = [reading(step / 5760, rf_power=step) for step in range(5760)]
    signed = reading(0.5001, rf_power=-1).__replace__(by="staff")
    shuffled = random.Random(1).sample([*sent, signed], 5761)
    for start in range(0, 5761, 500):
        outcome = gate.append(journal, Batch(some := shuffled[start : start + 500], str))
        assert (outcome.accepted + outcome.duplicates, outcome.refusals) == (len(some), [])
    stored = journal.history("A", journal.head())
    assert sorted(one.values["rf_power"] for one in stored) == [-1, *range(0, 5760, 240)]


def test_readings_come_by_kafka_and_http_and_outlast_a_kill(broker, start_daemon):
    topic = broker.create_topic()
    daemon = start_daemon({"kafka": broker.settings(topic), "defaults": POWER})
    assert (
        radiowatch(
            "simulate",
            "--items=1",
            "--fault=ILS-NORTH-LOC=drift",
            "--kafka",
            broker.address,
            "--topic",
            topic,
        ).status
        == 0
    )
    daemon.post(*ending_now(powers(420, falling_from=390)))
    hour = int(time.time()) // 3600 * 3600 - 3600
    for seconds, value in ((30, 2), (15, 1), (45, 3)):
        daemon.post({"item": "B", "event": "reading", "time": hour + seconds, "values": {"x": value}})
    daemon.wait_until(lambda: len(daemon.alarms(kind="parameter_drift", status="active")) == 2)
    assert len(daemon.alarms(kind="parameter_drift")) == 2
    before = {name: item["parameters"] for name, item in daemon.items().items()}
    assert [(one["value"], one["level"]) for one in before["B"]] == [(1, 1)]
    assert (
        daemon.metric("parameter_margin_used_ratio", item="A", parameter="rf_power")
        == before["A"][0]["margin_used"]
    )
    assert 20 < (daemon.metric("parameter_limit_timestamp_seconds", item="A") - time.time()) / 86400 < 45
    daemon.kill()
    assert {name: item["parameters"] for name, item in daemon.start().items().items()} == before


def test_weekly_sheets_add_up_and_an_edit_or_an_undo_holds(start_daemon, tmp_path):
    daemon, sheet = start_daemon({"defaults": POWER}), tmp_path / "check.csv"

    def after_importing(rows, *options):
        sheet.write_text(f"date,item,rf_power\n{rows}")
        done = radiowatch("import", sheet, "--url", daemon.url, *options)
        assert done.status == 0, done.err
        return [(one["value"], one["level"]) for one in daemon.item("A")["parameters"]]

    assert after_importing("2026-03-13,A,14.5\n2026-03-13,B,15.5\n") == [(14.5, 14.5)]
    assert after_importing("2026-03-20,A,15.5\n2026-03-20,B,15.5\n") == [(15.5, 15)]
    assert after_importing("2026-03-20,A,13.5\n2026-03-20,B,15.5\n", "--replace") == [(13.5, 14)]
    daemon.http.post(
        f"/api/v1/imports/{daemon.get('/api/v1/imports')['imports'][0]['id']}/undo"
    ).raise_for_status()
    assert daemon.item("A")["parameters"][0]["value"] == 15.5
