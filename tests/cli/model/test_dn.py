import pytest

from radiowatch_stats.life import estimate_life
from tests.support.commands import radiowatch

PUBLISHED = "--items 50 --cv 0.8 --failures 2010h,2580h,3000h"


def dn(options, *more):
    return radiowatch("model", "dn", *options.split(), *more)


def test_published_example_gives_the_quantile_estimate_with_its_interval():
    report = dn(f"{PUBLISHED} --format json").json()
    assert report["mttf_seconds"] / 3600 == pytest.approx(10895, abs=0.5)
    assert report["mttf_seconds"] / report["upper_seconds"] == pytest.approx(0.70, abs=0.005)
    assert report["mttf_seconds"] / report["lower_seconds"] == pytest.approx(1.26, abs=0.005)
    assert report["censored"]["method"] == "likelihood"


def test_table_shows_the_estimate_and_the_error_of_the_method():
    table = dn(PUBLISHED).out
    assert all(text in table for text in ("10,895 h", "-4.2%", "0.70 to 1.26"))


def test_survivor_ages_switch_to_censored_likelihood():
    report = dn("--cv 0.8 --failures 2000s --survivors 3x2500s,900s --format json").json()
    assert report["mttf_seconds"] == estimate_life([2000], [2500, 2500, 2500, 900], 0.8).mttf
    assert (report["method"], report["items"]) == ("likelihood", 5)


def test_a_fleet_with_no_failure_has_only_a_lower_bound():
    report = dn("--cv 0.8 --survivors 50x3000h --format json").json()
    assert (report["mttf_seconds"], report["upper_seconds"]) == (None, None)
    assert report["lower_seconds"] > 3000 * 3600


def test_a_fleet_in_which_all_have_failed_is_estimated_by_likelihood():
    assert dn("--cv 0.8 --items 2 --failures 1y,2y --format json").json()["method"] == "likelihood"


def test_an_infant_failure_brings_a_notice():
    assert "do not fit the DN law" in dn("--cv 0.8 --failures 1h --survivors 49x5y").err


def test_a_stated_mean_gives_the_law_at_the_asked_age():
    law = dn("--cv 0.8 --mttf 1000000s --at 196125s --format json").json()["law"]
    assert {row["age_seconds"]: row["survival"] for row in law}[196125] == pytest.approx(0.98)


def test_study_shows_the_range_narrowing_with_more_failures():
    study = dn("--cv 0.8 --items 50 --study --format json").json()["study"]
    widths = [row["highest_ratio"] - row["lowest_ratio"] for row in study]
    assert [row["failures"] for row in study] == [1, 2, 3, 5]
    assert widths == sorted(widths, reverse=True)


@pytest.mark.parametrize(
    ("options", "text"),
    [(f"{PUBLISHED} --study", "MTTF 10,895 h"), ("--cv 1 --survivors 9x1y", "lower bound")],
)
def test_plot_is_written(tmp_path, options, text):
    assert dn(options, "--plot", tmp_path / "dn.svg").status == 0
    assert text in (tmp_path / "dn.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--items", "2", "--failures", "1h,2h,3h"], "--items is 2, but ages are given for 3"),
        (["--items", "9", "--failures", "1h", "--survivors", "2h"], "--items is 9, but ages are given for 2"),
        (["--items", "9", "--failures", "2010"], "--failures: '2010' is not a duration"),
        (["--items", "9", "--failures", "0,5h"], "write decimals with a point"),
        (["--items", "9", "--failures", "2010h 2580h"], "with commas"),
        (["--items", "9", "--failures", "1h", "--confidence", "90"], "confidence must be"),
        (["--survivors", "99999999999x1h"], "limit of 1,000,000"),
        (["--survivors", "1h", "--at", "1h"], "--at needs"),
        (["--failures", "1h"], "give --failures with --items"),
        (["--mttf", "1y", "--failures", "1h"], "--mttf states the mean"),
    ],
)
def test_impossible_options_get_a_plain_message(options, message):
    result = dn("--cv 0.8", *options)
    assert (result.status, result.out) == (2, "")
    assert message in result.err
