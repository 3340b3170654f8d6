import csv
import random
from datetime import UTC, datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from radiowatch.engine.accounting.spans import Span
from radiowatch.engine.accounting.states import UP
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import SECOND, parse_instant
from radiowatch.reports.service_time import ServiceTime
from tests.reports.logs import HOUR, SUMMED, Page, event, named, report, write_log
from tests.support.commands import radiowatch
from tests.support.histories import config_of


def placed(item, station, day):
    return event(item, "commission", f"2026-{day}T00:00:00Z", labels={"station": station})


def outage(item, start, end, kind="failure", **more):
    return event(item, kind, f"2026-{start}:00:00Z", f"2026-{end}:00:00Z", **more)


def test_later_move_leaves_an_outage_with_the_station_of_its_time(tmp_path):
    events = [placed("A", "north", "01-01"), placed("B", "south", "01-01"), placed("A", "south", "06-01")]
    log = *write_log(tmp_path, [*events, outage("A", "03-10T00", "03-13T00")]), "--until=2026-07-01"
    march, june = report("2026-03", *log), report("2026-06", *log)
    assert [(row["station"], row["repair_seconds"]) for row in march["stations"]] == [
        ("north", 72 * HOUR),
        ("south", 0),
    ]
    assert (march["items"][0]["station"], june["items"][0]["station"]) == ("north", "south")
    assert [(row["station"], row["items"]) for row in june["stations"]] == [("south", 2)]


def test_move_within_the_period_splits_the_item_and_its_outage(tmp_path):
    events = [placed("A", "north", "01-01"), placed("A", "south", "03-11"), placed("A", "north", "03-21")]
    events += outage("A", "03-10T22", "03-11T03"), outage("A", "03-21T00", "03-21T04")
    log = *write_log(tmp_path, events), "--until=2026-04-01"
    result = report("2026-03", *log)
    north, south = result["stations"]
    assert [north[name] for name in (*SUMMED, "mttr_seconds")] == [2, 498 * HOUR, 6 * HOUR, 0, 3 * HOUR]
    assert [south[name] for name in (*SUMMED, "mttr_seconds")] == [0, 237 * HOUR, 3 * HOUR, 0, 3 * HOUR]
    assert (result["fleet"]["items"], result["fleet"]["mttr_seconds"]) == (1, 4.5 * HOUR)
    assert "south, then north" in radiowatch("report", "--period=2026-03", *log).out


def test_first_station_named_holds_for_the_time_before_it(tmp_path):
    events = [
        outage("A", "03-01T00", "03-01T01"),
        outage("A", "05-01T00", "05-01T01", labels={"station": "east"}),
    ]
    assert [row["station"] for row in report("2026-03", *write_log(tmp_path, events))["stations"]] == ["east"]


def test_report_lists_the_members_of_its_period_and_tells_a_facility_from_its_namesake(tmp_path):
    swap = [{"item": "B", "until": "2026-06-01"}, {"item": "C", "from": "2026-06-01"}]
    facilities = {"F": {"items": ["A", *swap], "needs": "all"}, "A": {"items": ["D"]}}
    log = write_log(tmp_path, [placed(item, "north", "01-01") for item in "ABD"], {"facilities": facilities})
    result = radiowatch("report", "--period=2026-03", "--format=json", "--until=2026-09-01", *log)
    row = named(result.json()["facilities"], "facility")["F"]
    assert (row["members"], row["members_without_events"], row["needs"]) == (["A", "B"], [], 2)
    assert "In F, A is the facility of that name, and not the item." in result.err


def test_service_availability_counts_only_the_service_hours(tmp_path):
    events = [placed(item, "north", "01-01") for item in "AB"] + [outage("A", "03-01T21", "03-02T07")]
    config = {"by_item": {"A": {"service_hours": ["mon-sun 06:00-22:00"]}}}
    log = *write_log(tmp_path, events, config), "--until=2026-04-01"
    result = report("2026-03-01/2026-03-03", *log)
    assert [row["service_availability"] for row in result["items"]] == [30 / 32, None]
    assert result["fleet"]["service_availability"] == result["stations"][0]["service_availability"] == 78 / 80
    arguments = "report", "--period=2026-03-01/2026-03-03", *log
    rows = csv.DictReader(radiowatch(*arguments, "--format=csv").out.splitlines())
    assert named(rows, "name")["A"]["service_availability"] == "0.9375"
    assert any(text.startswith("93.75") for text in Page(radiowatch(*arguments).out).texts)


@pytest.mark.parametrize(
    ("site", "own", "expected"), [("Asia/Tokyo", None, 0.5), ("UTC", "Asia/Tokyo", 0.5), (None, None, 1)]
)
def test_hours_are_in_the_items_zone_or_else_the_sites(tmp_path, site, own, expected):
    events = [placed("A", "north", "01-01"), outage("A", "03-02T00", "03-02T01")]
    config = {"timezone": site, "by_item": {"A": {"service_hours": ["mon 09:00-11:00"], "timezone": own}}}
    result = report("2026-W10", *write_log(tmp_path, events, config), "--until=2026-04-01", "--timezone=UTC")
    assert result["items"][0]["service_availability"] == expected


@pytest.mark.parametrize("zone", ["Europe/Lisbon", "America/Santiago", "Australia/Lord_Howe"])
def test_service_time_is_when_the_local_clock_shows_those_hours(zone):
    """Against a look at the clock in each quarter of an hour, through both clock changes."""
    hours, zone = ["Sat, sun 22:00-01:30", "fri-mon 01:15-02:15", "wed 00:00-24:00"], ZoneInfo(zone)
    start, end = (parse_instant(day, UTC) for day in ("2026-03-15", "2026-11-03"))

    def is_open(instant):
        local = datetime.fromtimestamp(instant // SECOND, zone)
        day, clock = f"{local:%a}", f"{local:%H:%M}"
        night = (day in "Sat Sun" and clock >= "22:00") or (day in "Sun Mon" and clock < "01:30")
        return night or day == "Wed" or (day in "Fri Sat Sun Mon" and "01:15" <= clock < "02:15")

    quarters, service = range(start, end, 900 * SECOND), ServiceTime(hours, zone, start, end)
    cuts = [0, *sorted(random.Random(1).sample(range(1, len(quarters)), 200)), len(quarters)]
    for first, last in pairwise(cuts):
        some = quarters[first:last]
        found = service.totals([Span(UP, some.start, some.stop)], start, end)
        assert found.up == some.step * sum(map(is_open, some))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"service_hours": ["mon 06:00-22:00", "daily"]},
            r"line 4: defaults.service_hours\[1\]: cannot read",
        ),
        ({"service_hours": ["mon 06:00-25:00"]}, "such as mon-fri 06:00-22:00"),
        ({"service_hours": ["mon 06:00-06:00"]}, "for the whole day write 00:00-24:00"),
        ({"service_hours": []}, "must not be empty"),
        ({"timezone": "Europe/Lisbn"}, "defaults.timezone: unknown time zone"),
    ],
)
def test_unreadable_hours_or_zone_are_refused_with_their_place(settings, message):
    with pytest.raises(RadiowatchError, match=message):
        config_of(defaults=settings)


@pytest.mark.parametrize(
    ("period", "start", "hours", "parts"),
    [
        ("2026-03-29", "2026-03-29T00:00:00+00:00", 23, ["2026-03-29", "2026-03-29"]),
        ("2026-w01", "2025-12-29T00:00:00+00:00", 168, ["2025-12-29", "2026-01-04"]),
        ("2026-04-01T18:00/2026-04-02T06:00Z", "2026-04-01T18:00:00+01:00", 13, ["2026-04-01", "2026-04-02"]),
        ("2024-12-31/2026-02-01", "2024-12-31T00:00:00+00:00", 397 * 24, ["2024-12", "2026-01"]),
    ],
)
def test_period_may_be_a_day_a_week_or_a_span(tmp_path, period, start, hours, parts):
    log = write_log(
        tmp_path, [event("A", "commission", "2020-01-01T00:00:00Z")], {"timezone": "Europe/Lisbon"}
    )
    result = report(period, *log, "--until=2026-05-01")
    assert (result["start"], result["fleet"]["up_seconds"]) == (start, hours * HOUR)
    assert [result["parts"][index]["part"] for index in (0, -1)] == parts
    assert f"by {'day' if hours < 200 else 'month'}," in radiowatch("report", "--period", period, *log).out


@pytest.mark.parametrize(
    ("period", "message"),
    [
        ("2026-02-30", "there is no day"),
        ("2025-W53", "there is no week"),
        ("2026-03-02/2026-03-02", "must end after it starts"),
        ("2026-03-02/2026-13-01", "is not a time"),
        ("1026-03-02/2026-03-02", "limit of 100 years"),
    ],
)
def test_impossible_period_is_refused(period, message):
    result = radiowatch("report", "--period", period)
    assert result.status == 2
    assert message in result.err
