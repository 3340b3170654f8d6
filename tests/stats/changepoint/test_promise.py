"""False alarms and delays, in small seeded runs. benchmarks/detectors*.py has the full-size ones."""

import math
from functools import partial

import numpy as np
import pytest

from benchmarks.detectors_streams import (
    DISTRIBUTIONS,
    MEAN,
    delays,
    draw,
    false_alarm_share,
    false_alarms,
    first_alarm,
    follow,
)
from radiowatch_stats.changepoint import Budget, Raised, Watch

SHORTER = partial(Watch, "shorter", budget=Budget(observations=500))
DEFAULT = first_alarm(SHORTER)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_default_raises_in_at_most_29_percent_of_unchanged_histories(distribution):
    assert 0.19 < false_alarm_share(DEFAULT, distribution, runs=1000) <= 0.29


def test_default_finds_a_doubling_within_30_failures_in_three_runs_of_four():
    assert np.mean(delays(DEFAULT, [2] * 30, runs=2000) <= 30) >= 0.75


@pytest.mark.parametrize(("change", "most"), [(3, 12), (10, 7)])
def test_default_finds_larger_changes_sooner(change, most):
    assert np.median(delays(DEFAULT, [change] * 15, runs=1000)) <= most


def test_trend_detector_finds_a_linearly_growing_rate():
    detect = first_alarm(partial(SHORTER, method="linear_trend"))
    assert np.median(delays(detect, 1 + np.arange(1, 101) / 20, runs=200)) <= 32


def test_trend_statistic_is_the_summed_likelihood_ratio_of_every_onset():
    watch = SHORTER(method="linear_trend", baseline=MEAN)
    times = draw("exponential", 60, seed=0) / MEAN
    assert list(follow(watch, times * MEAN)) == []
    rates = 1 + np.minimum(np.arange(1, 61), 40) / 20
    ratios = [np.prod(rates[:age] * np.exp((1 - rates[:age]) * times[-age:])) for age in range(1, 61)]
    assert watch.statistic == pytest.approx(math.log(sum(ratios)))


@pytest.mark.parametrize(("run_length", "threshold"), [(35, 1.7545), (148, 3), (430, 4), (1200, 5)])
def test_cusum_threshold_matches_recomputed_run_lengths(run_length, threshold):
    watch = Watch("shorter", budget=Budget(observations=run_length), baseline=1.0)
    assert watch.threshold == pytest.approx(threshold, abs=0.05)


@pytest.mark.parametrize("direction", ["shorter", "longer"])
@pytest.mark.parametrize(
    ("budget", "distribution", "settings"),
    [
        (Budget(observations=100), "lognormal 1.5", {}),
        (Budget(observations=100), "whole days", {"factor": 1.3}),
        (Budget(observations=100), "Weibull 0.6", {"factor": 6}),
        (Budget(seconds=100 * MEAN), "Weibull 0.6", {}),
        (Budget(observations=100), "lognormal 1.5", {"method": "rank_cusum"}),
        (Budget(observations=100), "Weibull 0.6", {"method": "linear_trend"}),
        (Budget(observations=100), "exponential", {"method": "shiryaev_roberts"}),
        (Budget(observations=100), "exponential", {"method": "cusum"}),
        (Budget(seconds=100 * MEAN), "exponential", {"baseline": MEAN}),
    ],
)
def test_other_settings_spend_about_their_budget(direction, budget, distribution, settings):
    times = draw(distribution, 15_000, seed=3).tolist()
    assert 0.5 < false_alarms(partial(Watch, direction, budget=budget, **settings), times) / 150 < 1.25


@pytest.mark.parametrize("direction", ["shorter", "longer"])
def test_small_factor_on_a_large_budget_does_not_drift_into_alarm(direction):
    watch = partial(Watch, direction, budget=Budget(observations=5000), factor=1.1)
    assert false_alarms(watch, draw("exponential", 20_000, seed=4).tolist()) <= 6


@pytest.mark.parametrize("direction", ["shorter", "longer"])
def test_budget_holds_over_a_long_life_with_no_acknowledgement(direction):
    watch = Watch(direction, budget=Budget(observations=200))
    changes = follow(watch, draw("lognormal 1.5", 30_000, seed=5).tolist())
    assert 0.4 < sum(isinstance(change, Raised) for change in changes) / 150 < 1.2


def test_time_budget_follows_the_operating_time_between_repairs():
    by_time, by_count = (
        Watch("longer", budget=b) for b in (Budget(seconds=300 * MEAN), Budget(observations=300))
    )
    for at in range(1, 21):
        by_time.update(600.0, at, operating=MEAN)
    assert by_time.threshold == pytest.approx(by_count.threshold)


def test_time_budget_asks_more_of_a_faster_stream():
    slow, fast = (Watch("shorter", method="shiryaev_roberts", budget=Budget(seconds=1e9)) for _ in range(2))
    slow.update(1e5, 1)
    fast.update(1e4, 1)
    assert fast.threshold - slow.threshold == pytest.approx(math.log(10), abs=0.01)
