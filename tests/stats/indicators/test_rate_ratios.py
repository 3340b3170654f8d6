import numpy as np

from radiowatch_stats.indicators import rate_ratios


def test_the_interval_covers_the_true_ratio_as_often_as_stated():
    random = np.random.default_rng(1)
    true, years = random.gamma(2, 1 / 2, 5000), random.uniform(0.1, 8, 5000)
    ratios = rate_ratios(random.poisson(true * years), years, confidence=0.9)
    assert 0.88 < np.mean((ratios.lower < true) & (true < ratios.upper)) < 0.92


def test_one_failure_in_a_week_ranks_below_many_in_years():
    ratios = rate_ratios([1, 12, *[4] * 20], [0.02, 4, *[4] * 20])
    assert ratios.ratio[0] < ratios.ratio[1]
    assert ratios.lower[0] < 1 < ratios.lower[1]


def test_an_item_whose_peers_never_operated_has_no_figure():
    assert np.isnan(rate_ratios([3, 0], [2, 0]).ratio[0])
