import numpy as np
import pytest

from radiowatch_stats.changepoint import laplace_trend


def test_statistic_is_standard_normal_when_observation_ends_at_a_failure():
    values = [laplace_trend(row) for row in np.random.default_rng(0).exponential(size=(4000, 6)).tolist()]
    assert (np.mean(values), np.std(values)) == pytest.approx((0, 1), abs=0.04)


def test_late_failures_are_positive_and_a_long_open_tail_negative():
    assert laplace_trend([8, 1, 1]) == pytest.approx(0.35 * 24**0.5)
    assert laplace_trend([8, 1, 1], open_tail=80) == pytest.approx(-0.4 * 6)


@pytest.mark.parametrize(("times", "tail"), [([], None), ([], 5), ([5], None), ([0, 0], 0)])
def test_nothing_to_judge_is_none(times, tail):
    assert laplace_trend(times, tail) is None


def test_negative_time_is_refused():
    with pytest.raises(ValueError, match="negative"):
        laplace_trend([1, -1, 3])
