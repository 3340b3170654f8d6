"""A blackout through the daemon, Prometheus and Alertmanager, with the shipped rules and routing."""

import time

import pytest

from tests.deploy.shipped import INCIDENT, routing_at, rules_at
from tests.support.blackouts import ON_UPS, SERVICES, commissioned, radios_of
from tests.support.histories import ending_now
from tests.support.monitoring import Alertmanager, Prometheus, Webhook
from tests.support.processes import eventually
from tests.support.sizes import size

SPEED = size(quick=10, full=1)
"""At the full size the shipped times hold."""
RADIOS = radios_of("N")


def wait(seconds):
    time.sleep(seconds / SPEED)


@pytest.fixture
def station(start_daemon, run, tmp_path):
    recovery = {"dependency": {"recovery": f"{60 // SPEED}s"}}
    daemon = start_daemon({"by_label": ON_UPS, "facilities": SERVICES, "defaults": recovery})
    on_call, engineers = run(Webhook()), run(Webhook())
    routing = routing_at(SPEED, on_call=on_call, engineers=engineers)
    alertmanager = run(Alertmanager(tmp_path / "alertmanager", routing))
    prometheus = run(Prometheus(tmp_path / "prometheus", [daemon], [rules_at(SPEED, tmp_path)], alertmanager))
    daemon.post(*ending_now(commissioned("N"), hours_ago=1000))
    eventually(lambda: prometheus.query("radiowatch_items > 0"))

    def report(kind, *items):
        daemon.post(*({"item": item, "event": kind, "time": time.time()} for item in items))

    return daemon, prometheus, report, on_call, engineers


@pytest.mark.parametrize("radios_first_by", [pytest.param(0, marks=pytest.mark.long), 30])
def test_blackout_makes_one_call_and_a_radio_that_stays_down_another(station, radios_first_by):
    _, _, report, on_call, engineers = station
    for some in (RADIOS[-1:], RADIOS[:2], RADIOS[2:-1]):
        report("failure", *some)
        wait(radios_first_by / 3)
    report("failure", "UPS-N")
    [alert] = eventually(on_call.calls, 180)[0]
    assert (alert["labels"]["alertname"], alert["labels"]["station"]) == (INCIDENT, "N")
    assert alert["annotations"]["summary"].startswith(
        "UPS-N is down, and 10 items failed with it. Out of service: Approach, Tower. Since 20"
    )
    wait(70)
    report("repair", "UPS-N", *RADIOS[:-1])
    assert len(on_call.calls()) == 1

    [_, [own]] = eventually(lambda: on_call.calls()[1:] and on_call.calls(), 240)
    assert own["annotations"]["summary"].startswith("R9-N is still down after what it depends on came back.")
    assert engineers.calls() == []


@pytest.mark.long
def test_acknowledged_incident_calls_again_for_a_service_but_not_for_a_restart(station):
    daemon, prometheus, report, on_call, _ = station
    report("failure", "UPS-N", *RADIOS[:2])
    eventually(on_call.calls, 180)
    assert daemon.stop() == 0
    eventually(lambda: prometheus.query("absent(radiowatch_items)"))
    wait(70)
    daemon.start()
    [incident] = daemon.get("/api/v1/incidents", status="open")["incidents"]
    daemon.http.post(f"/api/v1/incidents/{incident['id']}/acknowledge").raise_for_status()
    report("failure", RADIOS[5])
    wait(120)
    assert len(on_call.calls()) == 1
    report("failure", *RADIOS[2:4])
    [[first], [second]] = eventually(lambda: on_call.calls()[1:] and on_call.calls(), 240)
    assert first["labels"]["incident"] == second["labels"]["incident"] == incident["id"]
    assert "Out of service: Approach, Tower." in second["annotations"]["summary"]
