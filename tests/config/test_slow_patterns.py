"""A pattern that would take `re` years, in each place where a user can give one."""

import json

import pytest

from tests.support.commands import radiowatch
from tests.support.histories import hours_ago

NESTED = r"(\w+ ?)+ fault"
BEYOND_RE2 = r"(?=(\w|\w\w| )+ fault$)\w"
SENTENCE = "The transmitter lost its output after the storm and came back once it was reset!"


def outage(cause, hours):
    return {
        "item": "A",
        "event": "failure",
        "time": hours_ago(hours),
        "end": hours_ago(hours - 1),
        "cause": cause,
    }


def failures_by_cause(item):
    return {one["cause"]: one["failures"] for one in item["causes"]}


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(
        "item,start,end,kind\n"
        f"A,2025-03-01 10:00,2025-03-01 11:00,{SENTENCE}\n"
        "A,2025-04-01 10:00,2025-04-01 12:00,Збій живлення fault\n",
        "utf-8",
    )
    return path


def test_daemon_sorts_causes_by_a_nested_repeat_stops_and_starts_again(start_daemon):
    daemon = start_daemon({"causes": {"tx": {"match": NESTED}}})
    daemon.post(outage(SENTENCE, 30), outage("Передавач fault", 20))
    assert failures_by_cause(daemon.item("A")) == {"other": 1, "tx": 1}
    assert daemon.stop() == 0
    daemon.start().post(outage(SENTENCE.upper(), 40))  # from the past, so all three are sorted again
    assert failures_by_cause(daemon.item("A")) == {"other": 2, "tx": 1}
    assert daemon.stop() == 0


@pytest.mark.sets_aside
def test_daemon_sets_an_item_aside_if_a_search_in_its_cause_is_given_up(start_daemon):
    daemon = start_daemon({"causes": {"tx": {"match": BEYOND_RE2}}})
    daemon.post(outage(SENTENCE, 30), outage("tx fault", 20) | {"item": "B"})
    [aside] = daemon.get("/api/v1/items")["set_aside"]
    assert (aside["item"], "takes too long on 'The transmitter" in aside["error"]) == ("A", True)
    assert failures_by_cause(daemon.item("B")) == {"tx": 1}
    assert daemon.stop() == 0


@pytest.mark.parametrize(("flag", "hours"), [("--ignore", 1), ("--planned", 1), ("--unplanned", 2)])
def test_file_option_with_a_nested_repeat_sorts_the_rows(log, flag, hours):
    more = ["--unplanned=storm"] if flag == "--ignore" else []
    [item] = radiowatch("analyze", log, flag, NESTED, *more, "--format=json").json()["items"]
    assert (item["failures"], item["repair_seconds"]) == (1, hours * 3600)


def test_file_is_refused_whole_if_a_search_is_given_up(log):
    result = radiowatch("analyze", log, "--planned", BEYOND_RE2)
    assert (result.status, result.out) == (2, "")
    assert f"the pattern {BEYOND_RE2!r} takes too long on 'The transmitter lost" in result.err


def test_upload_is_refused_if_a_search_of_its_profile_is_given_up(log, start_daemon):
    daemon = start_daemon({"profiles": {"slow": {"planned": BEYOND_RE2}}})
    page = daemon.http.post(
        "/upload", files={"file": ("log.csv", log.read_bytes())}, data={"profile": "slow"}
    )
    assert "takes too long on" in page.text
    assert 'name="import"' not in page.text


def test_check_of_a_cause_is_not_held_up_by_its_own_trial_on_an_empty_text(tmp_path):
    path = tmp_path / "config.yaml"
    path.write_text(json.dumps({"causes": {"tx": {"match": r"(a?|b?){60}\b"}}}))
    assert radiowatch("check-config", path).status == 0
