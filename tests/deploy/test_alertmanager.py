"""The example configuration, by amtool and on a real Alertmanager."""

import re
import subprocess

import pytest

from tests.deploy.shipped import ALERTMANAGER, ALERTS, INCIDENT, load
from tests.support.monitoring import Alertmanager
from tests.support.processes import eventually
from tests.support.programs import program


def amtool(*arguments):
    command = [program("amtool"), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def alert(name, **labels):
    return {
        "alertname": f"Radiowatch{name}",
        "severity": ALERTS[f"Radiowatch{name}"]["labels"]["severity"],
        **labels,
    }


def limit(name, item, kind):
    return alert(name, item=item, kind=kind, limit=kind.rpartition("_")[0])


@pytest.fixture
def groups_after(run, tmp_path):
    """Sends alerts to a fresh Alertmanager, and gives its groups of those that are not inhibited."""
    server = run(Alertmanager(tmp_path, load(ALERTMANAGER)))

    def groups(inhibited):
        return server.http.get("/api/v2/alerts/groups", params={"inhibited": inhibited}).json()

    def send(alerts):
        server.http.post("/api/v2/alerts", json=[{"labels": labels} for labels in alerts]).raise_for_status()
        eventually(lambda: sum(len(group["alerts"]) for group in groups(True)) == len(alerts))
        return lambda: groups(False)

    return send


def test_example_is_valid():
    assert "SUCCESS" in amtool("check-config", ALERTMANAGER)


@pytest.mark.parametrize(
    ("severity", "receiver"), [("critical", "on-call"), ("warning", "engineers"), ("info", "record")]
)
def test_only_critical_alerts_reach_the_person_on_call(severity, receiver):
    assert (
        amtool("config", "routes", "test", f"--config.file={ALERTMANAGER}", f"severity={severity}")
        == receiver
    )


def test_every_alert_that_an_inhibition_names_exists():
    for pattern in re.findall(r'alertname=~?"([^"]+)"', ALERTMANAGER.read_text()):
        start, choices, end = re.fullmatch(r"([^(]*)\(?([^)]*)\)?(.*)", pattern).groups()
        for choice in choices.split("|"):
            assert any(re.fullmatch(start + choice + end, name) for name in ALERTS), choice


def test_incidents_call_and_the_alerts_that_they_tell_of_go_to_the_record(groups_after):
    def incident(name, severity):
        return {"alertname": INCIDENT, "incident": name, "severity": severity, "station": "north"}

    budgets = (
        alert("DowntimeBudgetSpent", item=str(n), station=str(n), kind="downtime_budget") for n in range(43)
    )
    groups = groups_after(
        [
            *(
                incident(*pair)
                for pair in zip("abcd", ("critical", "critical", "warning", "info"), strict=True)
            ),
            alert("ItemDown", item="A", station="north", kind="down"),
            alert("RepairOverdue", item="A", station="north", kind="repair_overdue"),
            alert("ContinuityLow", facility="F", station="south", kind="continuity_low"),
            alert("CrossingForecast", item="B", station="east", kind="crossing_forecast"),
            *budgets,
        ]
    )()
    assert sorted((g["receiver"]["name"], *g["labels"].values(), len(g["alerts"])) for g in groups) == [
        ("engineers", "RadiowatchDowntimeBudgetSpent", 43),
        *(("engineers", station, 1) for station in ("east", "north", "south")),
        ("on-call", "a", 1),
        ("on-call", "b", 1),
        ("record", "north", 1),
        ("record", "north", 2),
    ]


def test_what_follows_from_a_known_trouble_is_inhibited_and_nothing_else(groups_after):
    told = [
        alert("ItemDown", item="A"),
        alert("RepairOverdue", item="A"),
        alert("FailureRateIncrease", item="A"),
        alert("MemberDown", item="M"),
        alert("FacilityDown", facility="F"),
        alert("RedundancyLost", facility="G"),
        alert("DowntimeBudgetSpent", facility="G", window="30d"),
        alert("DowntimeBudgetLow", facility="G", window="365d"),
        alert("DowntimeBudgetLow", item="B", window="30d"),
        limit("LimitCritical", "B", "availability_critical"),
        limit("LimitCrossed", "B", "utilization_warning"),
        limit("LimitCrossed", "C", "availability_warning"),
        alert("StoreDown"),
    ]
    inhibited = [
        limit("LimitCritical", "A", "downtime_ratio_critical"),
        alert("DowntimeBudgetSpent", item="M", window="365d"),
        alert("RedundancyLost", facility="F"),
        alert("DowntimeBudgetLow", facility="G", window="30d"),
        limit("LimitCrossed", "B", "availability_warning"),
        alert("NotReady", instance="a"),
        alert("Absent"),
    ]
    groups = groups_after(told + inhibited)

    def passed():
        return {frozenset(found["labels"].items()) for group in groups() for found in group["alerts"]}

    eventually(lambda: passed() == {frozenset(labels.items()) for labels in told}, 10, passed)
