"""The figures of the two papers, recomputed where the papers slip. Times are in hours."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from radiowatch_stats.indicators import distributions as models
from radiowatch_stats.indicators.distributions import Constant, Exponential, Normal, RisingPerFailure

REPAIR, MAINTENANCE = Exponential(1 / 2), Exponential(1 / 0.05)

# Failure rate; mean and variance of Kd and of Ku; the paper's approximate variances of Kd and Ku.
TABLE = [
    (1e-4, 5.3330e-5, 3.9355e-10, 0.99782, 6.42e-7, 4.999e-9, 8.138e-6),
    (2e-4, 1.06654e-4, 1.5738e-9, 0.99565, 2.53e-6, 1.999e-8, 3.229e-5),
    (3e-4, 1.59971e-4, 3.5401e-9, 0.99349, 5.63e-6, 4.497e-8, 7.206e-5),
    (4e-4, 2.13282e-4, 6.2918e-9, 0.99134, 9.92e-6, 7.994e-8, 1.271e-4),
    (5e-4, 2.66586e-4, 9.8284e-9, 0.98920, 1.53e-5, 1.249e-7, 1.969e-4),
]


def close(value, tolerance):
    return pytest.approx(value, rel=tolerance, abs=0)


@pytest.mark.parametrize("row", TABLE)
def test_exponential_moments_match_the_table(row):
    rate, kd_mean, kd_variance, ku_mean, ku_variance = row[:5]
    kd = models.downtime_ratio(Exponential(1 / rate), REPAIR, 16)
    ku = models.utilization(Exponential(1 / rate), REPAIR, MAINTENANCE, 16)
    assert kd.mean() == close(kd_mean, 1e-5)
    assert kd.var() == close(kd_variance, 5e-5)
    assert ku.mean() == pytest.approx(ku_mean, abs=6e-6)
    assert ku.var() == close(ku_variance, 5e-3)  # the table's own is from simulation


@pytest.mark.parametrize("row", TABLE)
def test_the_papers_approximate_variances_are_those_of_one_cycle(row):
    one, sixteen = (models.delta_moments(Exponential(1 / row[0]), REPAIR, MAINTENANCE, n) for n in (1, 16))
    assert one.downtime_ratio.variance == close(row[5], 5e-4)
    assert one.utilization.variance == close(row[6], 5e-4)
    assert row[5] / row[2] == pytest.approx(13, abs=0.4)
    assert sixteen.downtime_ratio == close((0.5 / (0.5 + 1 / row[0]), row[5] / 16), 5e-4)
    assert sixteen.utilization == close((1 / (1 + 20.5 * row[0]), row[6] / 16), 5e-4)
    assert sixteen.availability == close((1 / (1 + 0.5 * row[0]), row[5] / 16), 5e-4)


def test_the_95_percent_point_of_the_downtime_ratio():
    assert models.downtime_ratio(Exponential(1e4), REPAIR, 16).ppf(0.95) == close(9.0216e-5, 1e-5)


def test_deterioration_per_failure_matches_the_recomputed_moments():
    worn = RisingPerFailure(1e4, growth=0.5, first=11)
    kd, ku = models.downtime_ratio(worn, REPAIR, 16), models.utilization(worn, REPAIR, MAINTENANCE, 16)
    assert kd.mean() == close(6.93e-5, 1e-3)
    assert kd.var() == close(7.19e-10, 5e-3)
    assert ku.mean() == pytest.approx(0.99717, abs=6e-6)
    assert ku.var() == close(1.17e-6, 5e-3)


def test_delta_moments_under_deterioration_scale_the_sums_by_the_number_of_cycles():
    means = 1e4 / (1 + 0.5 * np.maximum(np.arange(1, 17) - 10, 0))
    up, up_variance = means.mean(), (means**2).sum() / 16**2
    variance = (20.5**2 * up_variance + up**2 * (0.5**2 + 20**2) / 16) / (up + 20.5) ** 4
    delta = models.delta_moments(RisingPerFailure(1e4, 0.5, 11), REPAIR, MAINTENANCE, 16)
    assert delta.utilization == close((up / (up + 20.5), variance), 1e-6)


def test_delta_moments_take_constant_times_as_certain():
    delta = models.delta_moments(Normal(10, 2), Constant(1), None, 50)
    assert delta.utilization == close((10 / 11, 4 / 50 / 11**4), 1e-9)


def test_utilization_from_one_cycle_has_the_density_57_with_a_factor_of_two():
    def density(ku):
        kernel = integrate.quad(lambda x: (0.1 * ku + 2 * x + 0.5 * (1 - x - ku)) ** -3, 0, 1 - ku)[0]
        return 2 * 0.1 * 2 * 0.5 * kernel

    estimate = models.utilization(Exponential(10), REPAIR, Exponential(2), 1)
    assert estimate.pdf([0.1, 0.5, 0.9]) == close([density(0.1), density(0.5), density(0.9)], 1e-5)


@pytest.mark.parametrize("n", [1, 5, 50, 10_000])
def test_equal_up_and_repair_times_give_a_beta_law(n):
    estimate, x = models.availability(Exponential(3), Exponential(3), n), np.array([0.01, 0.49, 0.5, 0.99])
    assert estimate.mean() == close(0.5, 1e-12)
    assert estimate.var() == close(1 / (4 * (2 * n + 1)), 1e-9)
    assert estimate.pdf(x) == close(stats.beta(n, n).pdf(x), 1e-8)
    if n == 1:
        assert estimate.pdf(x) == close([1] * 4, 1e-12)


def test_mean_availability_from_fifty_cycles():
    assert models.availability(Exponential(10), Exponential(1), 50).mean() == pytest.approx(
        0.907725, abs=5e-7
    )


def test_availability_with_constant_repairs_has_the_density_17():
    a, n, ratio = np.array([0.88, 0.91, 0.93]), 50, 0.1
    odds = n * ratio * a / (1 - a)
    density = n * ratio * odds ** (n - 1) * np.exp(-odds) / special.gamma(n) / (1 - a) ** 2
    assert models.availability(Exponential(10), Constant(1), n).pdf(a) == close(density, 1e-9)


def test_mean_probability_of_failure_free_operation():
    assert models.failure_free(Exponential(100), 5, 5).mean() == pytest.approx(0.940002, abs=5e-7)


def test_failure_free_operation_for_normal_times_is_the_exact_transformation():
    # The mean of Φ(a + Z/√n) is Φ(a/√(1 + 1/n)).
    expected = stats.norm.cdf(1.5 / np.sqrt(1 + 1 / 5))
    assert models.failure_free(Normal(100, 20), 70, 5).mean() == close(expected, 1e-9)
