"""The reading options on the command line, and the commands in docs/reference/files.md on the public logs."""

import io
import os
import re
import shlex
import sys
import threading

import pytest

from radiowatch.cli.file_options import FileOptions, read_files
from radiowatch.config.reading import ReadOptions
from radiowatch.config.yaml_file import load_yaml
from radiowatch.model.times import SECOND, parse_instant
from tests.ingest.files.reading import failure, read_path
from tests.support.commands import ROOT, radiowatch

TABLE = "item,start,end\nA,2024-03-01,2024-03-02\n"
MANUAL = (ROOT / "docs/reference/files.md").read_text(encoding="utf-8")
FIGURES = ("failures", "up_seconds", "repair_seconds", "maintenance_seconds")


def documented(folder, name):
    [line] = re.findall(rf"radiowatch analyze {re.escape(name)}(.*)", MANUAL.replace("\\\n", ""))
    result = radiowatch("analyze", folder / name, *shlex.split(line), "--format", "json").json()
    assert result["rejected"] == []
    return result


def totals(items):
    return [sum(item[figure] for item in items) for figure in FIGURES]


def test_the_elevator_log_gives_the_independently_calculated_figures(real_data):
    items = documented(real_data, "mta-elevator-outages.csv")["items"]
    assert totals(items) == pytest.approx([2802, 1_878_372_336, 76_092_004, 21_757_039], abs=0.5)
    one = [item for item in items if item["item"] == "EL107"]
    assert totals(one) == pytest.approx([46, 7_122_950, 636_661, 90_189], abs=0.5)


def test_the_satellite_log_gives_the_independently_calculated_figures(real_data):
    items = documented(real_data, "gps-outages.csv")["items"]
    assert totals(items) == [379, 31_160_298_060, 434_223_540, 29_202_780]


@pytest.mark.parametrize(
    ("name", "items"), [("infinitehbd-faults.json", 231), ("excavator-work-orders.csv", 5)]
)
def test_event_rows_and_work_orders_are_read_whole_and_leave_nothing_open(real_data, name, items):
    assert [item["state"] for item in documented(real_data, name)["items"]] == ["up"] * items


@pytest.mark.parametrize(
    ("name", "failures", "hours"), [("halfbeak.csv", 71, 25_518.1), ("grampus.csv", 55, 16_000)]
)
def test_the_engines_are_observed_from_nought_to_their_end_rows(real_data, name, failures, hours):
    assert totals(documented(real_data, name)["items"]) == pytest.approx([failures, hours * 3600, 0, 0])


def test_each_aircraft_has_the_mean_of_its_own_times_between_failures(real_data):
    rows = [line.split(",") for line in (real_data / "proschan.csv").read_text().split()[1:]]
    items = documented(real_data, "proschan.csv")["items"]
    assert len(items) == 13
    for item in items:
        times = [3600 * float(hours) for aircraft, hours in rows if aircraft == item["item"]]
        assert item["mtbf_seconds"] == pytest.approx(sum(times) / len(times))


def test_flags_win_over_the_profile_and_the_profile_over_the_general_zone(tmp_path):
    [profile] = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
    (tmp_path / "config.yaml").write_text(profile, encoding="utf-8")
    profiles = load_yaml(tmp_path / "config.yaml", dict[str, dict[str, ReadOptions]])["profiles"]
    options = FileOptions("logbook", ["END=Back"], date_order="mdy").resolve(profiles, "Asia/Tokyo")
    assert options.columns == {"item": "Aid", "start": "Day+Off", "end": "Back", "kind": "Work"}
    assert (options.timezone, options.date_order) == ("Europe/Kyiv", "mdy")
    assert FileOptions().resolve(profiles, "Asia/Tokyo").timezone == "Asia/Tokyo"


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--column", "strat=x", "did you mean 'start'"),
        ("--column", "start", "ROLE=NAME"),
        ("--event-name", "x=fail", "did you mean 'failure'"),
        ("--planned", "(", "regular expression"),
        ("--timezone", "Europe/Kyyv", "time zone"),
        ("--time-unit", "0h", "unit of time"),
        ("--origin", "yesterday", "not a time"),
        ("--encoding", "hex", "unknown encoding"),
        ("--delimiter", "ab", "delimiter"),
        ("--profile", "x", "unknown profile"),
    ],
)
def test_a_bad_option_is_a_plain_error(flag, value, message):
    result = radiowatch("analyze", "log.csv", flag, value)
    assert result.status == 2
    assert message in result.err


def test_a_later_copy_of_a_table_completes_its_open_row_even_with_an_id(tmp_path):
    for name, end in (("monday.csv", ""), ("friday.csv", "2024-03-02")):
        (tmp_path / name).write_text(f"id,item,start,end\nw7,A,2024-03-01,{end}\n")
    result = radiowatch("analyze", *tmp_path.iterdir(), "--until", "2024-03-09", "--format", "json").json()
    assert result["rejected"] == []
    assert totals(result["items"]) == [1, 7 * 86400, 86400, 0]


def test_standard_input_is_read(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode("utf-16"))))
    assert radiowatch("analyze", "-", "--format", "json").json()["items"][0]["repair_seconds"] == 86400


def test_a_pipe_is_read(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_text, args=[TABLE], daemon=True).start()
    assert read_path(pipe).records == [failure("A", "2024-03-01", "2024-03-02")]


def test_a_long_file_shows_progress_on_standard_error(tmp_path, capsys):
    path = tmp_path / "long.jsonl"
    path.write_text('{"item":"A","event":"failure","time":1}\n' * 100_001)
    assert sum(1 for _ in read_files([path], ReadOptions())) == 100_001
    assert capsys.readouterr() == ("", "long.jsonl: 100,000 rows read\n")


def test_halfbeak_alarms_by_21000_hours_and_grampus_and_the_aircraft_do_not(real_data):
    rises = [
        a for a in documented(real_data, "halfbeak.csv")["alarms"] if a["kind"] == "failure_rate_increase"
    ]
    assert parse_instant(rises[0]["raised_at"], None) == 19_944 * 3600 * SECOND
    assert documented(real_data, "grampus.csv")["alarms"] == []
    # No aircraft changes, but their rates are known to differ, and one stands out among its peers.
    assert [a["kind"] for a in documented(real_data, "proschan.csv")["alarms"]] == [
        "failure_rate_above_peers"
    ]
