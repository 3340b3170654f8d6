"""The verdict on a rate before and after, against simulation and SciPy's exact interval."""

import math
from collections import Counter

import numpy as np
import pytest
from scipy.stats import binom, binomtest

from radiowatch_stats.indicators.comparison import rate_change
from tests.support.sizes import size

LAWS = {
    "exponential": lambda rng, n: rng.exponential(size=n),
    "weibull 0.6": lambda rng, n: rng.weibull(0.6, n) / math.gamma(1 + 1 / 0.6),
    "lognormal": lambda rng, n: rng.lognormal(-(1.2**2) / 2, 1.2, n),
}
FLEETS = {
    "one item, hardly a failure": ([3], 1),
    "one item, few failures": ([8], 1),
    "one item, some failures": ([25], 1),
    "one item": ([60], 1),
    "a short time after": ([100], 0.1),
    "three items": ([20] * 3, 1),
    "many items that seldom fail": ([1] * 40, 1),
    "unlike items": ([0.2, 0.5, 1, 1, 2, 3, 10, 40], 0.5),
}
"""The failures that each item is expected to have before, and the time after as a share of that before."""
RUNNING_IN = 30


def history(rng, law, before, after, factor=1):
    """An item that has long been in service, whose rate is then multiplied by `factor`."""
    ages = np.cumsum(law(rng, int(3 * (RUNNING_IN + before + after * factor)) + 50)) - RUNNING_IN
    first, second = (ages[(ages > 0) & (ages < before)], ages[ages >= before] - before)
    second = second[second < after * factor] / factor
    return np.diff([0, *first, before]) / before, np.diff([0, *second, after]) / before


def verdicts(law, fleet, runs, factor=1):
    rng, (expected, share) = np.random.default_rng(0), fleet
    fleets = ([history(rng, law, one, one * share, factor) for one in expected] for _ in range(runs))
    return Counter(rate_change(*zip(*items, strict=True)).verdict for items in fleets)


@pytest.mark.parametrize("fleet", FLEETS)
@pytest.mark.parametrize("law", LAWS)
def test_with_no_change_a_verdict_is_no_more_common_than_the_confidence_allows(law, fleet):
    runs = size(quick=300, full=4000)
    found = verdicts(LAWS[law], FLEETS[fleet], runs)
    assert found["better"] + found["worse"] <= binom.ppf(0.99, runs, 0.1)


def test_a_rate_that_falls_to_a_third_is_shown():
    assert verdicts(LAWS["exponential"], FLEETS["one item"], 200, factor=1 / 3)["better"] > 185


@pytest.mark.parametrize(("before", "after"), [(63, 20), (15, 60), (70, 1)])
def test_regular_failures_get_the_exact_interval(before, after):
    change = rate_change([[3 / before] * before + [0]], [[1 / after] * after + [0]], 0.95)
    shares = binomtest(after, before + after).proportion_ci(0.95)
    assert change[:3] == pytest.approx([3 * after / before, *(3 * one / (1 - one) for one in shares)])


def test_a_side_with_no_failure_leaves_the_ratio_open():
    regular, quiet = [[1] * 12], [[12]]
    assert rate_change(quiet, quiet)[:3] == (None, 0, None)
    assert (rate_change(regular, quiet).verdict, rate_change(quiet, regular).verdict) == ("better", "worse")


def test_one_burst_is_no_evidence():
    assert rate_change([[500, *[0.01] * 11, 500]], [[300, 400, 300]]).verdict == "not_shown"
