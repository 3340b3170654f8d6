import itertools

import pytest

from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Acknowledgement, Announcement, id_of
from tests.reports import logs
from tests.support.commands import radiowatch
from tests.support.histories import Engine, at, booked, config_of, event, hours_ago

ALIASES = {"first": "old", "old": "A"}
START, FAULT = event("commission", 0, item="first"), event("failure", 10, 20, "old", id="1")


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([event("failure", 10, item="old"), event("repair", 15)], (95, 5, 0, 1)),
        ([FAULT, event("failure", 10, 12, id="1", revision=1)], (98, 2, 0, 1)),
        ([FAULT, event("retract", 50, id="1")], (100, 0, 0, 0)),
        ([whole := event("failure", 10, 20, "old"), event("retract", 50, id=id_of(whole))], (100, 0, 0, 0)),
        ([FAULT, event("failure", 30, 35, id="1")], (85, 15, 0, 2)),
        ([FAULT, event("failure", 30, 35, id="1"), event("retract", 25, id="1")], (90, 10, 0, 1)),
        ([FAULT, event("failure", 10, 20)], (90, 10, 0, 1)),
    ],
)
def test_names_share_one_history_and_its_corrections_in_any_order(events, expected):
    config = config_of(aliases=ALIASES)
    for order in itertools.permutations([START, *events]):
        engine = Engine(config=config)
        for one in order:
            engine.add([one], at(100))
            items = engine.read(at(100))["items"]
        assert {name: booked(item) for name, item in items.items()} == {"A": expected}


def test_alarm_announced_and_acknowledged_under_the_old_name_stays_so():
    events = [START, event("failure", 10, item="old")]
    by_item = {"old": {"repair": {"overdue_after": "4h"}}}
    [before] = Engine(events, by_item=by_item).read(at(20))["alarms"]
    said = [
        Announcement("item", "old", "repair_overdue", at(14), before["detector"], at(10)),
        Acknowledgement("item", "old", "repair_overdue", at(20), "part ordered"),
    ]
    [after] = Engine([*events, *said], by_item=by_item, aliases=ALIASES).read(at(30))["alarms"]
    assert (after["item"], after["status"], after["note"]) == ("A", "acknowledged", "part ordered")


def test_settings_under_a_later_name_lie_over_those_under_an_earlier():
    by_item = {
        "A": {"availability_target": 0.9},
        "old": {"availability_target": 0.8, "continuity": {"interval": "30s"}},
        "first": {"continuity": {"interval": "60s", "requirement": 0.5}},
    }
    settings = Engine([START], by_item=by_item, aliases=ALIASES).settle(at(1)).items["A"].policy.settings
    continuity = settings.continuity
    assert (settings.availability_target, continuity.interval, continuity.requirement) == (0.9, 30, 0.5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"aliases": {"A": "B", "B": "C", "C": "B"}}, "line 2: aliases.A: .* circle: A -> B -> C -> B"),
        ({"aliases": {"A": "A"}}, "circle: A -> A"),
        ({"aliases": {"A": " "}}, "aliases.A: the present name"),
        ({"aliases": ALIASES, "facilities": {"F": {"items": ["old", "A"]}}}, r"items\[1\]: .* twice .* 'A'"),
    ],
)
def test_impossible_aliases_are_refused_with_their_place(settings, message):
    with pytest.raises(RadiowatchError, match=message):
        config_of(**settings)


def test_analysis_report_and_backfill_agree_on_a_renamed_item(tmp_path):
    events = [
        logs.event("old", "failure", "2026-03-05T00:00:00Z", "2026-03-08T00:00:00Z", id="1"),
        logs.event("A", "failure", "2026-03-05T00:00:00Z", "2026-03-06T00:00:00Z", id="1", revision=1),
        logs.event("A", "failure", "2026-03-20T00:00:00Z", "2026-03-21T00:00:00Z"),
    ]
    (tmp_path / "items.csv").write_text("item\nA\n")
    log = *logs.write_log(tmp_path, events, {"aliases": ALIASES}), "--since=2026-03-01", "--until=2026-04-01"
    report = logs.report("2026-03", *log, "--inventory", tmp_path / "items.csv")
    assert not report["quality"]["not_in_inventory"]
    for result in (radiowatch("analyze", *log, "--format=json").json(), report):
        assert [(one["item"], one["availability"]) for one in result["items"]] == [
            ("A", pytest.approx(29 / 31))
        ]
    samples = radiowatch("backfill", *log, "--start=2026-03-02", "--step=1d").out
    *_, last = (line for line in samples.splitlines() if 'availability_ratio{item="A",window="all"}' in line)
    assert float(last.split()[1]) == pytest.approx(29 / 31)
    assert 'item="old"' not in samples


def test_reload_joins_the_histories_and_the_old_name_still_finds_the_item(start_daemon):
    config = {"defaults": {"repair": {"overdue_after": "1h"}}}
    daemon = start_daemon(config)
    daemon.post(logs.event("old", "failure", hours_ago(9), hours_ago(8), cause="fuse"))
    daemon.post(logs.event("LOC", "failure", hours_ago(5)))
    daemon.write_config(config | {"aliases": {"old": "LOC"}})
    assert daemon.http.post("/-/reload").status_code == 200

    [item] = daemon.http.get("/api/v1/items?q=old").json()["items"]
    assert (item["item"], item["failures"]) == ("LOC", 2)
    assert daemon.http.get("/api/v1/items/old").json()["item"] == "LOC"
    page = daemon.http.get("/item?name=old").text
    assert "formerly <bdi>old</bdi>" in page
    assert "fuse" in page
    assert [one["item"] for one in daemon.http.get("/api/v1/records?item=old").json()["records"]] == ["old"]
    assert {alarm["item"] for alarm in daemon.alarms(item="old")} == {"LOC"}
    reply = radiowatch("acknowledge", "old", "--url", str(daemon.http.base_url))
    assert reply.out.startswith("LOC: repair_overdue is acknowledged.\n")
