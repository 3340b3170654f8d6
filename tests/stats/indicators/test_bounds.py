import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.coverage import bounds_coverage, fleet, lognormal, weibull
from radiowatch_stats.indicators import BOUND_METHODS, CycleSums, confidence_bounds, continuity, cycle_terms
from radiowatch_stats.indicators.f_quantiles import f_quantiles

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

FIGURES = ("mtbf", "downtime_ratio", "utilization")


def bounds_of(cycles, unfinished=(0, 0, 0), **options):
    """For one item: each figure's (lower, upper), and the name of the method."""
    sums = sum((np.array(cycle_terms(*cycle)) for cycle in cycles), np.array(CycleSums()))
    totals = np.sum([*cycles, unfinished], axis=0)
    bounds = confidence_bounds([len(cycles)], *totals[:, None], [sums], **options)._asdict()
    return {
        name: BOUND_METHODS[value[0]] if name == "method" else value[:, 0] for name, value in bounds.items()
    }


def typical_cycles(n):
    """Up-times with a mean near 1000 and repairs with a mean near 2, at the quantiles of their laws."""
    times = stats.expon.ppf((np.arange(n) + 0.5) / n)
    return [
        (1000 * up, 2 * repair, 0)
        for up, repair in zip(times, np.random.default_rng(1).permutation(times), strict=True)
    ]


@pytest.mark.parametrize("fixed_date", [False, True])
@pytest.mark.parametrize("n", [5, 16, 50])
def test_bounds_cover_the_truth_nine_times_in_ten_for_exponential_times(n, fixed_date):
    shares = bounds_coverage(fleet(n, 4000, fixed_date=fixed_date))
    assert all(0.88 <= shares[name] <= 0.93 for name in FIGURES), shares
    assert shares["misfit"] < 0.17


@pytest.mark.parametrize("n", [16, 50])
def test_bounds_hold_for_lognormal_repairs(n):
    shares = bounds_coverage(fleet(n, 4000, repair=lognormal(1)))
    assert all(shares[name] >= 0.85 for name in FIGURES), shares


def test_bursts_of_failures_are_noticed_and_still_covered():
    shares = bounds_coverage(fleet(50, 2000, up=weibull(0.6)))
    assert all(shares[name] >= 0.88 for name in FIGURES), shares
    assert shares["misfit"] > 0.95


def test_scheduled_maintenance_narrows_the_bounds_on_utilization_and_they_still_hold():
    scheduled, random = (fleet(50, 1000, scheduled=flag, fixed_date=True) for flag in (True, False))
    widths = [np.diff(confidence_bounds(*items).utilization, axis=0).mean() for items in (scheduled, random)]
    assert widths[0] < 0.7 * widths[1]
    assert bounds_coverage(scheduled)["utilization"] >= 0.88


@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.999])
@pytest.mark.parametrize("n", [1, 2, 16, 10_000])
def test_exponential_times_get_the_exact_chi_square_and_f_bounds(n, confidence):
    cycles = typical_cycles(n)
    up, repair, _ = np.sum(cycles, axis=0)
    odds = repair / up * np.array(stats.f.interval(confidence, 2 * n, 2 * n))
    bounds = bounds_of(cycles, confidence=confidence)
    assert bounds["method"] == "exponential"
    assert bounds["mtbf"] == pytest.approx(
        2 * up / np.array(stats.chi2.interval(confidence, 2 * n))[::-1], rel=1e-5
    )
    assert bounds["downtime_ratio"] == pytest.approx(odds / (1 + odds), rel=1e-5)
    assert bounds["availability"] == pytest.approx(1 / (1 + odds[::-1]), rel=1e-5)
    assert bounds["utilization"] == pytest.approx(bounds["availability"])


@pytest.mark.parametrize("tail", [0.25, 0.05, 1e-6])
def test_fitted_f_quantiles_match_scipy_for_any_degrees_of_freedom(tail):
    a, b = 10 ** np.random.default_rng(1).uniform(-0.3, 5, (2, 500))
    low, high = f_quantiles(tail, 1 / a, 1 / b)
    assert low == pytest.approx(stats.f.ppf(tail, 2 * a, 2 * b), rel=1e-3, abs=0)
    assert high == pytest.approx(stats.f.isf(tail, 2 * a, 2 * b), rel=1e-3)


def test_a_long_open_spell_counts_as_nearly_one_more_cycle():
    cycles = typical_cycles(16)
    up = sum(cycle[0] for cycle in cycles) + 4000
    lower = bounds_of(cycles, (4000, 0, 0))["mtbf"][0]
    assert lower == pytest.approx(2 * up / stats.chi2.ppf(0.95, 34), rel=2e-3)


@pytest.mark.parametrize("unfinished", [(1e5, 0, 0), (0, 200, 0)])
def test_an_unfinished_time_far_beyond_all_others_fails_the_fit_check(unfinished):
    assert bounds_of(typical_cycles(16), unfinished)["method"] == "distribution_free"


def test_an_item_that_never_failed_gets_a_lower_bound_on_mtbf_alone():
    bounds = bounds_of([], (1000, 0, 10))
    assert bounds["method"] == "no_failures"
    assert bounds["mtbf"] == pytest.approx([2000 / stats.chi2.ppf(0.9, 2), np.nan], nan_ok=True)
    assert np.isnan([bounds[name] for name in ("availability", "downtime_ratio", "utilization")]).all()


def test_a_design_mttr_gives_an_item_that_never_failed_one_sided_ratios():
    bounds, lost = bounds_of([], (1000, 0, 10), design_mttr=[2]), 2 * np.log(10)
    assert bounds["availability"] == pytest.approx([1000 / (1000 + lost), np.nan], nan_ok=True)
    assert bounds["downtime_ratio"] == pytest.approx([np.nan, lost / (1000 + lost)], nan_ok=True)
    assert bounds["utilization"] == pytest.approx([1000 / (1010 + lost), np.nan], nan_ok=True)


def test_a_log_without_repair_times_claims_no_certain_availability():
    bounds = bounds_of([(up, 0, 0) for up, _, _ in typical_cycles(16)])
    assert bounds["method"] == "exponential"
    assert np.isfinite(bounds["mtbf"]).all()
    assert np.isnan(bounds["availability"]).all()


def test_an_item_without_operating_time_has_no_bounds():
    for cycles in ([], [(0, 5, 0)]):
        assert np.isnan([bounds_of(cycles, design_mttr=[2])[name] for name in FIGURES]).all()


def test_an_empty_fleet_has_empty_bounds():
    assert confidence_bounds([], [], [], [], []).mtbf.shape == (2, 0)


TIME = st.sampled_from([0.0, 86400.0]) | st.floats(1e-6, 1e10)
CYCLE = st.tuples(TIME, TIME, TIME)


@given(st.lists(CYCLE, min_size=1, max_size=12), CYCLE, st.sampled_from([0.01, 0.9, 0.999999]))
def test_bounds_contain_the_point_figure_and_stay_in_range_for_any_history(cycles, unfinished, confidence):
    up, repair, maintenance = np.sum([*cycles, unfinished], axis=0)
    bounds = bounds_of(cycles, unfinished, confidence=confidence)
    if up:
        assert 0 < bounds["mtbf"][0] <= up / len(cycles) <= bounds["mtbf"][1] < np.inf
    if up and repair:
        for name, point in (
            ("downtime_ratio", repair / (up + repair)),
            ("availability", 1 - repair / (up + repair)),
            ("utilization", up / (up + repair + maintenance)),
        ):
            assert 0 <= bounds[name][0] <= point <= bounds[name][1] <= 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"confidence": 90}, "confidence must be above 0 and below 1"),
        ({"up": [-1]}, "up must be zero or more"),
        ({"repair": [np.nan]}, "repair must be zero or more"),
        ({"maintenance": [0, 0]}, "one number for each item"),
        ({"sums": [[1, 2]]}, "sums must have the shape"),
        ({"sums": [CycleSums(up=np.inf)]}, "sums must be finite"),
        ({"design_mttr": [-1]}, "design MTTR"),
    ],
)
def test_impossible_arguments_are_refused(change, message):
    arguments = {
        "failures": [1],
        "up": [9],
        "repair": [1],
        "maintenance": [0],
        "sums": [cycle_terms(9, 1, 0)],
    }
    with pytest.raises(ValueError, match=message):
        confidence_bounds(**arguments | change)


def test_cycle_terms_are_in_the_order_of_the_fields():
    assert CycleSums(*cycle_terms(2, 3, 5)) == CycleSums(
        cycles=1, up=2, up_squared=4, up_positive=1, up_log=np.log(2),
        repair=3, repair_squared=9, repair_positive=1, repair_log=np.log(3),
        maintenance=5, maintenance_squared=25,
        up_by_repair=6, up_by_maintenance=10, repair_by_maintenance=15,
    )  # fmt: skip


def test_continuity_keeps_a_small_risk_and_passes_on_an_undefined_mtbf():
    risk = 1 - continuity([1000 * 3600, 1.5e10, 0, np.inf, np.nan], 15)
    assert risk == pytest.approx([4.166658e-6, 1e-9, 1, 0, np.nan], rel=1e-6, abs=0, nan_ok=True)
    with pytest.raises(ValueError, match="MTBF"):
        continuity(-1, 15)


def test_what_the_daemon_imports_leaves_the_slow_parts_of_scipy_unloaded():
    script = "import sys, radiowatch_stats.indicators; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"scipy.stats", "scipy.integrate", "scipy.optimize"} & set(loaded.split())
