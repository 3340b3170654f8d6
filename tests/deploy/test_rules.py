"""Each rule, by `promtool test rules`."""

import re

import pytest

import radiowatch.engine.fleet  # noqa: F401  (a kind is defined beside the code that raises it)
from radiowatch.engine.alarms.kinds import KINDS
from radiowatch.metrics.catalogue import CATALOGUE
from tests.deploy.rule_cases import EQUIPMENT, ITEM, MONITOR, NAME, NORTH, RESTORED, SUBJECTS
from tests.deploy.rule_scenes import check, check_scenes, firing, scene, series
from tests.deploy.shipped import ALERTS, DEPLOY, RULES
from tests.support.commands import ROOT

CASES = EQUIPMENT + MONITOR


def test_each_rule_fires_once_with_its_figures(tmp_path):
    scenes = [
        scene([*SUBJECTS, *case.fires, *case.figures], firing(20, case.alert, (case.labels, case.summary)))
        for case in CASES
    ]
    check_scenes(tmp_path, scenes)


def test_each_rule_stays_quiet_on_a_near_miss(tmp_path):
    scenes = [scene([*SUBJECTS, *case.quiet, *case.figures], firing(20, case.alert)) for case in CASES]
    check_scenes(tmp_path, scenes)


@pytest.mark.parametrize(
    ("alert", "kind", "labels", "summary"),
    [
        ("FailureRateIncrease", "failure_rate_increase", {}, f"{NAME} is failing more often."),
        ("RepairOverdue", "repair_overdue", {}, f"The repair of {NAME} is overdue."),
        ("ContinuityLow", "continuity_low", {}, f"The continuity of {NAME} is below its requirement."),
        (
            "LimitCrossed",
            "availability_warning",
            {"limit": "availability"},
            f"{NAME}: availability is below its warning limit.",
        ),
    ],
)
def test_item_with_no_station_and_its_figures_cut_still_alerts(alert, kind, labels, summary, tmp_path):
    inputs = [series("item_info", 1, **ITEM), series("alarm_active", 1, **ITEM, kind=kind)]
    expected = {"severity": "warning", "kind": kind, **ITEM, **labels}, summary
    check(tmp_path, inputs, firing(5, f"Radiowatch{alert}", expected))


def test_every_kind_of_alarm_in_the_engine_raises_exactly_one_alert(tmp_path):
    kinds = set(KINDS)
    inputs = [series("alarm_active", 1, **ITEM, kind=kind) for kind in kinds]
    once_each = {
        "eval_time": "5m",
        "expr": f'count by (kind) (ALERTS{{alertstate="firing", station="{NORTH["station"]}"}})',
        "exp_samples": [{"labels": f'{{kind="{kind}"}}', "value": 1} for kind in kinds],
    }
    assert len(kinds) >= 20
    check(tmp_path, [RESTORED, *SUBJECTS, *inputs], once_each)


def test_every_rule_has_cases_and_a_runbook_section_with_its_severity():
    sections = re.findall(r"^### (\w+)\n\n\*\*(\w+)\.\*\*", (ROOT / "docs/runbook.md").read_text(), re.M)
    assert {case.alert for case in CASES} == set(ALERTS)
    assert dict(sections) == {
        name: rule.get("labels", {}).get("severity", "any") for name, rule in ALERTS.items()
    }
    assert {severity for _, severity in sections} == {"critical", "warning", "info", "any"}
    assert all(name.startswith("Radiowatch") for name in ALERTS)


def test_every_kind_of_alarm_has_the_severity_and_the_runbook_section_of_its_alert():
    for kind in KINDS.values():
        severity = "critical" if kind.casts_doubt_on_service else kind.severity
        assert ALERTS[f"Radiowatch{kind.alert}"]["labels"]["severity"] == severity, kind


def test_rules_and_dashboards_name_only_metrics_in_the_catalogue():
    text = "".join(path.read_text() for path in (RULES, *DEPLOY.glob("grafana/dashboards/*.json")))
    # One summary puts names together from these two prefixes; its cases show that they come out right.
    named = set(re.findall(r"radiowatch_\w+", text)) - {"radiowatch_alarm", "radiowatch_group_alarm"}
    assert len(named) > 50
    assert named <= {metric.name for metric in CATALOGUE}
