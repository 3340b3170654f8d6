import pytest

from radiowatch.model.records import Acknowledgement, Announcement, Gap
from radiowatch.model.times import parse_instant
from tests.support.histories import Engine, alarms_at, at, event, exponential, failures, item_at

BORN = event("commission", 0)
RATE_UP = "failure_rate_increase"


def hours_of(text):
    return parse_instant(text, None) / at(1)


def history(*stretches):
    """Returns the events and the hour at which they end."""
    events = failures(exponential(3, *stretches))
    return [BORN, *events], events[-1].end / at(1)


def test_rise_in_failure_rate_gives_its_onset_and_both_rates():
    events, end = history((60, 1000), (25, 100))
    [alarm] = alarms_at(end, events, RATE_UP)
    assert alarm["status"] == "active"
    assert events[52].time <= at(hours_of(alarm["onset"])) <= events[64].time
    assert alarm["rate_before_per_hour"] == pytest.approx(1 / 1000, rel=0.35)
    assert alarm["rate_after_per_hour"] > 3 * alarm["rate_before_per_hour"]
    assert alarm["value"] >= alarm["threshold"] > 0


def test_alarm_stays_while_the_rate_stays_high_and_ends_on_recovery():
    events, end = history((60, 1000), (300, 100))
    assert alarms_at(end, events, RATE_UP)[-1]["status"] == "active"
    recovered = 0
    for seed in range(20):
        events = failures(exponential(seed, (60, 1000), (25, 100), (60, 1000)))
        recovered += alarms_at(events[-1].end / at(1), [BORN, *events], RATE_UP)[-1]["status"] == "recovered"
    assert recovered > 10  # by chance, some histories were too good before the change to be matched again


def test_long_quiet_spell_ends_the_alarm_and_shows_a_fall_with_no_event():
    events, end = history((60, 1000), (25, 100))
    alarms = alarms_at(end + 100_000, events)
    assert [(a["kind"], a["ended_at"] is None) for a in alarms] == [
        (RATE_UP, False),
        ("failure_rate_decrease", True),
    ]


def test_accepted_baseline_ends_the_alarm_and_a_second_deterioration_is_found():
    events, end = history((60, 1000), (60, 100), (30, 5))
    accepted = Acknowledgement("item", "A", RATE_UP, events[90].time, "new duty cycle", True)
    first, second = alarms_at(end, [*events, accepted], RATE_UP)
    assert (first["status"], first["note"], second["status"]) == ("accepted", "new duty cycle", "active")
    assert second["mean_before_seconds"] == pytest.approx(100 * 3600, rel=0.4)


def test_plain_acknowledgement_silences_only_the_alarm_that_was_open():
    events, end = history((60, 1000), (60, 100), (30, 5))
    seen = Acknowledgement("item", "A", RATE_UP, events[90].time, "ordered a spare")
    assert [a["status"] for a in alarms_at(events[100].end / at(1), [*events, seen], RATE_UP)] == [
        "acknowledged"
    ]
    assert [a["status"] for a in alarms_at(end, [*events, seen], RATE_UP)] == ["superseded", "active"]


def test_declared_baseline_judges_from_the_first_failures():
    events = [BORN, *failures([200] * 8)]
    assert item_at(1000, *events)["detectors"][RATE_UP]["status"] == "too_little_history"
    [alarm] = alarms_at(1700, events, RATE_UP, by_item={"A": {"detector": {"baseline_mtbf": "1y"}}})
    assert alarm["mean_before_seconds"] == 365 * 86400


def test_stricter_budget_raises_the_threshold():
    events, end = history((30, 100))

    def threshold(**budget):
        item = item_at(end, *events, defaults={"detector": {"false_alarms": budget}})
        return item["detectors"][RATE_UP]["threshold"]

    assert threshold(one_in_failures=100) < threshold(one_in_failures=5000)
    assert threshold(per_year=1) < threshold(per_year=1, across=200)


def test_longer_repairs_raise_their_own_alarm_which_pages_no_one_years_later():
    durations = exponential(5, (50, 1), (20, 12))
    events = [event("failure", 100 * (n + 1), 100 * (n + 1) + hours) for n, hours in enumerate(durations)]
    [alarm] = alarms_at(7100, [BORN, *events], "repair_time_increase")
    assert alarm["status"] == "active"
    assert alarm["mean_after_seconds"] > 3 * alarm["mean_before_seconds"]
    assert alarms_at(30_000, [BORN, *events], "repair_time_increase")[0]["status"] == "historic"


def test_decommission_ends_every_alarm():
    events, end = history((60, 1000), (25, 100))
    assert (
        alarms_at(end + 2, [*events, event("decommission", end + 1)], RATE_UP)[0]["status"]
        == "decommissioned"
    )


def test_threshold_is_raised_at_the_crossing_and_clears_with_hysteresis():
    settings = {"thresholds": {"downtime_ratio": {"warning": 0.1}, "window": "all", "hysteresis": 0.2}}
    [alarm] = alarms_at(1000, [BORN, event("failure", 90, 110)], defaults=settings)
    assert alarm["kind"] == "downtime_ratio_warning"
    assert hours_of(alarm["raised_at"]) == pytest.approx(100)
    assert hours_of(alarm["ended_at"]) == pytest.approx(20 / 0.08)


def test_item_setting_overrides_label_setting_which_overrides_the_default():
    item = item_at(
        1,
        event("commission", 0, labels={"model": "M"}),
        defaults={
            "thresholds": {"availability": {"warning": 0.9, "critical": 0.5}, "utilization": {"warning": 0.7}}
        },
        by_label=[
            {"match": {"model": "M"}, "thresholds": {"availability": {"warning": 0.95, "critical": 0.6}}}
        ],
        by_item={"A": {"thresholds": {"availability": {"warning": 0.99}, "utilization": {"warning": None}}}},
    )
    assert {limit["kind"]: limit["limit"] for limit in item["limits"]} == {
        "availability_warning": 0.99,
        "availability_critical": 0.6,
    }


def test_first_failure_of_a_new_item_is_judged_only_after_a_day():
    settings = {"defaults": {"thresholds": {"availability": {"warning": 0.9}}}}
    assert alarms_at(100, [event("failure", 0, 1)], **settings) == []
    assert hours_of(alarms_at(100, [event("failure", 0, 5)], **settings)[0]["raised_at"]) == 24


def test_control_limit_is_passed_about_as_often_as_stated():
    design, over = {"mtbf": "100h", "mttr": "1h", "warning_probability": 0.1}, 0
    events = []
    for item in range(600):
        times = exponential(item, (16, 100), (16, 1))
        events.append(event("commission", 5000 - sum(times), item=str(item)))
        for n in range(16):
            start = 5000 - sum(times[n + 1 : 16]) - sum(times[16 + n :])
            events.append(event("failure", start, start + times[16 + n], str(item)))
    for item in Engine(events, merge_gap="0", defaults={"design": design}).read(at(5000))["items"].values():
        over += item["limits"][0]["value"] > item["limits"][0]["limit"]
        assert (
            item["limits"][0]["breached"] or item["limits"][0]["value"] <= item["limits"][0]["limit"] * 1.0001
        )
    assert 40 <= over <= 80


def test_open_repair_is_overdue_by_its_own_history_and_held_for_a_scrape_to_see():
    events, end = history((150, 100))
    events.append(event("failure", end + 10))
    assert alarms_at(end + 10.4, events, "repair_overdue") == []
    events.append(event("repair", end + 10.6))
    assert [(a["detector"], a["status"]) for a in alarms_at(end + 10.7, events, "repair_overdue")] == [
        ("repair_history", "active")
    ]
    assert alarms_at(end + 11, events, "repair_overdue")[0]["status"] == "recovered"


def test_nothing_is_concluded_from_silence_while_there_is_a_backlog():
    engine = Engine([BORN, event("failure", 10)], defaults={"repair": {"overdue_after": "1h"}})
    assert engine.read(at(100), caught_up=False)["alarms"] == []
    assert len(engine.read(at(100))["alarms"]) == 1


def test_gap_alarm_stays_until_it_is_acknowledged():
    gap = Gap("events/0", at(10), at(5), "offsets were deleted")
    assert [(a["source"], a["status"]) for a in alarms_at(500, [gap])] == [("events/0", "active")]
    seen = Acknowledgement("source", "events/0", "stream_gap", at(20))
    assert alarms_at(500, [seen, gap])[0]["status"] == "acknowledged"


def test_blocks_that_are_each_valid_may_combine_in_any_way():
    item = item_at(
        1,
        BORN,
        defaults={
            "thresholds": {"availability": {"warning": 0.99, "critical": 0.98}},
            "detector": {"method": "rank_cusum", "baseline_mtbf": None},
        },
        by_item={
            "A": {"thresholds": {"availability": {"warning": 0.9}}, "detector": {"baseline_mtbf": "1y"}}
        },
    )
    assert [limit["limit"] for limit in item["limits"]] == [0.9, 0.98]
    assert item["detectors"][RATE_UP]["detector"] == "rank_cusum"


def test_item_that_returns_to_service_unrecovered_gets_its_alarm_back():
    events, end = history((60, 1000), (25, 100))
    away = [event("decommission", end + 1), event("commission", end + 50)]
    assert [a["status"] for a in alarms_at(end + 60, events + away, RATE_UP)] == ["decommissioned", "active"]


def test_backlog_does_not_resolve_an_alarm_that_was_announced():
    shown = Announcement("item", "A", "repair_overdue", at(11), "threshold", at(10))
    engine = Engine([BORN, event("failure", 10), shown], defaults={"repair": {"overdue_after": "1h"}})
    assert [alarm["status"] for alarm in engine.read(at(100), caught_up=False)["alarms"]] == ["active"]


def test_absurd_limit_from_an_absurd_history_raises_nothing():
    events = [event("failure", 100 * n, 100 * n + (24 if n % 2 else 1 / at(1))) for n in range(1, 11)]
    settings = {"repair": {"exceed_probability": 1e-6}}
    assert alarms_at(9999, [BORN, *events, event("failure", 2000)], "repair_overdue", defaults=settings) == []
