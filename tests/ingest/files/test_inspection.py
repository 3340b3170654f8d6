"""`inspect`, the command that a stop suggests, and the manual's examples on the sample logs."""

import re
import shlex

import pytest

from tests.support.commands import ROOT, radiowatch

MANUAL = (ROOT / "docs/guides/load-a-log.md").read_text(encoding="utf-8")


def suggested(result):
    assert result.status == 2
    program, *arguments = shlex.split(result.err.splitlines()[-1])
    assert program == "radiowatch"
    return arguments


def figures(result):
    return {item["item"]: (item["failures"], item["repair_seconds"] / 60) for item in result.json()["items"]}


def test_the_suggested_command_keeps_what_was_typed_and_survives_the_shell(tmp_path):
    path = tmp_path / "it's a log.csv"
    path.write_text(
        "Asset,Off $(air),Down for (min),Status\nA,01/02/2025 10:00,5,Done\nA,03/02/2025 10:00,7,Draft\n"
    )
    stop = radiowatch("analyze", "--format", "json", "--", path)
    assert figures(radiowatch(*suggested(stop))) == {"A": (1, 5)}


def test_the_profile_that_inspect_prints_reads_the_file_with_no_other_option(tmp_path):
    log = ROOT / "samples" / "logbook.csv"
    shown = radiowatch(*suggested(radiowatch("inspect", log)))
    assert shown.status == 0
    (tmp_path / "config.yaml").write_text(shown.out[shown.out.index("profiles:") :])
    flags = ("--config", tmp_path / "config.yaml", "--profile", "logbook", "--format", "json")
    assert figures(radiowatch("analyze", log, *flags)) == {"North VOR": (1, 90), "South VOR": (2, 90)}


def test_a_profile_may_list_sheets_and_columns_to_skip(tmp_path):
    (tmp_path / "config.yaml").write_text(
        "profiles: {a: {sheet: [Jan, 2], skip_columns: [x]}, b: {sheet: 2}}"
    )
    assert radiowatch("check-config", tmp_path / "config.yaml").status == 0


def test_inspect_shows_the_columns_of_a_file_that_has_no_reading(tmp_path):
    (tmp_path / "log.csv").write_text("Laite,Syy\nNDB,\x1b[2Jjää\n", encoding="utf-8")
    result = radiowatch("inspect", tmp_path / "log.csv")
    assert result.status == 2
    assert re.search(r"Laite +not used +text +NDB", result.out)
    assert "\x1b" not in result.out


@pytest.mark.parametrize(
    "session", re.findall(r"```console\n(.*?)```", MANUAL, re.DOTALL), ids=lambda s: s[13:45]
)
def test_the_manual_shows_what_its_commands_print(session, monkeypatch):
    monkeypatch.chdir(ROOT)
    command, *lines = session.replace("\\\n", "").splitlines()
    result = radiowatch(*shlex.split(command)[2:])
    printed = " ".join((result.err + result.out).split())
    assert lines
    for line in lines:
        assert " ".join(line.removesuffix("…").split()) in printed


def test_a_log_that_is_mostly_in_the_future_gives_no_figures(tmp_path):
    (tmp_path / "log.csv").write_text("item,start\nA,2025-01-01\nA,2925-01-02\nA,2925-01-03\n")
    result = radiowatch("analyze", tmp_path / "log.csv")
    assert (result.status, result.out) == (2, "")
    assert "most rows were refused" in result.err
