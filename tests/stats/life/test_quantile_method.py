import numpy as np
import pytest

from radiowatch_stats.life import quantile_accuracy, quantile_estimate


def test_published_example_gives_its_quantiles_and_mttf():
    assert quantile_accuracy(50, 3, 0.8).quantiles == pytest.approx([0.196125, 0.233761, 0.263144], abs=5e-7)
    assert quantile_estimate([3000, 2010, 2580], 50, 0.8).mttf == pytest.approx(10895, abs=0.5)


def test_published_simulated_ages_give_the_published_error():
    assert 1 - quantile_estimate([2019, 2474, 2811], 50, 0.8).mttf / 10896 == pytest.approx(0.0345, abs=2e-4)


def test_error_study_gives_the_recomputed_ages_bias_and_range():
    accuracy = quantile_accuracy(50, 3, 0.8)
    assert 10896 * np.array(accuracy.expected_ages) == pytest.approx([1996, 2456, 2796], abs=2)
    assert accuracy.bias == pytest.approx(-0.042, abs=6e-4)
    assert (accuracy.lowest_ratio, accuracy.highest_ratio) == pytest.approx((0.70, 1.26), abs=0.005)


@pytest.mark.parametrize(("items", "failures", "cv"), [(50, 1, 0.8), (50, 3, 0.8), (12, 10, 0.3), (5, 2, 3)])
def test_interval_holds_the_truth_in_nine_of_ten_directly_simulated_fleets(items, failures, cv):
    fleets = np.sort(np.random.default_rng(2).wald(700, 700 / cv**2, (4000, items)))[:, :failures]
    estimates = [quantile_estimate(ages, items, cv) for ages in fleets]
    assert np.mean([found.upper < 700 for found in estimates]) == pytest.approx(0.05, abs=0.012)
    assert np.mean([found.lower > 700 for found in estimates]) == pytest.approx(0.05, abs=0.012)


@pytest.mark.parametrize(
    ("ages", "items", "message"),
    [
        ([], 50, "from 1 to 1,000 failures"),
        ([1] * 1001, 5000, "from 1 to 1,000 failures"),
        ([1, 2], 2, "more items than its 2 failures"),
        ([0, 2], 9, "failure at age 0"),
        ([1], 10**7, "limit of 1,000,000"),
    ],
)
def test_impossible_samples_are_refused(ages, items, message):
    with pytest.raises(ValueError, match=message):
        quantile_estimate(ages, items, 0.8)
