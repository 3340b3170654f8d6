import numpy as np
import pytest

from radiowatch_stats.indicators import control_limits
from radiowatch_stats.indicators.distributions import Exponential, utilization


def test_the_downtime_limit_is_the_95_percent_point_and_utilization_mirrors_it_without_maintenance():
    limits = control_limits(10_000, 0.5, 0, 16, 0.05)
    assert limits.downtime_ratio == pytest.approx(9.0216e-5, rel=1e-5)
    assert 1 - limits.utilization == pytest.approx(limits.downtime_ratio, rel=1e-9)


@pytest.mark.parametrize("cycles", [1, 16])
@pytest.mark.parametrize("probability", [0.05, 0.01])
def test_an_item_at_its_design_values_passes_each_limit_as_often_as_stated(cycles, probability):
    rng = np.random.default_rng(1)
    up, repair, upkeep = (rng.exponential(mean, (100_000, cycles)).sum(axis=1) for mean in (100, 2, 5))
    limits = control_limits(100, 2, 5, cycles, probability)
    assert np.mean(repair / (up + repair) > limits.downtime_ratio) == pytest.approx(probability, rel=0.1)
    assert np.mean(up / (up + repair + upkeep) < limits.utilization) == pytest.approx(probability, rel=0.1)


@pytest.mark.parametrize("cycles", [1, 16, 10_000])
@pytest.mark.parametrize("maintenance", [1e-3, 0.5, 500])
def test_the_utilization_limit_agrees_with_the_distribution_in_the_far_tail(cycles, maintenance):
    estimate = utilization(Exponential(10_000), Exponential(0.5), Exponential(maintenance), cycles)
    limit = control_limits(10_000, 0.5, maintenance, cycles, 1e-6).utilization
    assert estimate.cdf(limit) == pytest.approx(1e-6, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 1, 0, 16, 0.05), "MTBF"),
        ((9, 0, 0, 16, 0.05), "MTTR"),
        ((9, 1, -1, 16, 0.05), "maintenance"),
        ((9, 1, 0, 0, 0.05), "cycles"),
        ((9, 1, 0, 16, 1), "probability"),
    ],
)
def test_impossible_design_values_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        control_limits(*arguments)
