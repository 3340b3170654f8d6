import pytest

from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import OPEN_ROW_REF
from tests.ingest.files.reading import at, failure


def starts(reading):
    return [event.time for event in reading.records]


def test_one_late_date_settles_the_order_of_the_whole_column(read):
    reading = read("item,start\n" + "A,01/02/2024\n" * 600 + "A,02/13/2024\n", same_day="once")
    assert starts(reading)[0] == at("2024-01-02")
    assert "month/day/year, as '02/13/2024' (line 602) shows" in reading.notices


@pytest.mark.parametrize("dates", [["01/02/2024"], ["01.02.2024"], ["13/02/2024", "02/13/2024"]])
def test_dates_that_do_not_settle_their_order_stop_and_name_the_option(read, dates):
    with pytest.raises(RadiowatchError, match=r"line 2.*--date-order"):
        read("item,start\n" + "".join(f"A,{date}\n" for date in dates))


@pytest.mark.parametrize(
    ("order", "expected"), [("dmy", "2003-02-01"), ("mdy", "2003-01-02"), ("ymd", "2001-02-03")]
)
def test_the_date_order_option_settles_it(read, order, expected):
    assert starts(read("item,start\nA,01/02/03\n", date_order=order)) == [at(expected)]


def test_a_header_may_give_the_date_order_and_the_zone(read):
    reading = read("item,Start (mm/dd/yyyy UTC+2)\nA,01/02/2024 10:00\n", timezone="Asia/Tokyo")
    assert starts(reading) == [at("2024-01-02 08:00")]


def test_local_times_use_the_zone_and_otherwise_utc_with_a_notice(read):
    text = "item,start\nA,2024-07-01 12:00\nA,2024-07-01T12:00:00Z\n"
    local, unknown = read(text, timezone="Europe/Kyiv"), read(text)
    assert starts(local) == [at("2024-07-01 09:00"), at("2024-07-01 12:00")]
    assert starts(unknown) == [at("2024-07-01 12:00")] * 2
    assert "--timezone" in unknown.notices
    assert "--timezone" not in local.notices


@pytest.mark.parametrize(
    ("start", "end", "expected", "rule"),
    [
        ("10-27 03:10", "10-27 03:50", ("10-27 00:10", "10-27 00:50"), "first occurrence (line 2)"),
        ("10-27 03:50", "10-27 03:10", ("10-27 00:50", "10-27 01:10"), "second occurrence"),
        ("03-31 03:30", "03-31 05:00", ("03-31 01:30", "03-31 02:00"), "skipped hour"),
        ("10-27 03:10 EET", "10-27 03:20 EET", ("10-27 01:10", "10-27 01:20"), ""),
    ],
)
def test_clock_changes_follow_their_rule_and_are_reported(read, start, end, expected, rule):
    reading = read(f"item,start,end\nA,2024-{start},2024-{end}\n", timezone="Europe/Kyiv")
    assert reading.records == [failure("A", *(f"2024-{time}" for time in expected))]
    assert rule in reading.notices


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2018-02-21 14:03:38.398316+00:00", "2018-02-21 14:03:38.398316"),
        ("2024-03-01T10:00:00.123456789Z", "2024-03-01 10:00:00.123456"),
        ("2024-03-01 12:00 AM", "2024-03-01 00:00"),
        ("2024-03-01 12:30 p.m.", "2024-03-01 12:30"),
        ("2024-12-31T24:00:00Z", "2025-01-01"),
        ("2024-03-01 10.30", "2024-03-01 10:30"),
        ("1 березня 2024 р. 7:05", "2024-03-01 07:05"),
        ("01MAR2024 1030Z", "2024-03-01 10:30"),
        ("20240301", "2024-03-01"),
        ("45352.4167", "2024-03-01 10:00"),
        ("1709287200.25", "2024-03-01 10:00:00.25"),
        ("1709287200123", "2024-03-01 10:00:00.123"),
    ],
)
def test_a_time_is_read_exactly(read, cell, expected):
    assert starts(read(f"item,start\nA,{cell}\n")) == [at(expected)]


@pytest.mark.parametrize(
    "cell",
    [
        "2024-02-30",
        "2024-03-01 24:30",
        "2024-03-01 13:00 PM",
        "2024-03-01 10:00 EST",
        "10:00",
        "5",
        "soon",
        "",
    ],
)
def test_an_impossible_time_refuses_its_row_alone(read, cell):
    reading = read(f"item,start\nA,2024-01-01\nA,{cell}\nA,2024-01-02\n")
    assert [refusal.where for refusal in reading.refusals] == ["log.csv line 3"]
    assert starts(reading) == [at("2024-01-01"), at("2024-01-02")]


@pytest.mark.parametrize("header", ["Start time,End time", "From,To", "Down time,Up time"])
def test_an_end_with_no_date_shares_that_of_the_start_or_runs_past_midnight(read, header):
    reading = read(f"Item,Date,{header}\nA,2024-03-01,10:00,11:30\nA,2024-03-02,23:00,01:00\n")
    assert reading.records == [
        failure("A", "2024-03-01 10:00", "2024-03-01 11:30"),
        failure("A", "2024-03-02 23:00", "2024-03-03 01:00"),
    ]
    assert "next day (line 3)" in reading.notices


def test_a_dated_end_before_its_start_is_refused(read):
    [refusal] = read("item,start,end\nA,2024-03-02 10:00,2024-03-02 09:00\n").refusals
    assert "before the start" in refusal.reason


@pytest.mark.parametrize(
    ("header", "cell", "options"),
    [
        ("Duration (min)", "90", {}),
        ("downtime_hours", "1,5", {}),
        ("DurationSeconds", "5400", {}),
        ("Minutes", "90", {}),
        ("Duration", "90", {"duration_unit": "minutes"}),
        ("Duration (mm:ss)", "90:00", {}),
        ("Duration (h)", "90 min", {}),
        *(("Duration", cell, {}) for cell in ("1:30", "0 days 01:30:00", "1h 30m", "PT1H30M", "1 ч 30 мин")),
    ],
)
def test_a_duration_gives_the_end(read, header, cell, options):
    reading = read(f"item;start;{header}\nA;2024-03-01 10:00;{cell}\n", **options)
    assert reading.records == [failure("A", "2024-03-01 10:00", "2024-03-01 11:30")]


@pytest.mark.parametrize(
    ("column", "option"),
    [("duration\n90", "--duration-unit"), ("duration (h)\n1,234", "--decimal"), ("cost\n1.234", "--decimal")],
)
def test_an_ambiguous_number_stops_and_names_the_option(read, column, option):
    header, cell = column.split("\n")
    with pytest.raises(RadiowatchError, match=rf"line 2.*{option}"):
        read(f"item;start;{header}\nA;2024-03-01;{cell}\n")


@pytest.mark.parametrize(("other", "expected"), [("2,5", 1.234), ("2.5", 1234)])
def test_another_number_settles_the_decimal_mark(read, other, expected):
    assert read(f"item;start;cost\nA;2024-03-01;1,234\nA;2024-03-02;{other}\n").records[0].cost == expected


@pytest.mark.parametrize("cells", [",", "ongoing,", "n/a,-45352", ",0:00", ",#VALUE!"])
def test_an_empty_end_stays_open_whatever_a_formula_made_of_it(read, cells):
    reading = read(f"item,start,end,duration (h)\nA,2024-03-01,{cells}\n")
    assert reading.records == [failure("A", "2024-03-01", None, ref=OPEN_ROW_REF)]
    assert "still open (line 2)" in reading.notices


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Start,Time,End,Time", "2024-03-21,10:00,2024-03-21,11:30"),
        ("Failure date,Failure time,Repair date,Repair time", "2024-03-21,10:00,2024-03-21,11:30"),
        ("Start,Repair time", "2024-03-21 10:00,1:30"),
        ("Date,Outage hours,Fault", "2024-03-21 10:00,1.5,17"),
        ("Date,Start,End", "2024-03-21,1000,1130"),
        ("Date,Start,End", "2024-03-21,10.00,11.30"),
        ("Start date,Start time,End", "3/21/2024 0:00,10:00:00,3/21/2024 11:30"),
        ("Start date,Start time,End", "3/21/2024 12:00:00 AM,10:00 AM,3/21/2024 11:30"),
    ],
)
def test_what_stands_under_a_header_tells_a_time_of_day_from_a_duration(read, header, cells):
    assert read(f"Item,{header}\nA,{cells}\n").records == [
        failure("A", "2024-03-21 10:00", "2024-03-21 11:30")
    ]


def test_one_odd_number_among_unix_times_costs_only_its_row(read):
    reading = read("item,start\nA,1709287200\nA,0\nA,1709287200\n")
    assert starts(reading) == [at("2024-03-01 10:00")] * 2
    assert [refusal.where for refusal in reading.refusals] == ["log.csv line 3"]
