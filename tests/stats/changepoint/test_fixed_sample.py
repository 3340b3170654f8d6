import math

import numpy as np
import pytest

from radiowatch_stats.changepoint import FixedSample

PAPER = FixedSample(size=50, onset=25, factor=2)


@pytest.mark.parametrize(
    ("k", "mean", "variance"),
    [
        (3, -1.73, 28.5),
        (10, 0.42, 21.5),
        (17, 2.57, 14.5),
        (25, 5.02, 6.5),
        (33, 3.48, 4.5),
        (40, 2.12, 2.75),
        (50, 0.19, 0.25),
    ],
)
def test_moments_match_the_papers_table(k, mean, variance):
    assert PAPER.moments(k, change=2) == pytest.approx((mean, variance), abs=0.005)


def test_normal_approximation_gives_the_papers_threshold_alpha_and_power():
    threshold = PAPER.normal_threshold(beta=0.1)
    assert threshold == pytest.approx(1.7545, abs=1e-4)
    assert PAPER.normal_alarm_probability(threshold, 1) == pytest.approx(0.028, abs=5e-4)
    assert PAPER.normal_alarm_probability(threshold, 2) == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("threshold", "alpha", "power"), [(1.7545, 0.137, 0.962), (2.745, 0.050, 0.911), (3.315, 0.028, 0.867)]
)
def test_true_maximum_matches_the_recomputed_values(threshold, alpha, power):
    assert PAPER.alarm_probability(threshold, 1) == pytest.approx(alpha, abs=6e-4)
    assert PAPER.alarm_probability(threshold, 2) == pytest.approx(power, abs=6e-4)


@pytest.mark.parametrize(
    "design", [PAPER, FixedSample(1, 1, 3), FixedSample(120, 100, 1.3), FixedSample(9, 4, 10)]
)
def test_calibrated_thresholds_hold_in_simulation(design):
    times = np.random.default_rng(0).exponential(5e5, (4000, design.size))
    threshold = design.threshold_for_alpha(0.1)
    alarms = [design.onset_by_maximum(row, 5e5, threshold) is not None for row in times]
    assert np.mean(alarms) == pytest.approx(0.1, abs=0.015)
    times[:, design.onset - 1 :] /= design.factor
    threshold = design.threshold_for_beta(0.2)
    misses = [design.onset_by_first_crossing(row, 5e5, threshold) is None for row in times]
    assert np.mean(misses) == pytest.approx(0.2, abs=0.02)


def test_the_two_schemes_date_one_change_differently():
    design, times = FixedSample(6, 4, 2), [3.0, 1.0, 1.0, 0.1, 0.1, 0.1]
    assert design.statistics(times, 1.0)[3] == pytest.approx(3 * math.log(2) - 0.3)
    assert design.onset_by_maximum(times, 1.0, threshold=1.0) == 4
    assert design.onset_by_first_crossing(times, 1.0, threshold=1.0) == 2
    assert design.onset_by_maximum(times, 1.0, threshold=2.0) is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FixedSample(size=10, onset=11), "onset"),
        (lambda: FixedSample(size=10**6), "sample size"),
        (lambda: FixedSample(factor=1), "factor"),
        (lambda: PAPER.normal_threshold(0), "beta"),
        (lambda: PAPER.threshold_for_alpha(math.nan), "alpha"),
        (lambda: PAPER.statistics([1.0] * 49, 1.0), "50 times"),
        (lambda: PAPER.statistics([1.0] * 50, 0.0), "baseline"),
        (lambda: PAPER.moments(0, 2), "k must"),
        (lambda: PAPER.alarm_probability(1, 0), "change"),
    ],
)
def test_impossible_settings_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
