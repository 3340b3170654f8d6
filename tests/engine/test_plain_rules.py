"""Flapping, and thresholds on failures and MTBF over windows of their own."""

import pytest

from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import rfc3339
from radiowatch.present.alarms import figures
from tests.support.histories import (
    BYTES_PER_TRANSITION,
    Engine,
    alarms_at,
    at,
    config_of,
    event,
    failures,
    item_at,
)

START = event("commission", 0)


def drops(minutes, seconds=40):
    return [event("failure", minute / 60, minute / 60 + seconds / 3600) for minute in minutes]


def life(alarm):
    return alarm["raised_at"], alarm["ended_at"]


def thresholds(**given):
    return {"defaults": {"thresholds": given}}


@pytest.mark.parametrize(("every", "seconds"), [(1, 40), (5, 2), (5, 0)])
def test_a_day_of_drops_is_one_failure_and_one_flapping_alarm(every, seconds):
    events = [START, *drops(range(60, 1500, every), seconds)]
    found = Engine(events).read(at(30))
    [alarm] = (alarm for alarm in found["alarms"] if alarm["kind"] == "flapping")
    assert found["items"]["A"]["failures"] == 1
    assert alarm["onset"] == rfc3339(at(1))
    assert life(alarm) == (rfc3339(at(1 + 4 * every / 60)), rfc3339(at(26 - every / 60) + 1))


def test_item_that_hovers_around_the_limit_has_one_alarm():
    minutes = [start + step for start in range(0, 2000, 160) for step in (0, 1, 2, 3, 4, 55, 110)]
    assert len(alarms_at(40, drops(minutes), "flapping")) == 1


@pytest.mark.parametrize(
    ("events", "settings"),
    [
        (drops([0, 1, 2, 3, 61]), {}),
        ([event("maintenance_start", 0, 1), *drops(range(1, 20))], {}),
        (drops(range(20)), {"by_item": {"A": {"flapping": None}}}),
        (drops(range(20)), {"defaults": {"flapping": {"drops": 21}}}),
    ],
)
def test_what_is_no_flapping(events, settings):
    assert alarms_at(2, events, "flapping", **settings) == []


def test_old_trouble_is_not_active_even_while_an_import_is_under_way():
    engine = Engine([START, *drops(range(0, 100, 10))], **thresholds(failures={"warning": 3, "window": "1d"}))

    def statuses(hours, caught_up):
        alarms = engine.read(at(hours), caught_up)["alarms"]
        return {alarm["kind"]: alarm["status"] for alarm in alarms if alarm["detector"] == "threshold"}

    assert statuses(48, caught_up=False) == {"flapping": "historic", "failures_warning": "historic"}
    assert statuses(48, caught_up=True) == {"flapping": "recovered", "failures_warning": "recovered"}


def test_third_failure_in_30_days_is_an_alarm_until_the_first_leaves_even_during_a_repair():
    events = [START, event("failure", 100, 101), event("failure", 300, 301), event("failure", 700, 900)]
    [alarm] = alarms_at(1000, events, "failures_warning", **thresholds(failures={"warning": 3}))
    assert life(alarm) == (rfc3339(at(700)), rfc3339(at(820)))
    assert (alarm["value"], alarm["threshold"]) == (3, 3)


def test_mtbf_of_the_last_8_waits_for_8_and_recovers_with_a_margin():
    events = [START, *failures([1000] * 8, repair=0)]
    settings = thresholds(mtbf={"warning": "1800h", "window": "last_8"})
    assert item_at(7999, *events, **settings)["limits"][0]["value"] is None
    [alarm] = alarms_at(20_000, events, "mtbf_warning", **settings)
    assert (alarm["raised_at"], alarm["value"]) == (rfc3339(at(8000)), 1000 * 3600)
    assert alarm["ended_at"][:16] == rfc3339(at(8 * 2000))[:16]


def test_good_past_does_not_hide_a_low_mtbf_of_late():
    events = [START, *failures([9000] * 20 + [1000] * 8)]
    engine = Engine(events, **thresholds(mtbf={"warning": "2000h", "window": "last_8"}))
    view = engine.settle(events[-1].end)
    [alarm] = (alarm for alarm in view.active_alarms if alarm.kind.name == "mtbf_warning")
    assert alarm.raised_at == events[-1].time
    assert figures(alarm) == "MTBF fell to 41.7 d (last 8 failure cycles), below 83.3 d"


@pytest.mark.parametrize(
    ("window", "windows"),
    [("7d", {"calendar": ["1w"]}), ("last_3", {"cycles": 3}), ("last_30", {"cycles": 30})],
)
def test_own_window_gives_what_the_same_configured_window_would(window, windows):
    events = [START, *failures(range(1, 50), repair=2)]
    own = Engine(events, **thresholds(availability={"warning": 0.9, "window": window})).read(at(1400))
    shared = Engine(events, windows=windows, **thresholds(availability={"warning": 0.9}, window=window))
    expected = shared.read(at(1400))
    assert own["alarms"] == expected["alarms"] != []
    assert own["items"]["A"]["windows"][window] == expected["items"]["A"]["windows"][window]
    assert own["items"]["A"]["windows"]["last_16"] == item_at(1400, *events)["windows"]["last_16"]


def test_state_with_every_rule_grows_only_by_its_transitions_and_outlasts_a_snapshot():
    config = config_of(
        **thresholds(failures={"warning": 3, "window": "2h"}, mtbf={"warning": "1h", "window": "last_8"})
    )

    def size(count):
        engine = Engine(drops(range(0, count * 10, 10)), config)
        before = engine.read(at(count / 6))
        engine.restart_from_snapshot()
        assert engine.read(at(count / 6)) == before
        return engine.snapshot_size()

    assert size(6000) - size(1500) < 2 * 4500 * BYTES_PER_TRANSITION


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"failures": {"warning": 3, "window": "last_8"}}, "failures.window: last_8 always holds 8"),
        ({"failures": {"warning": 5, "critical": 3}}, "critical must be above warning"),
        ({"mtbf": {"warning": "1h", "critical": "2h"}}, "critical must be below warning"),
        ({"mtbf": {"warning": 2000}}, "give a unit"),
        ({"mtbf": {"window": "last_0"}}, "mtbf.window: a window holds 1 to 200"),
        ({"availability": {"window": "0"}}, "from 1s to 100y"),
    ],
)
def test_bad_threshold_is_refused_with_its_key(given, message):
    with pytest.raises(RadiowatchError, match=message):
        config_of(**thresholds(**given))
