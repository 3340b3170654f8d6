import pytest

from radiowatch_stats.changepoint import Budget, Watch
from tests.support.commands import radiowatch

QUICK = ("--runs", 100, "--one-in-failures", 50)


def test_default_design_gives_the_watchs_threshold_and_its_delays():
    report = radiowatch("design", "--runs", 100, "--format", "json").json()
    rows = {row["change"]: row for row in report["operating_characteristic"]}
    assert report["threshold"] == Watch("shorter", budget=Budget(observations=500)).threshold
    assert rows[1]["found"] < 0.15 < 0.65 < rows[2]["found"]
    assert rows[10]["median_delay"] <= 7


def test_fleet_budget_a_year_becomes_failures_between_false_alarms():
    options = ("--per-year", 2, "--across", 20, "--mtbf", "73d", "--declared", "--direction", "longer")
    report = radiowatch("design", *options, "--runs", 100, "--format", "json").json()
    last = report["operating_characteristic"][-1]
    assert (report["detector"], report["one_in_failures"], last["change"]) == ("cusum", 50, 0.1)
    assert last["mean_delay_seconds"] == pytest.approx(last["mean_delay"] * 730 * 86400)


def test_design_among_peers_gives_the_share_found_in_time():
    options = ("design", "--method", "peers", "--items", 10, "--mtbf", "2y", "--runs", 20)
    report = radiowatch(*options, "--format", "json").json()
    unchanged, *_, worst = report["operating_characteristic"]
    assert report["within_seconds"] == 730 * 86400
    assert unchanged["found"] < 0.2 < 0.8 < worst["found"]
    assert "--factor does not go with --method peers" in radiowatch(*options, "--factor", 3).err


def test_papers_design_is_offered_by_name():
    report = radiowatch("design", "--method", "neyman_pearson", "--alpha", 0.05, "--format", "json").json()
    unchanged = report["operating_characteristic"][0]
    assert report["thresholds"]["paper"] == pytest.approx(1.7545, abs=1e-4)
    assert unchanged == pytest.approx(
        {"change": 1, "normal_approximation": 0.028, "paper": 0.137, "for_beta": 0.043, "for_alpha": 0.05},
        abs=5e-4,
    )


@pytest.mark.parametrize(
    ("options", "shown"),
    [((*QUICK, "--mtbf", "30d"), "in operating time"), (("--method", "neyman_pearson"), "1.7545")],
)
def test_table_and_plot_are_written(tmp_path, options, shown):
    result = radiowatch("design", *options, "--plot", tmp_path / "design.svg")
    assert (result.status, shown in result.out) == (0, True)
    assert "rate ×" in (tmp_path / "design.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--per-year", 1), "needs --mtbf"),
        (("--per-year", 1, "--one-in-failures", 50), "either"),
        (("--per-year", 0, "--mtbf", "1d"), "above 0"),
        (("--across", 5), "goes with --per-year"),
        (("--mtbf", "30"), "not a duration"),
        (("--mtbf", "0"), "longer than 0"),
        (("--factor", 1), "from 1.1 to 20"),
        (("--one-in-failures", 0), "from 10"),
        (("--runs", 10**9), "runs must"),
        (("--beta", 0.2), "--beta does not go with --method auto"),
        (("--method", "neyman_pearson", "--per-year", 1), "--per-year does not go"),
        (("--method", "neyman_pearson", "--onset", 60), "onset"),
        ((*QUICK, "--history", 1000), "shorten the history"),
    ],
)
def test_impossible_options_get_a_plain_message(options, message):
    result = radiowatch("design", *options)
    assert (result.status, result.out) == (2, "")
    assert message in result.err
