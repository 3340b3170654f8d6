"""`radiowatch compare`."""

import pytest

from tests.reports.logs import HOUR, event, write_log
from tests.support.commands import radiowatch

START, MODIFIED, END = 1_672_531_200, 1_704_067_200, 1_735_603_200  # 365 days apart
AT = ("--at=2024-01-01", f"--until={END}")


def year(item, start, count, **more):
    times = [start + (one + 1) * 8760 * HOUR // (count + 1) for one in range(count)]
    return [event(item, "failure", time, time + 1, **more) for time in times]


@pytest.fixture
def log(tmp_path):
    events = [
        event("A", "commission", START, labels={"model": "old"}),
        event("A", "relabel", MODIFIED, labels={"model": "new"}),
        *year("A", START, 63),
        *year("A", MODIFIED, 20),
        *year("A", MODIFIED + HOUR, 5, cause="mains lost"),
        event("B", "commission", START, labels={"model": "other"}),
        *year("B", START, 30),
        *year("B", MODIFIED, 70),
        event("C", "commission", MODIFIED + HOUR, labels={"model": "new"}),
        *year("C", MODIFIED, 9),
    ]
    return write_log(tmp_path, events, {"causes": {"power": {"match": "mains", "external": True}}})


def test_sixty_three_failures_and_then_twenty_are_better(log):
    result = radiowatch("compare", *log, *AT, "--label=model=new", "--format=json").json()
    assert (result["verdict"], result["items"], result["left_out"]) == ("better", ["A"], ["C"])
    assert result["rate_ratio"] == pytest.approx(
        {"estimate": 0.317, "lower": 0.199, "upper": 0.494}, abs=6e-4
    )
    counts = [(result[side]["own_failures"], result[side]["failures"]) for side in ("before", "after")]
    assert counts == [(63, 63), (20, 25)]


def test_the_table_gives_the_verdict_and_warns_of_items_chosen_for_their_record(log):
    out = radiowatch("compare", *log, *AT, "--label=model=other").out
    assert "Worse: failures have become more frequent" in out
    assert "chosen for their bad record" in out


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--at=2030-01-01"], "nothing comes after"),
        (["--at=2020-01-01"], "both before and after"),
        (["--at=spring"], "--at"),
        ([*AT, "--label=model"], "NAME=VALUE"),
        ([*AT, "--label=modle=new"], "did you mean 'model'"),
        ([*AT, "--label=model=New"], "did you mean 'new'"),
        ([*AT, "--facility=ILS"], "there is no facility"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_the_reason(log, options, reason):
    result = radiowatch("compare", *log, *options)
    assert result.status == 2
    assert reason in result.err
