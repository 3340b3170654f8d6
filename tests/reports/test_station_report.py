"""A report on part of the fleet, with all that its reader needs in order to sign it."""

import re
from datetime import UTC

import openpyxl
import pytest

from radiowatch.reports.period import parse_period
from tests.reports.logs import AWKWARD, Page, event, named, report, write_log
from tests.support.commands import radiowatch

STATIONS = {"LOC": "North", "GP": "North", "VOR": "South", "SPARE": "North"}
EVENTS = [
    *(
        event(item, "commission", "2019-01-01T00:00:00Z", labels={"station": at})
        for item, at in STATIONS.items()
    ),
    event("SPARE", "relabel", "2025-02-01T00:00:00Z", labels={"station": "South"}),
    *(
        event("GP", "failure", f"2025-{m:02}-02T10:00:00Z", f"2025-{m:02}-02T11:00:00Z", cost=10)
        for m in range(4, 9)
    ),
    event("LOC", "failure", "2025-03-31T22:00:00Z", cause="antenna", ticket="WO-7"),
    event("LOC", "repair", "2025-04-01T03:00:00Z", cost=250, labour_hours=4),
    event("VOR", "failure", "2025-03-05T10:00:00Z", "2025-03-05T12:00:00Z", cost=999),
]
UNTIL = "--until=2026-01-01"


def arguments(folder, **continuity):
    facilities = {
        "ILS": {"items": ["LOC", "GP"], "needs": "all", "continuity": {"mtbo": "2083h", **continuity}},
        "En route": {"items": ["VOR"]},
    }
    return write_log(folder, EVENTS, {"facilities": facilities, "reports": {"issuer": AWKWARD}})


def text_of(html):
    return " ".join(" ".join(Page(html[html.index("<body") :]).texts).split())


@pytest.mark.parametrize(
    ("period", "options", "items", "facilities"),
    [
        ("2025-03", ["--label=station=North"], ["GP", "LOC"], ["ILS"]),
        ("2025-01", ["--label=station=North"], ["GP", "LOC", "SPARE"], ["ILS"]),
        ("2025-03", ["--facility=En route"], ["VOR"], ["En route"]),
        ("2025-03", ["--label=station=South", "--facility=ILS"], [], []),
        (
            "2025-03",
            ["--label=station=North", "--label=station=South"],
            sorted(STATIONS),
            ["En route", "ILS"],
        ),
    ],
)
def test_it_has_what_belonged_to_the_selection_in_the_period(tmp_path, period, options, items, facilities):
    result = report(period, *arguments(tmp_path), UNTIL, *options)
    assert ([*named(result["items"], "item")], [*named(result["facilities"], "facility")]) == (
        items,
        facilities,
    )
    assert {one.get("item") or one["facility"] for one in result["outages"]} <= {*items, *facilities}
    assert result["fleet"]["failures"] == sum(row["failures"] for row in result["items"])


def test_a_services_outage_has_its_members_causes_and_tickets(tmp_path):
    [outage] = [
        one for one in report("2025-03", *arguments(tmp_path))["outages"] if one.get("facility") == "ILS"
    ]
    assert (outage["members"], outage["causes"], outage["tickets"]) == (["LOC"], ["antenna"], ["WO-7"])


def test_cost_belongs_to_the_month_in_which_its_outage_began(tmp_path):
    periods = ("2025-03", "2025-04", "2025")
    fleets = [report(one, *arguments(tmp_path), "--label=station=North")["fleet"] for one in periods]
    assert [(one["cost"], one["labour_hours"]) for one in fleets] == [(250, 4), (10, None), (300, 4)]


@pytest.mark.parametrize(
    ("window", "verdict"), [("all", "Shown all time"), ("365d", "Not yet shown last 365d")]
)
def test_the_verdict_is_on_its_window_and_has_the_periods_own_figure_beside_it(tmp_path, window, verdict):
    text = text_of(radiowatch("report", "--period=2025", *arguments(tmp_path, window=window), UNTIL).out)
    assert verdict in text
    assert "1,458, below 6 in 8,750 h" in text


def test_the_page_names_its_issuer_and_no_option(tmp_path):
    log = write_log(tmp_path, EVENTS[5:], {"reports": {"issuer": AWKWARD}})
    run = radiowatch("report", "--period=2025", *log)
    assert AWKWARD in Page(run.out).texts
    assert not re.search("--[a-z]", text_of(run.out))
    assert {"--until", "--inventory"} <= set(re.findall("--[a-z]+", run.err))


def test_a_mean_time_names_a_divisor_that_is_not_the_count_of_failures(tmp_path):
    text = text_of(radiowatch("report", "--period=2025-04", *arguments(tmp_path)).out)
    assert re.search(r"ILS needs 2 of LOC, GP \S+ 1 716.00 4.00 .* 716.00 2.00 over 2", text)


def test_a_month_of_which_the_store_knows_nothing_says_so(start_daemon):
    daemon = start_daemon({})
    planned = event("GP", "maintenance_start", "2025-10-02T10:00:00Z", "2025-10-02T11:00:00Z")
    daemon.post(*EVENTS, planned)
    june, august, october = (
        text_of(daemon.http.get(f"/reports?period=2025-{m:02}").text) for m in (6, 8, 10)
    )
    assert "known to reach to 2025-08-02 11:00" in october
    assert "Availability not known" in october
    assert "not known to reach to the end" in august
    assert "not known" not in june


def test_the_workbook_has_hours_dates_and_percentages(tmp_path):
    radiowatch("report", "--period=2025-03", *arguments(tmp_path), "-o", tmp_path / "march.xlsx")
    book = openpyxl.load_workbook(tmp_path / "march.xlsx")
    header, fleet, *_ = book["Figures"].rows
    cells = {name.value: cell for name, cell in zip(header, fleet, strict=True)}
    assert (cells["repair_seconds"].value, cells["repair_hours"].value) == (4 * 3600, 4)
    assert cells["availability"].number_format.endswith("%")
    assert cells["as_of_local"].is_date
    assert ("LOC", "North", 1, 250, 4) in book["Costs"].values


@pytest.mark.parametrize("name", ["2026-03", "2026-Q1", "2026-03-05", "2026-W09", "2026"])
def test_a_period_is_read_back_from_its_title(name):
    period = parse_period(name, UTC)
    assert parse_period(period.title, UTC) == period


@pytest.mark.parametrize(("text", "name"), [(" mar  2026", "2026-03"), ("March 5, 2026", "2026-03-05")])
def test_a_period_is_read_in_other_usual_words(text, name):
    assert parse_period(text, UTC).name == name
