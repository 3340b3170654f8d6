import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from benchmarks.life_coverage import fleet_estimates, misses
from radiowatch_stats.life import LifeEstimate, dn_law, estimate_life

FAILED, SURVIVING = [2010, 2580, 3000], np.linspace(100, 4000, 47)


@pytest.mark.parametrize(
    ("failed", "surviving", "cv"),
    [(FAILED, SURVIVING, 0.8), ([3900], SURVIVING, 0.05), ([500], [], 3), ([20], [30, 5], 10)],
)
def test_estimate_and_bounds_match_scipys_likelihood_on_a_fine_grid(failed, surviving, cv):
    found = estimate_life(failed, surviving, cv)
    log_means = np.log(found.mttf) + np.linspace(-1, 1, 8001) * min(4 * cv, 25)
    law = stats.invgauss(cv**2, scale=np.exp(log_means)[:, None] / cv**2)
    log_likelihood = law.logpdf(failed).sum(1) + law.logsf(surviving).sum(1)
    mass = integrate.cumulative_trapezoid(np.exp(log_likelihood - log_likelihood.max()), initial=0)
    assert log_likelihood.argmax() == 4000
    bounds = np.exp(np.interp([0.05, 0.95], mass / mass[-1], log_means))
    assert (found.lower, found.upper) == pytest.approx(bounds, rel=2e-3)
    assert found.method == "likelihood"


@pytest.mark.parametrize("failures", [1, 3, 10])
@pytest.mark.parametrize("at_failure", [True, False], ids=["at a failure", "on a date"])
def test_interval_holds_the_truth_nine_times_in_ten_for_staggered_ages(failures, at_failure):
    low, high = misses(
        fleet_estimates(failures, items=50, cv=0.8, stagger=1, at_failure=at_failure, runs=500)
    )
    assert 0.02 < low < 0.08
    assert 0.85 < 1 - low - high < (0.94 if at_failure or failures > 1 else 0.98)


def test_with_no_failure_the_lower_bound_is_the_mttf_at_which_that_has_one_chance_in_ten():
    found = estimate_life([], SURVIVING, 0.8)
    assert (found.mttf, found.upper, found.method) == (None, None, "no_failures")
    assert dn_law(found.lower, 0.8).sf(SURVIVING).prod() == pytest.approx(0.1)


def test_ages_of_zero_are_left_out():
    assert estimate_life([0, *FAILED], [0, *SURVIVING], 0.8) == estimate_life(FAILED, SURVIVING, 0.8)
    assert estimate_life([0], [0, 0], 0.8) == estimate_life([], [], 0.8)
    assert estimate_life([], [], 0.8) == LifeEstimate(None, 0, None, "no_failures")


def test_one_infant_failure_does_not_condemn_a_fleet_that_has_run_for_years():
    found = estimate_life([2], [40_000] * 49, 0.8)
    assert found.method == "failure_count"
    assert 40_000 < found.lower < found.mttf < found.upper
    assert 49 * dn_law(found.mttf, 0.8).cdf(40_000) == pytest.approx(1, abs=0.02)


def test_order_changes_nothing_and_the_time_unit_only_scales():
    hours = estimate_life(FAILED, SURVIVING, 0.8)
    assert estimate_life(FAILED[::-1], SURVIVING[::-1], 0.8) == hours
    seconds = estimate_life(np.multiply(FAILED, 3600), SURVIVING * 3600, 0.8)
    assert (seconds.mttf, seconds.upper) == pytest.approx((3600 * hours.mttf, 3600 * hours.upper), rel=1e-6)


AGES = st.lists(st.floats(-12, 18).map(lambda power: 10**power), max_size=6)


@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
@given(AGES.filter(bool), AGES, st.floats(0.01, 10))
def test_any_permitted_ages_give_an_ordered_finite_interval(failed, surviving, cv):
    found = estimate_life(failed, surviving, cv)
    assert 0 < found.lower < found.mttf < found.upper < np.inf


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([-1], [], 1), "an age must be"),
        (([1], [np.nan], 1), "an age must be"),
        (([[1]], [], 1), "flat list"),
        (([1], [], 0), "coefficient of variation"),
        (([1], [], 1, 90), "confidence must be"),
        (([1], np.ones(1_000_000), 1), "limit of 1,000,000"),
    ],
)
def test_impossible_input_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        estimate_life(*arguments)


def test_importing_the_models_leaves_the_slow_parts_of_scipy_unloaded():
    code = "import sys, radiowatch_stats.life, radiowatch_stats.repair; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy.stats", "scipy.optimize", "scipy.integrate"} & set(loaded)
