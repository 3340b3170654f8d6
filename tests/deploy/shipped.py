"""The files under deploy/."""

import yaml

from radiowatch.model.durations import parse_duration
from tests.support.commands import ROOT

DEPLOY = ROOT / "deploy"
RULES = DEPLOY / "prometheus" / "rules.yml"
ALERTMANAGER = DEPLOY / "alertmanager" / "alertmanager.yml"
INCIDENT = "RadiowatchIncident"


def load(path):
    return yaml.safe_load(path.read_text())


ALERTS = {
    rule["alert"]: rule for group in load(RULES)["groups"] for rule in group["rules"] if "alert" in rule
}


def rules_at(speed, folder):
    """The file of rules, in which the incident's minute of waiting passes so many times faster."""
    rules = load(RULES)
    [rule] = (one for group in rules["groups"] for one in group["rules"] if one.get("alert") == INCIDENT)
    assert rule["for"] == "1m"
    rule["for"] = f"{60 // speed}s"
    folder.mkdir(exist_ok=True)
    (folder / "rules.yml").write_text(yaml.safe_dump(rules))
    return folder / "rules.yml"


def routing_at(speed, **webhooks):
    """Alertmanager's configuration likewise, with a webhook for some receivers."""
    routing = load(ALERTMANAGER)
    for route in (routing["route"], *routing["route"]["routes"]):
        for key in {"group_wait", "group_interval"} & route.keys():
            route[key] = f"{round(parse_duration(route[key])) // speed}s"
    for receiver in routing["receivers"]:
        if webhook := webhooks.get(receiver["name"].replace("-", "_")):
            receiver["webhook_configs"] = [{"url": webhook.url}]
    return routing
