from datetime import UTC, datetime

import pytest
from prometheus_client.openmetrics.parser import text_string_to_metric_families

from radiowatch.metrics import openmetrics
from tests.reports.logs import AWKWARD, event, write_log
from tests.support.commands import radiowatch
from tests.support.monitoring import Prometheus, promtool

DAY = 86400
INDICATORS = {
    "availability_ratio": "availability",
    "downtime_ratio": "downtime_ratio",
    "utilization_ratio": "utilization",
    "mtbf_seconds": "mtbf_seconds",
    "mttr_seconds": "mttr_seconds",
    "failures": "failures",
}


def backfill(*arguments):
    """The parser refuses families or series that interleave, and times that go back."""
    run = radiowatch("backfill", *arguments)
    assert run.status == 0, run.err
    return [sample for family in text_string_to_metric_families(run.out) for sample in family.samples]


def at_time(samples, seconds):
    return {(s.name, frozenset(s.labels.items())): s.value for s in samples if s.timestamp.sec == seconds}


def test_gps_history_in_a_real_prometheus_agrees_with_analyze(real_data, tmp_path, run):
    gps, history = real_data / "gps-outages.csv", tmp_path / "history.om"
    span = ("--start", "2018-10-01", "--until", "2019-06-01", "--step", "3d")
    assert radiowatch("backfill", gps, *span, "--target-label", "job=radiowatch", "-o", history).status == 0
    prometheus = Prometheus(tmp_path / "prometheus")
    create = ("tsdb", "create-blocks-from", "openmetrics", "--max-block-duration=1458h")
    made = promtool(*create, history, prometheus.folder / "data")
    assert made.returncode == 0, made.stderr
    run(prometheus)
    for day, alarmed in (("2018-10-01", []), ("2019-02-01", ["SVN34"]), ("2019-06-01", ["SVN34"])):
        time = f"{day}T00:00:00Z"
        items = radiowatch("analyze", gps, "--until", time, "--format", "json").json()["items"]
        for metric, field in INDICATORS.items():
            found = prometheus.query(f'radiowatch_{metric}{{job="radiowatch"}}', time=time)
            assert len(found) > 60
            assert {(s["metric"]["item"], s["metric"]["window"]): float(s["value"][1]) for s in found} == {
                (item["item"], window): figures[field]
                for item in items
                for window, figures in item["windows"].items()
                if figures[field] is not None
            }
        states = prometheus.query("radiowatch_item_state_since_timestamp_seconds", time=time)
        assert {s["metric"]["item"]: s["metric"]["state"] for s in states} == {
            i["item"]: i["state"] for i in items
        }
        active = prometheus.query('radiowatch_alarm_active{kind="failure_rate_increase"} == 1', time=time)
        assert [series["metric"]["item"] for series in active] == alarmed


def test_the_last_step_has_the_series_of_a_live_scrape(demo):
    live = {(s.name, frozenset(s.labels.items())): s.value for s in demo.samples()}
    now = int(datetime.now(UTC).timestamp())
    ours = at_time(
        backfill("--store", demo.store, "--config", demo.config_path, "--step", "5d", "--until", now), now
    )
    families = {name for name, _ in ours}
    assert ours.keys() == {series for series in live if series[0] in families}
    assert {
        "radiowatch_item_info",
        "radiowatch_facility_availability_ratio",
        "radiowatch_limit_ratio",
    } <= families
    for series in (one for one in ours if one[0].endswith(("alarm_active", "state_since_timestamp_seconds"))):
        assert ours[series] == live[series], series


def test_each_step_is_what_a_fresh_start_at_that_time_gives(tmp_path, monkeypatch):
    monkeypatch.setattr(openmetrics, "HELD_POINTS", 300)
    first = 1_700_000_000
    events = [event("A", "failure", first + n * DAY, first + n * DAY + 900 * n, id=f"a{n}") for n in range(9)]
    events += [
        event("A", "retract", first + 20 * DAY, id="a3"),
        event("A", "failure", first + 6 * DAY + 60, first + 7 * DAY, id="a2", revision=1),
        event("B", "commission", first + DAY, labels={"station": "north"}),
        event("B", "maintenance_start", first + 3 * DAY, first + 7 * DAY, labels={"station": "south"}),
        event("B", "decommission", first + 8 * DAY),
    ]
    log = write_log(
        tmp_path, events, {"facilities": {"F": {"items": ["A", "B"]}}, "windows": {"calendar": ["2d"]}}
    )
    stepped = backfill(*log, "--step", "1d", "--until", first + 9 * DAY)
    assert min(sample.timestamp.sec for sample in stepped) == first
    for time in range(first, first + 10 * DAY, DAY):
        assert at_time(stepped, time) == at_time(backfill(*log, "--start", time, "--until", time), time)
    failures = ("radiowatch_failures", frozenset({"item": "A", "window": "all"}.items()))
    assert at_time(stepped, first + 4 * DAY)[failures] == 3  # two of the five were corrected away later


def test_awkward_names_survive_and_a_target_label_displaces_an_items_own(tmp_path):
    log = write_log(
        tmp_path, [event(AWKWARD, "failure", "2024-03-01T00:00:00Z", labels={"site": 'x",site="y'})]
    )
    samples = backfill(*log, "--target-label", f"site={AWKWARD}")
    [info] = (sample for sample in samples if sample.name == "radiowatch_item_info")
    assert info.labels == {"item": AWKWARD, "site": AWKWARD, "exported_site": 'x",site="y'}
    assert all(sample.labels["site"] == AWKWARD for sample in samples)


def test_by_default_samples_cover_15_days_and_keep_off_the_head_block_and_round_times(tmp_path):
    now = int(datetime.now(UTC).timestamp())
    log = write_log(tmp_path, [event("A", "failure", now - 40 * DAY, now - 60)])
    times = sorted({sample.timestamp.sec for sample in backfill(*log, "--step", "6h")})
    assert times[-1] - times[0] == 15 * DAY
    assert now - 9 * 3600 - 1 <= times[-1] < datetime.now(UTC).timestamp() - 3 * 3600
    assert {time % 300 for time in times} == {299}


def test_samples_that_prometheus_would_hide_bring_advice(tmp_path):
    log = write_log(tmp_path, [event("A", "failure", "2020-03-01T00:00:00Z")])
    advice = radiowatch(
        "backfill", *log, "--step", "365d", "--start", "2020-01-01", "--until", "8000-01-01"
    ).err
    assert all(words in advice for words in ("retention.time", "last_over_time(...[365d])", "last 3 hours"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--start", "2000-01-01", "--step", "1s"), "too many"),
        (("--start", "1950-01-01", "--step", "100d"), "before 1970"),
        (("--start", "2025-01-01"), "--start is after"),
        (("--until", "1950-01-01"), "no events up to"),
        (("--step", "0"), "whole number of seconds"),
        (("--step", "300"), "give a unit"),
        (("--target-label", "job"), "as in job=radiowatch"),
        (("--target-label", "__name__=x"), "as in job=radiowatch"),
    ],
)
def test_a_bad_request_is_refused_and_leaves_no_file(tmp_path, arguments, message):
    log = write_log(tmp_path, [event("A", "failure", "1960-01-01T00:00:00Z", "2024-01-01T00:00:00Z")])
    run = radiowatch("backfill", *log, *arguments, "-o", tmp_path / "history.om")
    assert (run.status, list(tmp_path.glob("history*"))) == (2, [])
    assert message in run.err
