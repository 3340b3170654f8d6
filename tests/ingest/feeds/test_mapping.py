from zoneinfo import ZoneInfo

import pytest

from radiowatch.config.feeds import Feed
from radiowatch.config.yaml_file import load_yaml
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import STATUS_REF, Event
from radiowatch.model.times import SECOND
from tests.ingest.feeds.messages import AT_TEN, TEN, TEN_UNIX, mapped, outline, reason, records

DOWN = {"unit": "007", "at": TEN, "state": "down"}
BY_STATUS = mapped(status="state")


def feed_from(tmp_path, text):
    path = tmp_path / "feed.yaml"
    path.write_text(text)
    return load_yaml(path, Feed)


def test_every_field_is_found_by_its_path():
    feed = mapped(
        item="host.name", event="kind", events={"Fault": "failure"}, end="fix.at", ref="ticket", id="key",
        revision="rev", cause="codes.0.text", cost="fix.cost", labour_hours="fix.hours",
        labels={"station": "site.id", "model": "absent"},
    )  # fmt: skip
    message = {
        "host.name": "DME-9", "at": TEN, "kind": " FAULT", "ticket": 12, "key": "a", "rev": "2",
        "codes": [{"text": "fan"}], "fix": {"at": TEN_UNIX + 60, "cost": "12.5", "hours": 2},
        "site": {"id": 4},
    }  # fmt: skip
    assert records(message, feed) == [
        Event(
            "DME-9", "failure", AT_TEN, AT_TEN + 60 * SECOND, "12", "a", 2, {"station": "4"}, "fan", 12.5, 2
        )
    ]


@pytest.mark.parametrize(
    ("time", "unit"),
    [
        (TEN_UNIX + 0.25, "s"),
        (f"{TEN_UNIX}.25", "s"),
        (TEN_UNIX * 1000 + 250, "ms"),
        (f"{TEN_UNIX}250000", "us"),
        (TEN_UNIX * 10**9 + 250_000_999, "ns"),
        ("2026-03-01T10:00:00.25Z", "ms"),
        ("2026-03-01 12:00:00.25", "s"),
    ],
)
def test_each_form_of_time_gives_the_same_instant(time, unit):
    [event] = records(
        DOWN | {"at": time}, mapped(status="state", time_unit=unit), zone=ZoneInfo("Europe/Kyiv")
    )
    assert event.time == AT_TEN + 250_000


def test_up_and_down_need_no_map_and_carry_the_status_ref():
    assert records([DOWN, DOWN | {"state": "UP"}], BY_STATUS) == [
        Event("007", "failure", AT_TEN, ref=STATUS_REF),
        Event("007", "repair", AT_TEN, ref=STATUS_REF),
    ]


@pytest.mark.parametrize(
    ("state", "kinds"),
    [
        (True, ["repair", "maintenance_end"]),
        (0, ["failure", "maintenance_end"]),
        ("Off", ["maintenance_start"]),
        ("test", []),
    ],
)
def test_statuses_from_yaml_match_booleans_numbers_and_words(tmp_path, state, kinds):
    feed = feed_from(
        tmp_path,
        "json: {item: unit, time: at, status: state,"
        " statuses: {true: up, 0: down, off: maintenance, test: ignore}}",
    )
    assert [event.event for event in records(DOWN | {"state": state}, feed)] == kinds


def test_records_inside_a_report_can_take_their_time_from_its_top():
    feed = mapped(records="report.units", time="$.report.at", status="state")
    message = {"report": {"at": TEN, "units": [{"unit": "A", "state": "?"}, {"unit": "B", "state": "down"}]}}
    assert outline(message, feed) == [("record 1", False), ("record 2", True)]
    del message["report"]["units"][0]
    assert records(message, feed) == [Event("B", "failure", AT_TEN, ref=STATUS_REF)]


@pytest.mark.parametrize(
    ("change", "feed", "words"),
    [
        (
            {"state": "degraded"},
            BY_STATUS,
            "value 'degraded'; add it to the feed's `statuses`, which knows: up",
        ),
        ({"unit": " "}, BY_STATUS, "`unit` is missing or empty; the record's keys are 'unit, at, state'"),
        ({"unit": {"id": 1}}, BY_STATUS, "`unit` holds an object or an array"),
        ({"at": TEN_UNIX * 1000}, BY_STATUS, "check `time_unit`"),
        ({"at": TEN_UNIX}, mapped(status="state", time_unit="ms"), "check `time_unit`"),
        ({"at": "20260301"}, BY_STATUS, "no likely Unix time"),
        ({"at": "01/03/2026"}, BY_STATUS, "`at` must be RFC 3339"),
        ({"at": "2026-03-01T10:00:00"}, BY_STATUS, "no UTC offset"),
        ({"state": "failure", "c": "1,5"}, mapped(event="state", cost="c"), "`c` must be a number"),
        ({}, mapped(status="state", records="units"), "`units` is missing or is not an array"),
    ],
)
def test_what_the_mapping_does_not_cover_is_refused(change, feed, words):
    assert words in reason(DOWN | change, feed)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{zabbix: {}, alertmanager: {}}", "give one of `alertmanager`, `zabbix` and `json`"),
        ("zabbix:", "for its defaults, `zabbix: {}`"),
        ("json: {item: a, time: b}", "give either `event`"),
        ("json: {item: a, time: b, status: c, id: d}", "json.id: does not go with `status`"),
        ("json: {item: a, time: b, event: c, statuses: {x: up}}", "json.statuses: does not go with `event`"),
        ("json: {item: a, time: b, event: c, events: {x: falure}}", "did you mean 'failure'"),
        ("json: {item: a, time: b, status: c, statuses: {ok: up, OK: down}}", "'OK' has two meanings"),
    ],
)
def test_a_feed_that_cannot_work_is_refused_when_it_is_loaded(tmp_path, text, words):
    with pytest.raises(RadiowatchError) as error:
        feed_from(tmp_path, text)
    assert words in str(error.value)
