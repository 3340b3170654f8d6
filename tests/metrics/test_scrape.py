import re
from collections import Counter

import pytest

from radiowatch.config.repair_model import EXAMPLE
from radiowatch.metrics.catalogue import CATALOGUE
from tests.support.commands import ROOT
from tests.support.histories import deteriorated, ending_now, event, exponential, failures, hours_ago
from tests.support.monitoring import promtool


def assert_promtool_is_content(daemon):
    checked = promtool("check", "metrics", text=daemon.http.get("/metrics").text)
    assert (checked.returncode, checked.stdout + checked.stderr) == (0, "")


@pytest.mark.xdist_group("demo")
def test_promtool_finds_no_fault_in_the_demo(demo):
    assert_promtool_is_content(demo)


@pytest.mark.xdist_group("demo")
def test_every_model_shows_in_the_demo(demo):
    item = {"item": "ILS-NORTH-LOC"}
    assert demo.metric("alarm_active", kind="failure_rate_increase", **item) == 1
    for bound, figure in (
        ("availability_bound_ratio", "availability_ratio"),
        ("downtime_bound_ratio", "downtime_ratio"),
        ("utilization_bound_ratio", "utilization_ratio"),
        ("mtbf_bound_seconds", "mtbf_seconds"),
    ):
        lower, upper = (demo.metric(bound, bound=side, **item) for side in ("lower", "upper"))
        assert lower < demo.metric(figure, window="all", **item) < upper
    assert demo.metric("limit_ratio", kind="downtime_ratio_control_warning", **item) == pytest.approx(
        0.00337, rel=0.01
    )
    assert demo.metric("continuity_bound_ratio", **item) < demo.metric("continuity_ratio", **item) < 1
    assert demo.metric(
        "limit_crossing_timestamp_seconds", item="VOR-EAST", indicator="utilization", bound="expected"
    )
    assert demo.metric("group_mttf_bound_seconds", bound="lower") < demo.metric("group_mttf_seconds")
    assert demo.metric("group_mttf_below_design") == 0
    assert demo.metric("repair_duration_seconds", item="VHF-SOUTH-MAIN", figure="threshold") < 9 * 3600
    assert demo.metric("alarm_active", item="VHF-SOUTH-MAIN", kind="repair_overdue") == 1
    assert demo.metric("facility_alarm_active", facility="VHF south", kind="redundancy_lost") == 1


def test_default_limit_cuts_no_series_of_an_item_with_every_setting(start_daemon):
    levels = {"warning": 0.999, "critical": 0.99}
    settings = {
        "thresholds": {"availability": levels},
        "design": {"mtbf": "1y", "mttr": "1h", "maintenance": "1h"},
    }
    daemon = start_daemon({"defaults": settings | {"availability_target": 0.99}})
    daemon.post(*deteriorated())
    assert daemon.metric("items_at_series_limit") == 0
    assert daemon.metric("repair_duration_seconds", item="A", figure="mean") == 1800


def test_item_has_at_most_its_limit_of_series_and_any_label_is_legal(start_daemon):
    daemon = start_daemon({"metrics": {"series_per_item": 30}})
    labels = {
        "item": "x",
        "Site Name": 'a"b\\',
        "site_name": "c",
        "Станция": "d",
        "9": "e",
        "__name__": "f",
        "le": "g",
    }
    daemon.post(*deteriorated(), {"item": "A", "event": "failure", "time": hours_ago(0.1), "labels": labels})
    samples = [sample for sample in daemon.samples() if sample.labels.get("item") == "A"]
    assert (len(samples), daemon.metric("items_at_series_limit")) == (30, 1)
    assert Counter(sample.name for sample in samples)["radiowatch_mttr_seconds"] == 4
    assert sorted(samples[0].labels.values()) == sorted(["A", *labels.values()])
    assert_promtool_is_content(daemon)


def test_each_kind_of_alarm_goes_from_events_to_metrics(start_daemon):
    limits = {"warning": 0.999, "critical": 0.99}
    settings = {
        "thresholds": {
            "availability": limits,
            "utilization": limits,
            "downtime_ratio": {"warning": 0.001, "critical": 0.01},
        },
        "design": {"mtbf": "1000h", "mttr": "30m", "maintenance": "1h"},
        "continuity": {"requirement": 0.999999},
        "repair": {"model": str(EXAMPLE)},
    }
    daemon = start_daemon({"by_item": {"poor": settings}})
    slow = [
        event("failure", 100 * n, 100 * n + t, "slow")
        for n, t in enumerate(exponential(5, (50, 1), (20, 12)))
    ]
    poor = [*failures([50] * 5, "poor"), event("failure", 300, 301, "poor", cost=1e6, labour_hours=1e3)]
    daemon.post(
        *deteriorated("worse"),
        *ending_now(failures(exponential(1, (60, 10), (30, 100)), "better")),
        *ending_now(slow),
        *ending_now([*poor, event("failure", 400, item="poor")], hours_ago=30),
        {"item": "forgotten", "event": "maintenance_start", "time": hours_ago(25)},
    )
    active = {
        (s.labels["item"], s.labels["kind"])
        for s in daemon.samples()
        if s.name == "radiowatch_alarm_active" and s.value
    }
    limited = (
        "availability",
        "utilization",
        "downtime_ratio",
        "utilization_control",
        "downtime_ratio_control",
    )
    assert active >= {
        ("worse", "failure_rate_increase"),
        ("better", "failure_rate_decrease"),
        ("slow", "repair_time_increase"),
        ("forgotten", "maintenance_overdue"),
        *(
            ("poor", kind)
            for kind in ("continuity_low", "repair_overdue", "repair_cost_high", "repair_labour_high")
        ),
        *(("poor", f"{name}_{level}") for name in limited for level in ("warning", "critical")),
    }


def test_manual_lists_every_metric():
    documented = set(re.findall(r"`(\w+)[`{]", (ROOT / "docs/reference/metrics.md").read_text()))
    names = {
        re.sub(r"^radiowatch_((group|facility|source)_(?=alarm))?", "", metric.name) for metric in CATALOGUE
    }
    assert names - documented == set()
