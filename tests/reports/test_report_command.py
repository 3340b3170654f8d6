import csv
import io
import json
from datetime import UTC, datetime

import pytest

from radiowatch.config.schema import Config
from radiowatch.model.records import Acknowledgement, Announcement, Event, Gap
from radiowatch.model.times import parse_instant, wall_clock
from radiowatch.present.documents import LISTED
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import open_journal
from tests.reports.logs import AWKWARD, Page, event, report, write_log
from tests.support.commands import radiowatch


def at(text):
    return parse_instant(text, UTC)


@pytest.fixture
def awkward_log(tmp_path):
    about = {"labels": {"station": AWKWARD}, "cause": AWKWARD}
    events = [
        event(AWKWARD, "failure", f"2024-03-0{d}T10:00:00Z", f"2024-03-0{d}T11:00:00Z", **about)
        for d in (1, 5)
    ]
    config = {"facilities": {AWKWARD: {"items": [AWKWARD], "availability_target": 0.999}}}
    return write_log(tmp_path, events, config)


@pytest.mark.parametrize("command", [("report", "--period", "2024-03"), ("analyze", "--format", "html")])
def test_a_page_keeps_names_as_text_and_needs_no_other_file(awkward_log, command):
    page = Page(radiowatch(*command, *awkward_log).out)
    assert AWKWARD in page.texts
    assert f"Timeline of {AWKWARD}" in page.texts
    assert "rect" in page.tags
    assert not {"script", "link", "img"} & set(page.tags)
    assert all(value.startswith("#") for name, value in page.attributes if name in ("href", "src"))


def test_csv_has_a_row_for_each_level_and_no_formula(awkward_log):
    run = radiowatch("report", "--period", "2024-03", "--format", "csv", *awkward_log)
    rows = list(csv.DictReader(io.StringIO(run.out)))
    assert [(row["level"], row["name"], row["repair_seconds"]) for row in rows] == [
        ("fleet", "", "7200"),
        *((level, f"'{AWKWARD}", "7200") for level in ("station", "facility", "item")),
    ]
    assert [row["target_met"] for row in rows] == ["", "", "False", ""]


@pytest.mark.parametrize(("name", "opening"), [("r.HTML", "<!DOCTYPE"), ("r.csv", "level,"), ("r.json", "{")])
def test_the_format_follows_the_extension(awkward_log, tmp_path, name, opening):
    assert radiowatch("report", "--period", "2024", "-o", tmp_path / name, *awkward_log).out == ""
    assert (tmp_path / name).read_text().startswith(opening)


def test_a_long_list_of_outages_keeps_the_longest_and_says_so(tmp_path):
    starts = range(1_709_251_200, 1_709_251_200 + 600 * (LISTED + 1), 600)
    events = [event("A", "failure", start, start + 60) for start in starts]
    events.append(event("A", "failure", "2024-03-30T00:00:00Z", "2024-03-31T00:00:00Z", cause="the long one"))
    page = Page(radiowatch("report", "--period", "2024-03", *write_log(tmp_path, events)).out)
    assert page.texts.count("failure") == LISTED
    assert "the long one" in page.texts
    assert any(f"Of {LISTED + 2:,}" in text for text in page.texts)


def test_a_store_gives_the_periods_alarms_acknowledgements_and_gaps(tmp_path, monkeypatch):
    records = [
        Event("A", "maintenance_start", at("2024-02-20"), at("2024-03-10")),
        Acknowledgement("item", "A", "maintenance_overdue", at("2024-03-02"), AWKWARD),
        Announcement("item", "A", "repair_overdue", at("2024-03-20"), "threshold", at("2024-03-19")),
        Gap("events", at("2024-04-02"), at("2024-03-30"), "the topic was cut short"),
    ]
    journal = open_journal(str(tmp_path / "radiowatch.db"), create=True)
    journal.append(Batch(records, str), Admission.by(Config(), wall_clock()))
    monkeypatch.chdir(tmp_path)
    february, march, may = (report(f"2024-0{month}") for month in (2, 3, 5))
    assert [(alarm["kind"], alarm["status"], alarm["raised_in_period"]) for alarm in march["alarms"]] == [
        ("maintenance_overdue", "recovered", False),
        ("repair_overdue", "withdrawn", True),
    ]
    assert [len(one["acknowledgements"]) for one in (february, march, may)] == [0, 1, 0]
    assert [len(one["gaps"]) for one in (february, march, may)] == [0, 1, 0]
    assert "repair_overdue" not in [alarm["kind"] for alarm in may["alarms"]]
    assert {AWKWARD, "the topic was cut short"} <= set(
        Page(radiowatch("report", "--period", "2024-03").out).texts
    )


def test_the_present_year_of_a_running_daemon_runs_to_now(demo):
    arguments = ("--store", demo.store, "--config", demo.config_path, "--format", "json")
    run = radiowatch("report", "--period", datetime.now(UTC).year, *arguments)
    result = json.loads(run.out)
    assert "The period is not over" in run.err
    assert (result["complete"], result["as_of_from"], len(result["items"])) == (
        False,
        "now",
        len(demo.items()),
    )
    elapsed = (at(result["as_of"]) - at(result["start"])) / 1e6
    assert 0 < result["fleet"]["observed_ratio"] <= elapsed / result["period_seconds"] + 1e-12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--period", "2024-13"), "write 2026-03, 2026-Q1 or 2026"),
        (("--period", "2024-Q5"), "write 2026-03, 2026-Q1 or 2026"),
        (("--period", "8000"), "has not begun"),
        (("--period", "2024", "-o", "report.pdf"), "cannot tell the format"),
        (("--period", "2024", "--store", "other.db"), "not both"),
        (("--period", "2024", "--timezone", "Europe/Kiyv"), "unknown time zone"),
        (("--period", "2024", "--until", "2020-01-01"), "no events up to"),
    ],
)
def test_a_bad_request_is_refused_with_its_reason(awkward_log, arguments, message):
    run = radiowatch("report", *arguments, *awkward_log)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_with_no_file_a_missing_store_or_a_reading_option_is_an_error(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "there is no store" in radiowatch("report", "--period", "2024").err
    assert "need a FILE" in radiowatch("report", "--period", "2024", "--date-order", "dmy").err
    assert not list(tmp_path.iterdir())
