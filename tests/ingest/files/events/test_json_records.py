import json

import pytest

from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Acknowledgement, Closing, Event, Gap, Opening
from radiowatch.model.wire import as_json, encode_record
from tests.ingest.files.reading import at, failure

TIME = at("2024-03-01 10:00:00.000001")
JOURNAL = [
    Acknowledgement("group", "north", "failure_rate_increase", TIME, "seen", True),
    Opening("17", 1, "A"),
    Closing("17", TIME),
    Gap("kafka", TIME, None, "retention"),
    Event("Луч  1", "failure", TIME, TIME + 1, "r", "7", 2, {"site": ""}, "a\u2028b\nc", 1.234, 0.1),
    Event("A", "retract", 0, id="8"),
]
LINES = b"".join(encode_record(record) + b"\n" for record in JOURNAL)
OBJECTS = [as_json(record) for record in JOURNAL]


@pytest.mark.parametrize(
    "content",
    [
        LINES,
        LINES.decode().encode("utf-16"),
        json.dumps(OBJECTS),
        json.dumps({"count": 6, "page": {"events": OBJECTS}}, indent=2),
        "\n".join(json.dumps(record, indent=2) for record in OBJECTS),
    ],
    ids=["lines", "utf-16", "array", "wrapped", "indented objects"],
)
def test_exported_records_come_back_exactly_whatever_the_options(read, content):
    reading = read(content, "export", columns={"item": "Asset"}, date_order="dmy", timezone="Asia/Tokyo")
    assert (reading.records, reading.refusals) == (JOURNAL, [])


@pytest.mark.parametrize(
    "first",
    [
        b"item,start",
        b'{"item": "A", "ev',
        b"[",
        b"[1, 2]",
        b'{"x": 1}',
        b"\xff\xff{",
        b"[" * 9999,
        b"x" * 70000,
    ],
    ids=lambda line: repr(line[:12]),
)
def test_a_bad_first_line_costs_only_itself(read, first):
    reading = read(first + b"\n" + LINES, "log.txt")
    assert reading.records == JOURNAL
    assert [refusal.where for refusal in reading.refusals] == ["log.txt line 1"]


def test_own_records_with_no_offset_are_utc_with_a_notice_or_local(read):
    line = '{"item": "A", "event": "failure", "time": "2024-10-27T03:30:00"}'
    as_utc, local = read(line), read(line, timezone="Europe/Kyiv")
    assert as_utc.records == [failure("A", "2024-10-27 03:30", None)]
    assert "read as UTC" in as_utc.notices
    assert local.records == [failure("A", "2024-10-27 00:30", None)]
    assert "repeated hour" in local.notices


def test_foreign_records_take_dotted_paths_a_unit_and_an_origin(read):
    records = [
        {"src": {"ids": ["A"]}, "t": 3.8955, "what": "trip", "fault": {"class": "GPU"}},
        "noise",
        {"src": {"ids": ["A"]}, "t": 4, "what": "reset", "fault": {"class": "GPU"}},
    ]
    reading = read(
        "[\n" + ",\n".join(map(json.dumps, records)) + "\n]",
        "log.json",
        columns={"item": "src.ids.0", "time": "t", "event": "what", "ref": "fault.class"},
        events={"reset": "repair"},
        time_unit="d",
        origin="2024-03-30",
    )
    assert reading.records == [
        Event("A", "failure", at("2024-04-02 21:29:31.2"), ref="GPU"),
        Event("A", "repair", at("2024-04-03"), ref="GPU"),
    ]
    assert reading.places == ["log.json line 2", "log.json line 4"]
    assert [refusal.where for refusal in reading.refusals] == ["log.json line 3"]


def test_own_names_with_another_unit_follow_the_option(read):
    line = '{"item": "A", "event": "failure", "time": 1709287200000}'
    assert read(line, time_unit="ms").records == [failure("A", "2024-03-01 10:00", None)]


def test_two_arrays_need_the_records_option(read):
    document = json.dumps({"sites": [{"name": "north"}], "log": OBJECTS})
    with pytest.raises(RadiowatchError, match=r"'sites', 'log'.*--records"):
        read(document)
    assert read(document, records="log").records == JOURNAL


def test_a_broken_document_is_refused_with_its_line(read):
    with pytest.raises(RadiowatchError, match="line 3: not valid JSON"):
        read('[\n{"item": "A"},\n{"item" "B"},\n{"item": "C"}\n]')
