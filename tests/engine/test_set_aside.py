"""A subject whose deriving raises is set aside, and no other is touched."""

import pytest

from radiowatch.engine import figures
from radiowatch.engine.alarms.alarm import PeerSet, SubjectId
from radiowatch.metrics.fleet_series import fleet_exposition
from radiowatch.present.conditions import condition_of
from tests.support.commands import radiowatch
from tests.support.histories import Engine, at, booked, ending_now, event, failures, write_events
from tests.support.sabotage import sabotage

pytestmark = pytest.mark.sets_aside

END = at(100)
SETTINGS = {
    "causes": {"mains": {"match": "mains"}},
    "defaults": {"repair": {"overdue_after": "1h"}},
    "facilities": {"bad": {"items": ["A", "B"]}, "F": {"items": ["A", "B"], "needs": "all"}},
}


def item(name, **labels):
    return [event("commission", 0, item=name, labels=labels), *failures([10, 10], name, repair=2)]


def pair(**labels):
    return [*item("A", **labels), *item("B", **labels)]


def without(result, section, name):
    alarms = [one for one in result["alarms"] if name not in one.values()]
    return result | {section: {k: v for k, v in result[section].items() if k != name}, "alarms": alarms}


@pytest.mark.parametrize("one_at_a_time", [False, True])
def test_item_whose_watcher_fails_keeps_its_state_and_figures(one_at_a_time, caplog):
    records = sorted([*item("A"), *item("bad"), event("failure", 90, item="bad")], key=lambda one: one.time)
    sound, engine = Engine(records).read(END), Engine()
    with sabotage():
        for batch in [[one] for one in records] if one_at_a_time else [records]:
            engine.add(batch, batch[-1].time)
            engine.settle(batch[-1].time)
        found, view = engine.read(END), engine.settle(END)
    assert (found["items"]["bad"]["state"], booked(found["items"]["bad"])) == ("repair", (86, 14, 0, 3))
    assert without(found, "items", "bad") == without(sound, "items", "bad")
    assert view.all_set_aside() == [(("item", "bad"), "OverflowError: sabotage", "state")]
    assert [record.exc_info[0] for record in caplog.records] == [OverflowError]


def test_item_whose_accounting_fails_is_unknown_and_so_is_its_facility():
    poison = event("failure", 50, 51, cause="poison", id="x")
    engine = Engine(
        [*pair(model="M"), poison], **SETTINGS | {"facilities": {"F": SETTINGS["facilities"]["F"]}}
    )
    with sabotage():
        found, view = engine.read(END), engine.settle(END)
        assert (found["items"]["A"]["state"], found["items"]["A"]["labels"]) == ("unknown", {"model": "M"})
        assert (found["facilities"]["F"]["state"], booked(found["items"]["B"])) == ("unknown", (96, 4, 0, 2))
        assert condition_of(view.items["A"], view).key == "set_aside"

        engine.add([event("retract", 60, id="x")], END)
        assert engine.settle(END).set_aside == {}
        assert engine.read(END) == Engine(pair(model="M"), engine.config).read(END)


@pytest.mark.parametrize(
    ("section", "subject"),
    [("facilities", SubjectId("facility", "bad")), ("groups", SubjectId("group", "station=bad"))],
)
def test_facility_or_group_that_fails_is_left_out_alone(section, subject):
    records, settings = pair(station="bad" if section == "groups" else "N"), dict(SETTINGS)
    if section == "groups":
        del settings["facilities"]
    sound, engine = Engine(records, **settings).read(END), Engine(records, **settings)
    with sabotage():
        assert engine.read(END) == without(sound, section, subject.name)
        assert [*engine.settle(END).set_aside] == [subject]
    engine.restart_from_snapshot()
    assert (engine.read(END), engine.settle(END).set_aside) == (sound, {})


def test_peers_that_fail_leave_their_items_watched_and_are_tried_again_at_a_change():
    engine = Engine([*pair(model="M"), *item("odd", model="M")], defaults=SETTINGS["defaults"])
    with sabotage():
        view = engine.settle(END)
        assert [*view.set_aside] == [PeerSet("model=M")]
        assert [one.kind.name for one in view.alarm_log.page(SubjectId("item", "odd")).alarms] == [
            "repair_overdue"
        ] * 2
        engine.add([event("heartbeat", 100, item="odd", labels={"model": "N"})], END)
        assert [*engine.settle(END).set_aside] == [PeerSet("model=N")]


def test_statistic_that_fails_as_it_is_read_leaves_the_scrape_whole(monkeypatch):
    monkeypatch.setattr(figures, "estimate_life", lambda *_: 1 / 0)
    view = Engine(pair(model="M"), groups={"life": {"model=M": {}}}).settle(END)
    series = dict(fleet_exposition(view).series())
    assert series['radiowatch_set_aside{scope="group",name="model=M"}'] == "1"
    assert series['radiowatch_failures{item="A",window="all"}'] == "2"


@pytest.mark.parametrize(
    "command",
    [
        *(("analyze", f"--format={form}") for form in ("table", "json", "csv", "html")),
        *(
            ("report", "--period=2000-01-01/2100-01-01", f"--format={form}")
            for form in ("json", "csv", "html")
        ),
    ],
)
def test_analysis_and_report_give_the_rest_and_say_what_is_missing(command, tmp_path):
    records = [*pair(station="bad"), *item("bad-1"), *item("odd"), event("failure", 50, 51, cause="poison")]
    log = write_events(tmp_path / "log.jsonl", ending_now(records))
    (config := tmp_path / "config.yaml").write_text(str(SETTINGS))
    with sabotage():
        result = radiowatch(*command, log, "--config", config)
    assert result.status == 0, result.err
    for subject in (
        "item A",
        "item bad-1",
        "facility bad",
        "group station=bad",
        "set of peers with no model",
    ):
        assert f"The {subject} is set aside" in result.err
        assert "html" not in command[-1] or f"The {subject} is set aside" in result.out
    if "json" in command[-1]:
        assert len(result.json()["set_aside"]) == 5
        assert {one["item"]: one["failures"] for one in result.json()["items"]} == dict(
            {"A": 0}, **dict.fromkeys(("B", "bad-1", "odd"), 2)
        )
