"""The verdict on an ILS that must show 4,000 h between outages."""

import math
import re

import pytest
import yaml

from radiowatch.model.times import rfc3339
from radiowatch.model.wire import as_json
from tests.support.commands import radiowatch
from tests.support.histories import at, ending_now, event, failures, write_events

WANTED = {"continuity": {"requirement": 0.9999989583}}
CONFIG = {
    "by_item": dict.fromkeys(["good", "bad"], WANTED),
    "facilities": {"ILS": {"items": ["A"], **WANTED}},
}
EVENTS = [
    *(event("commission", 0, item=item) for item in ("A", "good", "bad")),
    event("failure", 9000, 9000),
    *failures([1000] * 8, "bad"),
]


@pytest.fixture
def arguments(tmp_path):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(CONFIG))
    log = write_events(tmp_path / "log.jsonl", map(as_json, EVENTS))
    return log, "--config", tmp_path / "config.yaml", "--until", rfc3339(at(10_000))


def verdicts(result):
    rows = [*result["items"], *result["facilities"]]
    return {row.get("item") or row["facility"]: row["continuity"]["verdict"] for row in rows}


def text_of(html):
    return " ".join(re.sub("<[^>]+>", " ", html).split())


def test_analysis_gives_each_verdict_and_the_hours_needed(arguments):
    result = radiowatch("analyze", *arguments, "--format=json").json()
    assert verdicts(result) == {"A": None, "good": "shown", "bad": "failed", "ILS": "not_yet"}
    assert result["facilities"][0]["continuity"]["seconds_needed"] == pytest.approx(5559 * 3600, abs=3600)
    assert "4,000 10,000 1 2,571 5,558" in text_of(radiowatch("analyze", *arguments, "--format=html").out)


def test_report_judges_all_operation_up_to_the_end_of_its_period(arguments):
    december = ("report", *arguments, "--period=1970-12")
    assert verdicts(radiowatch(*december, "--format=json").json())["good"] == "not_yet"
    assert "4,000 8,760 0 3,804 450" in text_of(radiowatch(*december, "--format=html").out)


def test_pages_and_metrics_give_the_verdict(start_daemon):
    daemon = start_daemon(CONFIG)
    daemon.http.post("/api/v1/events", json=ending_now(EVENTS, hours_ago=1000))
    assert daemon.http.get("/api/v1/items/bad").json()["continuity"]["verdict"] == "failed"
    assert "Failed That takes 4,000 h between" in text_of(daemon.http.get("/item?name=bad").text)
    assert "It needs 5,558 h more with no failure" in text_of(daemon.http.get("/facilities").text)
    assert daemon.metric("continuity_verdict_info", item="good", verdict="shown") == 1


def test_the_daemon_judges_the_window_and_takes_a_mean_time_in_place_of_a_probability(start_daemon):
    own = {"continuity": {"mtbo": "500h", "window": "30d"}}
    facilities = {"ILS": {"items": ["bad"], **own}}
    daemon = start_daemon({"defaults": WANTED, "by_item": {"A": own}, "facilities": facilities})
    daemon.http.post("/api/v1/events", json=ending_now(EVENTS, hours_ago=1000))
    figures = daemon.http.get("/api/v1/items/A").json()["continuity"]
    assert figures["requirement"] == pytest.approx(1 - 15 / (500 * 3600), abs=1e-9)
    assert figures["seconds_needed"] == pytest.approx((500 * math.log(10) - 720) * 3600)
    assert "720 h of operation with 0 failures in the last 30d show" in text_of(
        daemon.http.get("/facilities").text
    )


@pytest.mark.parametrize(
    ("continuity", "reason"),
    [({"mtbo": "1y", "requirement": 0.9}, "either requirement or mtbo"), ({"window": "last_8"}, "a length")],
)
def test_a_requirement_that_is_unclear_is_refused(tmp_path, continuity, reason):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"defaults": {"continuity": continuity}}))
    result = radiowatch("check-config", tmp_path / "config.yaml")
    assert result.status == 2
    assert reason in result.err
