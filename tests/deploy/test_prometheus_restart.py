"""Alertmanager resolves an alert at the time that Prometheus last gave it."""

from datetime import UTC, datetime, timedelta

import yaml

from tests.deploy.shipped import DEPLOY, load
from tests.support.monitoring import Alertmanager, Prometheus, webhook_config
from tests.support.processes import eventually, free_port


def test_shipped_flag_keeps_an_alert_firing_for_15_minutes_after_prometheus_stops(run, tmp_path):
    [flag] = [
        one for one in load(DEPLOY / "compose.yaml")["services"]["prometheus"]["command"] if "resend" in one
    ]
    rules = tmp_path / "rules.yml"
    # Prometheus takes 5 s to find Alertmanager, so a new alert starts each second.
    rule = {"alert": "Down", "expr": 'count_values("second", vector(time()))'}
    rules.write_text(yaml.safe_dump({"groups": [{"name": "g", "rules": [rule]}]}))
    alertmanager = run(Alertmanager(tmp_path / "am", webhook_config(f"http://127.0.0.1:{free_port()}/")))
    prometheus = Prometheus(tmp_path / "prometheus", rule_files=[rules], alertmanager=alertmanager)
    prometheus.arguments[-1] = flag
    with prometheus:
        alerts = eventually(lambda: alertmanager.http.get("/api/v2/alerts").json())
    resend = timedelta(minutes=int(flag.rpartition("=")[2].removesuffix("m")))
    assert max(datetime.fromisoformat(one["endsAt"]) for one in alerts) - datetime.now(
        UTC
    ) - resend > timedelta(minutes=14)
