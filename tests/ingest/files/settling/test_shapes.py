import pytest

from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import STATUS_REF, Event
from tests.ingest.files.reading import at, failure

HOUR = 3_600_000_000


def kinds(reading):
    return [event.event for event in reading.records]


def hours(reading):
    return [(event.item, event.event, event.time / HOUR) for event in reading.records]


def of_kinds(*words):
    return "item,kind,start\n" + "".join(f"A,{word},2024-03-01 10:00\n" for word in words)


def test_obvious_kinds_need_no_option_and_are_reported(read):
    reading = read(of_kinds("Planned", "scheduled", "PM", "Un-planned", "UNSCHEDULED", "Repair", ""))
    assert kinds(reading) == ["maintenance_start"] * 3 + ["failure"] * 4
    assert "maintenance: 'Planned', 'scheduled', 'PM'" in reading.notices


def test_an_unknown_kind_is_refused_and_a_column_of_them_stops_the_file(read):
    [refusal] = read(of_kinds("failure", "weather")).refusals
    assert refusal.where == "log.csv line 3"
    assert "'weather'" in refusal.reason
    with pytest.raises(RadiowatchError, match=r"'ILS', 'VOR'.*--planned"):
        read(of_kinds("ILS", "VOR"))
    assert kinds(read(of_kinds("ILS"), columns={"kind": ""})) == ["failure"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"planned": "CLEAN"}, ["maintenance_start", "failure", "failure"]),
        ({"unplanned": "storm", "ignore": "^test"}, ["maintenance_start", "failure"]),
        ({"planned": "clean", "unplanned": "storm"}, ["maintenance_start", "failure"]),
        ({"events": {"cleaning": "maintenance", "TEST": "ignore"}}, ["maintenance_start"]),
    ],
)
def test_options_sort_the_kinds(read, options, expected):
    assert kinds(read(of_kinds("Cleaning", "Ice storm", "Test"), **options)) == expected


def test_a_pattern_that_catches_its_opposite_is_pointed_out(read):
    assert "'Unplanned', which reads like a failure" in read(of_kinds("Unplanned"), planned="planned").notices


@pytest.mark.parametrize(("header", "words"), [("Job", ("PM", "fault")), ("Planned?", ("Yes", "no"))])
def test_kinds_are_found_under_other_headers(read, header, words):
    assert kinds(read(of_kinds(*words).replace("kind", header))) == ["maintenance_start", "failure"]


def test_starts_alone_are_outages_of_no_length(read):
    reading = read("Date,Asset,Event\n2024-03-01,A,Failure\n")
    assert reading.records == [failure("A", "2024-03-01", "2024-03-01")]
    assert "--column end=NAME" in reading.notices


def test_event_rows_open_and_close(read):
    reading = read(
        "item,event,time,ref\nA,failure,2024-03-01,x\nA,repair,2024-03-02,x\nA,failure,2024-03-03,\n"
    )
    assert reading.records == [
        Event("A", "failure", at("2024-03-01"), ref="x"),
        Event("A", "repair", at("2024-03-02"), ref="x"),
        Event("A", "failure", at("2024-03-03")),
    ]


def test_a_kind_beside_the_event_makes_it_maintenance(read):
    text = (
        "item,action,type,time\nA,start,planned,2024-03-01\nA,end,planned,2024-03-02\nA,start,,2024-03-03\n"
    )
    assert kinds(read(text)) == ["maintenance_start", "maintenance_end", "failure"]


def test_in_a_log_of_states_up_ends_maintenance_too(read):
    reading = read("host,status,time\nA,DOWN,2024-03-01\nA,Maintenance,2024-03-02\nA,UP,2024-03-03\n")
    assert kinds(reading) == ["failure", "maintenance_start", "repair", "maintenance_end"]
    assert {event.ref for event in reading.records} == {STATUS_REF}


def test_numeric_codes_are_mapped_with_their_signs(read):
    text = "item,state,time\nA,-1,2024-03-01\nA,1,2024-03-02\n"
    assert kinds(read(text, events={"-1": "failure", "1": "repair"})) == ["failure", "repair"]


def test_times_between_failures_add_up_and_each_item_ends_with_its_record(read):
    assert hours(read("unit,TBF (h)\nA,10\nB,5\nA,2.5\n")) == [
        ("A", "commission", 0),
        ("A", "failure", 10),
        ("B", "commission", 0),
        ("B", "failure", 5),
        ("A", "failure", 12.5),
        ("B", "decommission", 5),
    ]


def test_repair_times_are_no_part_of_the_next_time_between_failures(read):
    reading = read("TBF (h),TTR (min)\n10,30\n10,60\n", item_name="A")
    assert [(event.time / HOUR, event.end / HOUR) for event in reading.records[1:]] == [
        (10, 10.5),
        (20.5, 21.5),
    ]


@pytest.mark.parametrize("content", ["10\n2.5\n", "tbf\n10\n2,5\n", "[10, 2.5]"])
def test_a_bare_list_is_one_item_named_after_the_file(read, content):
    reading = read(content, "pump.txt", time_unit="h")
    assert hours(reading) == [("pump", "commission", 0), ("pump", "failure", 10), ("pump", "failure", 12.5)]
    assert "--item-name" in reading.notices


def test_cumulative_times_run_from_the_origin_to_the_end_marker(read):
    reading = read("unit,kilohours,event\nA,0.86,Repair\nA,1.2,End\nTotal,2.06,\n")
    assert hours(reading) == [("A", "commission", 0), ("A", "failure", 860), ("A", "decommission", 1200)]


def test_unix_times_are_dates_and_get_no_commission(read):
    expected = [failure("A", "2024-03-01 10:00", "2024-03-01 10:00")]
    assert read("item,time\nA,1709287200\n", time_unit="s").records == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,time\nA,194\n", "--time-unit"),
        ("item,hours\nA,194\nA,15\nA,41\n", "--column interval=NAME"),
        ("Gerät,Wann\nA,2024-03-01\n", "'Gerät', 'Wann'.*--column start=NAME"),
        ("Asset,Equipment,Start\nA,B,2024-03-01\n", "'Asset'.*'Equipment'.*--column item="),
        ("id,start\nT-1,2024-03-01\nT-2,2024-03-02\n", "--column item=id"),
    ],
)
def test_an_unclear_table_stops_and_names_the_option(read, text, message):
    with pytest.raises(RadiowatchError, match=message):
        read(text)


def test_a_named_column_that_is_missing_lists_those_found(read):
    with pytest.raises(RadiowatchError, match=r"no column 'Back'.*--column end.*'item', 'start'"):
        read("item,start\nA,2024-03-01\n", columns={"end": "Back"})


def test_columns_are_joined_numbered_and_kept_as_labels(read):
    text = "Site,Aid,Tag,Uhr,Owner\nNorth,ILS,2024-03-01,10:00,ANSP\n"
    reading = read(text, columns={"item": "site+aid", "start": "Tag+4"}, labels={"owner": "Owner"})
    assert reading.records == [
        failure("North ILS", "2024-03-01 10:00", "2024-03-01 10:00", labels={"owner": "ANSP"})
    ]
    assert read("item,start,Model\nA,2024-03-01,LOC-400\n").records[0].labels == {"model": "LOC-400"}


def test_a_file_with_no_header_takes_columns_by_number(read):
    reading = read("A;2024-03-01;2024-03-02\n", columns={"item": "1", "start": "2", "end": "3"})
    assert reading.records == [failure("A", "2024-03-01", "2024-03-02")]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("id,item", ("2,A", "1,A"), [("A", "2"), ("A", "1")]),
        ("ID,Asset", ("1,A", "2,A"), [("A", None), ("A", None)]),
        ("ID,Asset", ("501,A",), [("A", "501")]),
        ("No.,item", ("5,A", "9,A"), [("A", None), ("A", None)]),
        ("id,item", ("w7,A", "w9,A"), [("A", "w7"), ("A", "w9")]),
        ("id,revision,item", ("1,0,A", "2,1,A"), [("A", "1"), ("A", "2")]),
        ("ID,Asset", ("w7,A", "w7,B"), [("A", "w7"), ("B", "w7")]),
        ("id", ("VOR", "DME", "VOR"), [("VOR", None), ("DME", None), ("VOR", None)]),
    ],
)
def test_an_id_is_told_from_a_row_counter_and_from_an_item(read, header, cells, expected):
    reading = read(f"{header},start\n" + "".join(f"{row},2024-03-01 10:00\n" for row in cells))
    assert [(event.item, event.id) for event in reading.records] == expected
