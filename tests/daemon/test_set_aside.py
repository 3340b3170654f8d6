"""A real daemon goes on when one subject raises."""

import json
import sys

import pytest

from tests.support import sabotage
from tests.support.histories import hours_ago

pytestmark = pytest.mark.sets_aside

SETTINGS = {"causes": {"mains": {"match": "mains"}}, "facilities": {"bad": {"items": ["A", "odd"]}}}
SET_ASIDE = [
    {"facility": "bad"},
    {"group": "station=bad"},
    {"peers": "model="},
    {"item": "bad-1"},
    {"item": "odd"},
]


def failure(item, start, end=None, **more):
    return {"item": item, "event": "failure", "time": hours_ago(start), "end": end and hours_ago(end), **more}


def is_down(daemon, item):
    return daemon.metric("item_state_since_timestamp_seconds", item=item, state="repair") is not None


def test_other_outages_reach_the_metrics_before_and_after_a_restart(start_daemon):
    daemon = start_daemon(SETTINGS, program=(sys.executable, sabotage.__file__))
    daemon.post(
        failure("bad-1", 9, 8, labels={"station": "bad"}),
        failure("bad-1", 7, 6),
        failure("odd", 5, 4, cause="poison"),
    )
    for sound_item in ("A", "B"):
        daemon.post(failure(sound_item, 1), failure("bad-1", 1))
        assert len(daemon.get("/api/v1/items")["set_aside"]) == 5
        assert (is_down(daemon, sound_item), is_down(daemon, "bad-1")) == (True, True)
        assert [
            {s.labels["scope"]: s.labels["name"]} for s in daemon.samples("radiowatch_set_aside")
        ] == SET_ASIDE
        assert daemon.get("/-/healthy")["set_aside"] == daemon.get("/-/ready")["set_aside"] == SET_ASIDE
        for path in ("/", "/alarms", "/groups", "/facilities", "/item?name=bad-1", "/item?name=odd"):
            assert "The item bad-1 is set aside after an error" in daemon.http.get(path).text, path
        assert "The facility bad is set aside" in daemon.http.get("/facilities?name=bad").text
        logged = [line for line in map(json.loads, daemon.log.splitlines()) if line.get("item") == "bad-1"]
        assert 'raise OverflowError("sabotage")' in logged[-1]["exception"]
        daemon.stop()
        daemon.start()


def test_subject_is_tried_again_when_its_settings_change(start_daemon):
    daemon = start_daemon({"causes": SETTINGS["causes"]}, program=(sys.executable, sabotage.__file__))
    daemon.post(failure("A", 5, 4, cause="poison"))
    assert daemon.item("A")["state"] == "unknown"
    daemon.write_config({})
    daemon.http.post("/-/reload").raise_for_status()
    assert (daemon.item("A")["state"], daemon.metric("set_aside")) == ("up", None)
