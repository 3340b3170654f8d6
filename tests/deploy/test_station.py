"""The station of deploy/station, from a real SNMP agent to the person on call."""

import json
import socket
import time
from datetime import UTC, datetime, timedelta

import pytest
import yaml

from tests.deploy.shipped import DEPLOY, load, routing_at, rules_at
from tests.support.commands import radiowatch
from tests.support.monitoring import Alertmanager, Prometheus, Webhook, backfill, promtool
from tests.support.processes import eventually, free_port
from tests.support.snmp import COMMUNITY, Agent, Exporter, Tools

STATION = DEPLOY / "station"
TX_STATE, REFLECTED = "1.3.6.1.4.1.32473.1.1.0", "1.3.6.1.4.1.32473.1.2.0"
RADIO, ANTENNA, STEP = "VHF-TWR", "VHF-TWR-ANTENNA", 2


@pytest.fixture(autouse=True)
def _community(monkeypatch):
    monkeypatch.setenv("RADIOWATCH_SNMP_COMMUNITY", COMMUNITY)


def rewritten(name, addresses):
    text = (STATION / name).read_text()
    for shipped, here in addresses.items():
        assert shipped in text
        text = text.replace(shipped, here)
    return yaml.safe_load(text)


def quickened(scraping, folder):
    """Polls every second, and pages without the minute's wait."""
    rules_at(60, folder)
    every_second = dict.fromkeys(scraping["global"], "1s")
    return scraping | {"global": every_second, "rule_files": ["rules.yml", str(STATION / "alerts.yml")]}


def times_of(daemon, item, kind):
    records = map(json.loads, radiowatch("export", "--store", daemon.store).out.splitlines())
    chosen = (one for one in records if (one.get("item"), one["event"]) == (item, kind))
    return [datetime.fromisoformat(one["time"]).timestamp() for one in chosen]


def test_shipped_files_are_valid_and_both_forms_of_the_exporters_settings_agree():
    checked = promtool("check", "config", "--lint-fatal", STATION / "prometheus.yml")
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert radiowatch("check-config", STATION / "config.yaml").status == 0
    old, new = load(STATION / "snmp-0.22.yml")["radio"], load(STATION / "snmp.yml")
    assert new == {
        "auths": {"station": {"version": old.pop("version"), **old.pop("auth")}},
        "modules": {"radio": old},
    }


def test_radio_that_fails_pages_and_no_outage_is_lost_to_a_kill_or_a_silence(start_daemon, run, tmp_path):
    agent = run(Agent(tmp_path / "agent", {TX_STATE: 1, REFLECTED: 0}))
    gateway = run(socket.create_server(("127.0.0.1", 0), backlog=1000))
    snmp = run(Exporter(tmp_path / "snmp", "snmp", STATION / "snmp-0.22.yml"))
    blackbox = run(Exporter(tmp_path / "blackbox", "blackbox", STATION / "blackbox.yml"))
    on_call = run(Webhook())
    alertmanager = run(Alertmanager(tmp_path / "alertmanager", routing_at(60, on_call=on_call)))

    prometheus, traps = Prometheus(tmp_path / "prometheus"), f"127.0.0.1:{free_port()}"
    config = rewritten(
        "config.yaml",
        {"http://127.0.0.1:9090": prometheus.url, "127.0.0.1:1162": traps, "192.0.2.20": "127.0.0.1"},
    )
    for query in config["queries"].values():
        query |= {"step": f"{STEP}s", "delay": "1s", "hold": "0s", "history": "1m"}
    daemon = start_daemon(config | {"merge_gap": "0s"}, wait=False)
    ports = {"9093": alertmanager, "9780": daemon, "9116": snmp, "9115": blackbox}
    addresses = {f"127.0.0.1:{shipped}": f"127.0.0.1:{server.port}" for shipped, server in ports.items()}
    addresses |= {"192.0.2.10:161": agent.address, "192.0.2.11:5060": f"127.0.0.1:{gateway.getsockname()[1]}"}
    scraping = quickened(rewritten("prometheus.yml", addresses), prometheus.folder)
    (prometheus.folder / "config.yml").write_text(yaml.safe_dump(scraping))
    run(prometheus)

    def is_in(state, item=RADIO):
        return daemon.ready() and daemon.items().get(item, {}).get("state") == state

    def change(oid, value):
        agent.set(oid, value)
        return time.time()

    daemon.wait_until(lambda: is_in("up") and is_in("up", "VOICE-GW"))
    assert daemon.item(RADIO)["labels"] == {"station": "north", "model": "VHF-100"}

    # The radio fails, on-call is told, and it recovers.
    failed = [change(TX_STATE, 0)]
    alert = eventually(lambda: on_call.alerts)[0]
    assert (alert["labels"]["station"], alert["annotations"]["summary"].partition(".")[0]) == (
        "north",
        f"{RADIO} is down",
    )
    repaired = [change(TX_STATE, 1)]
    daemon.wait_until(lambda: is_in("up"))
    assert daemon.item(RADIO)["repair_seconds"] == pytest.approx(repaired[0] - failed[0], abs=2 * STEP)

    # While the daemon is dead, the radio fails again, and so does its antenna, whose alert is silenced.
    daemon.kill()
    now = datetime.now(UTC)
    silence = {
        "matchers": [{"name": "alertname", "value": "AntennaMismatch", "isRegex": False}],
        "startsAt": now.isoformat(),
        "endsAt": (now + timedelta(hours=1)).isoformat(),
        "createdBy": "test",
        "comment": "known",
    }
    alertmanager.http.post("/api/v2/silences", json=silence).raise_for_status()
    failed.append(change(TX_STATE, 0))
    change(REFLECTED, 9)
    silenced = {"filter": "alertname=AntennaMismatch", "active": "false"}
    [held_back] = eventually(lambda: alertmanager.http.get("/api/v2/alerts", params=silenced).json())
    assert held_back["status"]["silencedBy"]
    time.sleep(STEP + 0.5)
    repaired.append(change(TX_STATE, 1))
    change(REFLECTED, 0)
    eventually(lambda: not prometheus.query('radio_tx_state == 0 or ALERTS{alertname="AntennaMismatch"}'))
    daemon.start()
    daemon.wait_until(lambda: is_in("up") and is_in("up", ANTENNA))

    # The agent stops, the gateway closes its port, and a contact is set.
    agent.kill()
    gateway.close()
    contact = ("1.3.6.1.4.1.32473.2.0.1", "1.3.6.1.4.1.32473.2.1.1", "i", 2)
    assert Tools(tmp_path).run("snmpinform", "-v2c", "-c", COMMUNITY, traps, "", *contact)
    daemon.wait_until(
        lambda: is_in("unknown") and is_in("repair", "VOICE-GW") and is_in("repair", "ILS-27-GP")
    )

    eventually(lambda: prometheus.query(f'ALERTS{{alertname="RadiowatchContactLost", item="{RADIO}"}}'))

    assert times_of(daemon, RADIO, "failure") == pytest.approx(failed, abs=2 * STEP)
    assert times_of(daemon, RADIO, "repair")[1:] == pytest.approx(repaired, abs=2 * STEP)
    assert [daemon.item(name)["failures"] for name in (RADIO, ANTENNA)] == [2, 1]
    assert daemon.metric("source_up", source="query/radios") == 1
    assert daemon.metric("query_last_step_timestamp_seconds", source="query/radios") > repaired[1]


def test_value_that_drifts_reaches_the_engineers(start_daemon, run, tmp_path):
    """Prometheus has 90 days of it, and the exporter goes on from there."""
    agent = run(Agent(tmp_path / "agent", {TX_STATE: 1, REFLECTED: 4}))
    snmp, engineers = run(Exporter(tmp_path / "snmp", "snmp", STATION / "snmp-0.22.yml")), run(Webhook())
    alertmanager = run(Alertmanager(tmp_path / "alertmanager", routing_at(60, engineers=engineers)))
    prometheus, now = Prometheus(tmp_path / "prometheus"), int(time.time())
    series = f'radio_reflected_watts{{equipment="{RADIO}",station="north",model="VHF-100"}}'
    hours = range(90 * 24, 4, -3)
    backfill(
        prometheus, (f"{series} {max(1, round(3.8 - ago / 200, 1))} {now - ago * 3600}" for ago in hours)
    )
    config = rewritten("config.yaml", {"http://127.0.0.1:9090": prometheus.url})
    query = config["queries"]["reflected"]
    live = query | {"query": "radio_reflected_watts", "step": "1s", "history": "0s", "delay": "1s"}
    daemon = start_daemon(
        {"queries": {"past": query, "live": live}, "by_label": config["by_label"]}, wait=False
    )
    ports = {"9093": alertmanager, "9780": daemon, "9116": snmp}
    addresses = {f"127.0.0.1:{shipped}": f"127.0.0.1:{server.port}" for shipped, server in ports.items()}
    scraping = quickened(
        rewritten("prometheus.yml", addresses | {"192.0.2.10:161": agent.address}), prometheus.folder
    )
    del scraping["scrape_configs"][-1]  # the probes
    (prometheus.folder / "config.yml").write_text(yaml.safe_dump(scraping))
    run(prometheus)

    [alert, *_] = eventually(lambda: [one for one in engineers.alerts if "incident" in one["labels"]])
    assert alert["annotations"]["summary"].startswith(f"{RADIO}'s reflected_power has been rising since ")
    assert (alert["labels"]["station"], "will reach 5 W between" in alert["annotations"]["summary"]) == (
        "north",
        True,
    )
    daemon.wait_until(lambda: daemon.item(RADIO)["parameters"][0]["value"] == 4)
    assert prometheus.query('ALERTS{alertname="RadiowatchParameterDrift", parameter="reflected_power"}')
