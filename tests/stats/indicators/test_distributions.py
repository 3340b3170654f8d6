import math

import numpy as np
import pytest
from scipy import integrate, stats

from radiowatch_stats.indicators import distributions as models
from radiowatch_stats.indicators.distributions import (
    Constant,
    Exponential,
    General,
    Normal,
    RisingInTime,
    RisingPerFailure,
)

MODELS = {
    "exponential": (Exponential(100), Exponential(1), Exponential(4)),
    "normal": (Normal(100, 20), Normal(1, 0.2), Normal(4, 0.5)),
    "exponential, constant": (Exponential(100), Constant(1), Constant(4)),
    "weibull, constant": (General(stats.weibull_min(0.6, scale=70)), Constant(1), Constant(4)),
    "lognormal, constant": (General(stats.lognorm(1.5, scale=30)), Constant(1), Constant(4)),
    "uniform, constant": (General(stats.uniform(50, 100)), Constant(1), Constant(4)),
    "lognormal repairs, constant maintenance": (Exponential(100), General(stats.lognorm(1)), Constant(4)),
    "rising per failure": (RisingPerFailure(100, 0.5, 11), Exponential(1), Exponential(4)),
    "rising from the first failure": (RisingPerFailure(100, 0.2), Exponential(1), Exponential(4)),
    "rising in time": (RisingInTime(100, 1e-4, 150), Exponential(1), Exponential(4)),
}


def simulated_means(times, cycles, rng, runs=4000):
    """Draws every time of every cycle, with none of the shortcuts that the models take."""
    shape = (runs, cycles)
    match times:
        case Exponential():
            return rng.exponential(times.mean, shape).mean(axis=1)
        case Normal():
            return rng.normal(times.mean, times.deviation, shape).mean(axis=1)
        case Constant():
            return times.mean
        case General():
            return times.distribution.rvs(shape, random_state=rng).mean(axis=1)
        case RisingPerFailure():
            worn = np.maximum(np.arange(1, cycles + 1) - times.first + 1, 0)
            return rng.exponential(times.mtbf / (1 + times.growth * worn), shape).mean(axis=1)
    # The failures at the first rate, merged with those that the rise adds.
    steady = rng.exponential(times.mtbf, shape).cumsum(axis=1)
    added = times.onset + np.sqrt(2 * rng.exponential(size=shape).cumsum(axis=1) / times.slope)
    return np.sort(np.hstack([steady, added]))[:, cycles - 1] / cycles


def area(estimate, tail=1e-5):
    edges = estimate.ppf(stats.norm.cdf(np.linspace(1, -1, 2001) * stats.norm.ppf(tail)))
    return estimate.pdf((edges[1:] + edges[:-1]) / 2) @ np.diff(edges) + 2 * tail


@pytest.mark.parametrize("cycles", [1, 16])
@pytest.mark.parametrize("model", MODELS)
def test_every_density_integrates_to_one_and_fits_direct_simulation(model, cycles):
    up, repair, maintenance = MODELS[model]
    rng = np.random.default_rng(4)
    u, r, m = (simulated_means(times, cycles, rng) for times in MODELS[model])
    # With a longer interval, exp(−t/T) would underflow for the shortest single up-times.
    interval, survival = (70, stats.norm.sf(70, u, 20)) if model == "normal" else (1e-7, np.exp(-1e-7 / u))
    for estimate, sample in (
        (models.downtime_ratio(up, repair, cycles), r / (u + r)),
        (models.availability(up, repair, cycles), u / (u + r)),
        (models.utilization(up, repair, maintenance, cycles), u / (u + r + m)),
        (models.mtbf(up, cycles), u),
        (models.failure_free(up, interval, cycles), survival),
    ):
        assert area(estimate) == pytest.approx(1, abs=1e-4)
        assert stats.kstest(sample, estimate.cdf).pvalue > 0.001
        assert abs(sample.mean() - estimate.mean()) < 4 * estimate.std() / math.sqrt(len(sample))


@pytest.mark.parametrize("model", ["exponential", "normal", "weibull, constant", "rising per failure"])
def test_the_density_is_the_derivative_of_the_distribution_function(model):
    estimate = models.utilization(*MODELS[model], 16)
    low, high = estimate.ppf([0.2, 0.7])
    assert integrate.fixed_quad(estimate.pdf, low, high, n=40)[0] == pytest.approx(0.5, abs=1e-6)


@pytest.mark.parametrize("cycles", [1, 3, 10_000])
@pytest.mark.parametrize("up", [General(stats.expon(scale=1e9)), RisingInTime(1e9, 0), Exponential(1e9)])
def test_a_downtime_ratio_of_one_in_a_billion_agrees_with_the_f_law_far_into_both_tails(up, cycles):
    estimate = models.downtime_ratio(up, Exponential(1), cycles)
    law, tails = stats.f(2 * cycles, 2 * cycles, scale=1e-9), np.array([1e-9, 1e-3, 0.5])
    low = law.ppf(tails)
    high = 1e-18 / low
    assert estimate.cdf(low / (1 + low)) == pytest.approx(tails, rel=1e-4, abs=0)
    assert estimate.sf(high / (1 + high)) == pytest.approx(tails, rel=1e-4, abs=0)
    assert estimate.isf(tails) == pytest.approx(high / (1 + high), rel=1e-5, abs=0)
    assert area(estimate) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("cycles", [1, 10_000])
def test_availability_next_to_one_keeps_the_variance_of_the_downtime_ratio(cycles):
    times = Exponential(1e9), Exponential(1), cycles
    assert models.availability(*times).var() == pytest.approx(
        models.downtime_ratio(*times).var(), rel=1e-4, abs=0
    )


@pytest.mark.parametrize(
    "model", ["exponential", "normal", "lognormal, constant", "rising per failure", "rising in time"]
)
def test_ten_thousand_cycles_come_close_to_the_delta_method(model):
    estimate = models.utilization(*MODELS[model], 10_000)
    delta = models.delta_moments(*MODELS[model], 10_000).utilization
    assert estimate.mean() == pytest.approx(delta.mean, rel=2e-3)
    assert estimate.var() == pytest.approx(delta.variance, rel=0.03, abs=0)
    assert area(estimate) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("growth", [0, 1e-12, 1e-9, 1e-4, 50])
def test_close_and_distant_rates_keep_the_exact_moments_of_mtbf(growth):
    means = 100 / (1 + growth * np.maximum(np.arange(1, 501) - 10, 0))
    estimate = models.mtbf(RisingPerFailure(100, growth, 11), 500)
    assert (estimate.mean(), estimate.var()) == pytest.approx(
        (means.mean(), (means**2).sum() / 500**2), rel=1e-6
    )


def test_methods_keep_the_shape_of_their_argument_and_handle_the_ends_as_scipy_does():
    estimate = models.utilization(*MODELS["exponential"], 16)
    x = np.array([[-1, 0, np.nan], [1, 2, np.inf]])
    np.testing.assert_array_equal(estimate.cdf(x), [[0, 0, np.nan], [1, 1, 1]])
    np.testing.assert_array_equal(estimate.sf(x), 1 - estimate.cdf(x))
    np.testing.assert_array_equal(estimate.pdf(x), [[0, 0, np.nan], [0, 0, 0]])
    np.testing.assert_array_equal(estimate.ppf(x), [[np.nan, 0, np.nan], [1, np.nan, np.nan]])
    assert isinstance(estimate.cdf(0.9), float)
    assert isinstance(estimate.rvs(random_state=1), float)


def test_random_variates_are_repeatable_and_match_direct_simulation():
    up, repair, _ = MODELS["rising in time"]
    estimate, rng = models.downtime_ratio(up, repair, 16), np.random.default_rng(2)
    drawn = estimate.rvs((40, 100), random_state=1)
    u, r = simulated_means(up, 16, rng), simulated_means(repair, 16, rng)
    np.testing.assert_array_equal(drawn, estimate.rvs((40, 100), random_state=1))
    assert stats.ks_2samp(drawn.ravel(), r / (u + r)).pvalue > 0.01


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Exponential(0), "above zero"),
        (lambda: Exponential(math.nan), "above zero"),
        (lambda: Constant(math.inf), "finite"),
        (lambda: Normal(10, 4), "a third of the mean"),
        (lambda: General(stats.norm(10, 1)), "no negative values"),
        (lambda: General(stats.pareto(1.5)), "finite variance"),
        (lambda: General(stats.poisson(3)), "continuous"),
        (lambda: RisingPerFailure(10, -0.1), "zero or more"),
        (lambda: RisingPerFailure(10, 0.1, 0), "whole number"),
        (lambda: RisingInTime(10, 0.1, -1), "onset"),
        (lambda: models.mtbf(Constant(1), 5), "cannot be constant"),
        (lambda: models.availability(Exponential(1), Exponential(1), 2.5), "whole number"),
        (lambda: models.failure_free(Exponential(1), 0, 5), "interval"),
        (lambda: models.availability(Normal(1, 1e-15), Normal(1, 1e-15), 5), "scatter too little"),
    ],
)
def test_impossible_parameters_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()
