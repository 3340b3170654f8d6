import numpy as np
import pytest
from scipy import integrate, stats

from radiowatch_stats.life import dn_law
from radiowatch_stats.life.dn import cumulative_hazard

CVS = [0.01, 0.05, 0.3, 0.8, 3, 10]


@pytest.mark.parametrize("cv", CVS)
def test_density_integrates_to_one_with_the_stated_mean_and_cv(cv):
    law = dn_law(5000, cv)
    ages = 5000 * np.exp(np.linspace(-1, 1, 4001) * 2 * np.arcsinh(5 * cv))
    moments = [integrate.trapezoid(ages ** (power + 1) * law.pdf(ages), np.log(ages)) for power in range(3)]
    assert moments == pytest.approx([1, 5000, 5000**2 * (1 + cv**2)], rel=1e-6)
    assert (law.mean(), law.std()) == pytest.approx((5000, 5000 * cv))


def test_density_and_reliability_are_the_published_formulas():
    t, mu, cv = np.array([500.0, 3000, 20000]), 10896, 0.8
    density = np.sqrt(mu / (2 * np.pi * t**3)) / cv * np.exp(-((mu - t) ** 2) / (2 * cv**2 * mu * t))
    scale = cv * np.sqrt(mu * t)
    reliability = stats.norm.cdf((mu - t) / scale) - np.exp(2 / cv**2) * stats.norm.cdf(-(mu + t) / scale)
    assert dn_law(mu, cv).pdf(t) == pytest.approx(density)
    assert dn_law(mu, cv).sf(t) == pytest.approx(reliability)


@pytest.mark.parametrize("cv", [0.3, 0.8])
def test_law_fits_the_simulated_time_for_random_wear_to_reach_its_limit(cv):
    random, step = np.random.default_rng(4), 0.002
    wear, lives, now = np.zeros(5000), [], 0.0
    while wear.size:
        worn = wear + step + cv * np.sqrt(step) * random.standard_normal(wear.size)
        # The path may also touch the limit between two steps.
        failed = random.random(wear.size) < np.exp(-2 * (1 - wear) * np.maximum(1 - worn, 0) / (cv**2 * step))
        lives += list(now + step * random.random(failed.sum()))
        wear, now = worn[~failed], now + step
    assert stats.kstest(lives, dn_law(1, cv).cdf).pvalue > 0.01
    assert stats.kstest(lives, dn_law(1.1, cv).cdf).pvalue < 1e-6


@pytest.mark.parametrize("cv", CVS)
def test_quantiles_and_hazard_agree_even_where_the_textbook_factor_overflows(cv):
    shares = np.array([1e-6, 1e-3, 0.02, 0.5, 0.99, 1 - 1e-6])
    ages = dn_law(1, cv).ppf(shares)
    assert dn_law(1, cv).cdf(ages) == pytest.approx(shares, rel=1e-7)
    assert cumulative_hazard(ages, cv) == pytest.approx(-np.log1p(-shares), rel=1e-7)


@pytest.mark.parametrize(
    ("mttf", "cv"), [(0, 1), (-1, 1), (np.inf, 1), (np.nan, 1), (1, 0), (1, 80), (1, np.nan)]
)
def test_impossible_parameters_are_refused(mttf, cv):
    with pytest.raises(ValueError, match="must be"):
        dn_law(mttf, cv)
