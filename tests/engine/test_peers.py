"""The life of the alarm that compares an item with its peers, and the figures that go with it."""

import json
import pickle
import random
import subprocess
import sys

import pytest

from radiowatch.engine.subjects import composite
from radiowatch.metrics.fleet_series import fleet_exposition
from radiowatch.model.records import Acknowledgement, Announcement
from radiowatch.model.times import rfc3339
from radiowatch.present.alarms import figures
from radiowatch.present.conditions import condition_of
from radiowatch.present.ranking import worst_first
from tests.support.histories import YEAR_HOURS as YEAR
from tests.support.histories import (
    Engine,
    at,
    ending_now,
    event,
    exponential,
    failures,
    like_items,
    write_events,
)
from tests.support.sizes import size

PEERS, OWN = "failure_rate_above_peers", "failure_rate_increase"
ONSET = 4 * YEAR
BURST = failures([YEAR / 20] * 6, "bad", start=ONSET)
END = ONSET + 0.31 * YEAR


def fleet(years=5, count=20, model="M"):
    return [*like_items(count, years), event("commission", 0, item="bad", labels={"model": model})]


def alarms(records, hours=END, **settings):
    found = Engine(records, **settings).read(at(hours))["alarms"]
    return [one for one in found if one.get("item") == "bad" and one["kind"] in (PEERS, OWN)]


def acknowledgement(hours, kind=PEERS, accept=False):
    return Acknowledgement("item", "bad", kind, at(hours), "seen", accept)


def test_the_alarm_speaks_plainly_and_puts_the_item_first():
    view = Engine(fleet() + BURST).settle(at(END))
    [alarm] = view.alarms_of(("item", "bad"))
    assert (alarm.kind.name, alarm.onset) == (PEERS, BURST[0].time)
    assert figures(alarm) == "4 failures in 2 months, where its 20 peers would average 0.2"
    assert worst_first(view.items.values(), view)[0].item.name == "bad"


def test_an_item_with_no_failure_of_its_own_is_watched_through_its_peers():
    view = Engine(fleet()).settle(at(END))
    assert condition_of(view.items["bad"], view).key == "healthy"
    alone = Engine(fleet(model="other")).settle(at(END))
    assert condition_of(alone.items["bad"], alone).key == "unknown"


def test_peers_follow_the_configured_label_and_can_be_turned_off():
    records = fleet(model="other") + BURST
    assert alarms(records) == []
    assert len(alarms(records, defaults={"detector": {"peers": "no such label"}})) == 1
    item = Engine(fleet() + BURST, defaults={"detector": {"peers": None}}).read(at(END))["items"]["bad"]
    assert item["peers"] is None
    assert PEERS not in item["detectors"]


def test_expected_failures_are_the_others_rate_over_its_own_operating_time():
    items = Engine(fleet() + BURST).read(at(END))["items"]
    bad, others = items.pop("bad"), items.values()
    rate = sum(one["failures"] for one in others) / sum(one["up_seconds"] for one in others)
    peers = bad["peers"]
    assert (peers["count"], peers["expected_failures"]) == (20, pytest.approx(rate * bad["up_seconds"]))
    assert peers["lower"] < peers["rate_ratio"] < min(6 / peers["expected_failures"], peers["upper"])


def test_a_long_quiet_spell_ends_it():
    [alarm] = alarms(fleet(9) + BURST, 9 * YEAR)
    assert alarm["status"] == "recovered"


def test_decommission_ends_it_and_a_return_raises_it_again():
    away = [event("decommission", END, item="bad"), event("commission", END + 100, item="bad")]
    assert [one["status"] for one in alarms(fleet() + BURST + away, END + 200)] == [
        "decommissioned",
        "active",
    ]


def test_it_can_be_acknowledged_and_an_accepted_level_is_no_longer_news():
    assert [one["status"] for one in alarms([*fleet(), *BURST, acknowledgement(END - 1)])] == ["acknowledged"]
    more = failures([YEAR / 20] * 10, "bad", start=END)
    found = alarms([*fleet(), *BURST, *more, acknowledgement(END - 1, accept=True)], END + 0.51 * YEAR)
    assert [one["status"] for one in found if one["kind"] == PEERS] == ["accepted"]


def test_a_new_model_label_takes_the_alarm_away_and_an_announced_one_is_withdrawn():
    engine = Engine(fleet() + BURST)
    [alarm] = engine.settle(at(END)).alarms_of(("item", "bad"))
    engine.add([Announcement("item", "bad", PEERS, alarm.raised_at, alarm.detector, alarm.onset)], at(END))
    engine.add([event("commission", END, item="bad", labels={"model": "other"})], at(END))
    view = engine.settle(at(END + 1))
    assert (view.alarms_of(("item", "bad")), view.alarm_log.get(alarm.id).ending) == ((), "withdrawn")


def test_a_replay_of_the_item_alone_keeps_its_alarm():
    engine = Engine(fleet() + BURST)
    before = engine.read(at(END))["alarms"]
    engine.add([Acknowledgement("item", "bad", "repair_overdue", at(END), "", False)], at(END))
    assert engine.read(at(END))["alarms"] == before


def test_a_backlog_does_not_resolve_an_announced_alarm():
    [alarm] = Engine(fleet() + BURST).settle(at(END)).alarms_of(("item", "bad"))
    told = Announcement("item", "bad", PEERS, alarm.raised_at, alarm.detector, alarm.onset)
    assert Engine([*fleet(), *BURST, told]).settle(at(END), caught_up=False).alarms_of(("item", "bad"))


@pytest.mark.parametrize("spacing", [8, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_the_result_is_the_same_in_any_order(seed, spacing, monkeypatch):
    monkeypatch.setattr(composite, "TRANSITIONS_PER_CHECKPOINT", spacing)
    records = [*fleet(), *BURST, acknowledgement(END - 1, accept=True), event("decommission", YEAR, item="3")]
    records += failures([YEAR / 200] * 12, "bad", start=END)
    expected = Engine(records).read(at(5 * YEAR))
    assert sum(one["kind"] == PEERS for one in expected["alarms"]) >= 2
    draw = random.Random(seed)
    records.sort(key=lambda one: one.time + at(draw.uniform(0, YEAR / 10 * 10**seed)))
    engine, now = Engine(), 0
    for start in range(0, len(records), 7):
        now = max(now, *(one.time for one in records[start : start + 7]))
        engine.add(records[start : start + 7], now)
        engine.settle(now)
    assert engine.read(at(5 * YEAR)) == expected


def test_memory_does_not_grow_with_history():
    def bytes_after(years):
        engine = Engine(like_items(20, years), groups={"by": []})
        engine.settle(at(years * YEAR))
        [peers] = engine.run.scheduler.tiers[2].values()
        return len(pickle.dumps(peers.checkpoints[-1]))

    assert bytes_after(160) < 1.3 * bytes_after(40)


def seen_by_both():
    own = failures(exponential(5, (40, YEAR)), "bad")
    onset = own[-1].end / at(1)
    return [
        *fleet(onset / YEAR + 1),
        *own,
        *failures([YEAR / 20] * 12, "bad", start=onset),
    ], onset + 0.61 * YEAR


def repeats_metric(records, hours):
    text = b"".join(fleet_exposition(Engine(records).settle(at(hours))).chunks()).decode()
    return [line for line in text.splitlines() if line.startswith("radiowatch_alarm_repeats")]


def test_the_second_detector_repeats_the_first_and_is_silenced_with_it():
    records, end = seen_by_both()
    first, second = alarms(records, end)
    assert (first["repeats"], second["repeats"], second["status"]) == (None, first["id"], "active")
    series = f'radiowatch_alarm_repeats{{item="bad",kind="{second["kind"]}",first="{first["kind"]}"}}'
    assert repeats_metric(records, end) == [f"{series} 1"]
    for accept in (False, True):
        assert repeats_metric([*records, acknowledgement(end - 1, first["kind"], accept)], end) == [
            f"{series} 0"
        ]


def test_a_further_rise_is_news_again():
    records, end = seen_by_both()
    found = alarms(records + failures([2] * 25, "bad", start=end), end + 70)
    assert len(found) >= 3
    assert sum(one["repeats"] is None for one in found if one["status"] == "active") == 1
    assert found[2]["repeats"] is None


def test_a_link_that_drops_128_items_every_10_minutes_is_flapping_and_blames_none_of_them():
    """The peers' times grew with each drop, and overflowed before the 450th."""
    drops = size(quick=30, full=500)
    records = like_items(128, 2)
    for start in (2 * YEAR + drop / 6 for drop in range(drops)):
        records += [event("failure", start, start + 30 / 3600, str(item)) for item in range(128)]
    engine, end = Engine(records), at(2 * YEAR + drops / 6)
    assert not engine.settle(end).set_aside
    result = engine.read(end)
    json.dumps([result["items"], result["groups"], result["alarms"]], allow_nan=False)
    raised = [one for one in result["alarms"] if one["raised_at"] >= rfc3339(at(2 * YEAR))]
    assert len({one["item"] for one in raised if one["kind"] == "flapping"}) == 128
    assert PEERS not in {one["kind"] for one in raised}


@pytest.mark.long
def test_analyze_gets_through_three_days_of_such_a_link(tmp_path):
    drops = [(drop / 6, str(item)) for drop in range(1, 501) for item in range(128)]
    records = like_items(128, 0) + [event("failure", start, start + 30 / 3600, item) for start, item in drops]
    log = write_events(tmp_path / "link.jsonl", ending_now(records, hours_ago=0))
    command = [sys.executable, "-m", "radiowatch", "analyze", log, "--format", "json"]
    output = subprocess.run(command, capture_output=True, check=True).stdout
    result = json.loads(output, parse_constant=pytest.fail)
    assert not result["set_aside"]
    alarms = result["alarms"]
    assert len({one["item"] for one in alarms if one["kind"] == "flapping"}) == 128
    assert PEERS not in {one["kind"] for one in alarms}


def test_failures_within_the_configured_coincidence_count_against_none():
    records = fleet() + BURST
    for burst in BURST:
        hour = burst.time / at(1)
        records += [event("failure", hour - 0.5, hour - 0.4, str(item)) for item in range(12)]

    def evidence(coincidence):
        item = Engine(records, groups={"coincidence": coincidence}).read(at(END))["items"]["bad"]
        return item["detectors"][PEERS]["status"]

    assert (evidence("5m"), evidence("1h")) == ("alarmed", "watching")
