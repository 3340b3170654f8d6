"""The figures of docs/methods/peers.md. Each bound is the promise and its sampling error.

So any seed will do. Set RADIOWATCH_TEST_SEED to try another.
"""

import math
import os
from functools import partial

import numpy as np
import pytest
from scipy import stats

from benchmarks import peers as bench
from benchmarks.peers_navaids import outcome
from radiowatch_stats.changepoint import Budget, PeerWatch, peer_performance
from radiowatch_stats.changepoint.peer_fleets import YEAR, peer_alarms
from radiowatch_stats.changepoint.peer_level import further_rise_ratio
from radiowatch_stats.changepoint.peer_ranks import FACTORS, Reference
from radiowatch_stats.changepoint.peer_times import PeerTimes
from tests.support.sizes import size

SEED = int(os.environ.get("RADIOWATCH_TEST_SEED", "0"))
RISK = 1e-4
"""The chance that a detector which just keeps its promise fails one check."""


def least_share(promised, count):
    return stats.binom.ppf(RISK, count, promised) / count


def most_alarms(failures):
    """In 500 failures, where one is the budget."""
    return stats.poisson.isf(RISK, failures / 500) * 500 / failures


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


@pytest.mark.parametrize(
    ("law", "items", "bad", "distort", "promised"),
    [
        ("exponential", 20, 1, None, 0.87),
        ("exponential", 20, 1, bench.joint_outages, 0.87),
        ("exponential", 20, 1, partial(bench.bad_week, spread=False), 0.87),
        long("exponential", 20, 1, partial(bench.joint_outages, spread=False), 0.87),
        long("exponential", 20, 1, bench.bad_week, 0.87),
        long("exponential", 20, 1, bench.bad_week_apart, 0.86),
        long("exponential", 50, 2, None, 0.89),
        long("Weibull 0.6", 50, 2, None, 0.57),
        long("lognormal 1.5", 50, 2, None, 0.66),
        long("exponential", 50, 10, None, 0.86),
    ],
)
def test_a_tenfold_rise_is_found_within_a_year_and_the_others_keep_the_budget(
    law, items, bad, distort, promised
):
    """At full size, 84.7% is the least that passes for 87%. Joint outages should cost nothing."""
    runs = size(quick=200, full=3000) // bad
    found, false_alarms = bench.found(bench.among_peers, law, runs, items, bad, distort, SEED)
    assert found >= least_share(promised, runs * bad)
    assert false_alarms <= most_alarms(runs * (items - bad) * (bench.ONSET + 1))


@pytest.mark.long
@pytest.mark.parametrize("years", [5, 100])
@pytest.mark.parametrize(
    ("law", "distort"),
    [
        ("exponential", None),
        ("Weibull 0.6", bench.whole_days),
        ("lognormal 1.5", None),
        ("Weibull 0.6", bench.stormy),
        ("Weibull 0.6", bench.joint_outages),
        ("exponential", partial(bench.stepped, step=1000)),
    ],
)
def test_like_items_keep_the_budget(law, distort, years):
    """1.28 times the budget is the most that passes."""
    runs = 2000 // years
    assert 0 < bench.false_alarms(law, years, runs, distort, seed=SEED) <= most_alarms(runs * years * 50)


def test_the_rule_of_thumb_does_not():
    runs = 40
    false_alarms = bench.found(bench.rule_of_thumb, "Weibull 0.6", runs, seed=SEED)[1]
    assert false_alarms > most_alarms(runs * 48 * (bench.ONSET + 1))


def test_the_likelihood_ratio_is_that_of_cox():
    """Against the product formula, with times that are finished and times that are still open."""
    random, times = np.random.default_rng(SEED), PeerTimes()
    lengths, kinds = random.integers(1, 10**8, 60), random.integers(0, 3, 60)
    now, own, finished = 10**9, 99, kinds == 0
    for key, (length, kind) in enumerate(zip(lengths.tolist(), kinds.tolist(), strict=True)):
        times.finish(times.begin(own, 0, False, 60), length // 2)  # the item's own times are no reference
        ticket = times.begin(key, 0, False, 60)
        times.note(ticket, length, now, kind == 1) if kind else times.finish(ticket, length)
    for x in (500_000, 30_000_000, 150_000_000):

        def at_risk(t):
            return (lengths >= t).sum() + 1

        earlier = [at_risk(t) for t in lengths[finished] if t <= x]
        expected = [
            a * at_risk(x) / (at_risk(x) - 1 + a) * math.prod(r / (r - 1 + a) for r in earlier)
            for a in FACTORS
        ]
        ratios, score = Reference(times, own, now).rank(x)
        assert ratios == pytest.approx(expected)
        assert score == pytest.approx(sum(1 / r for r in [*earlier, at_risk(x)]))


@pytest.mark.parametrize("changed", [0, 3, 8])
def test_the_ratio_for_a_further_rise_averages_one_over_all_ranks(changed):
    earlier = (2 * np.random.default_rng(SEED).permutation(12) + 1).tolist()
    ratios = [further_rise_ratio([*earlier, 2 * rank], changed, 10.0) for rank in range(13)]
    assert np.mean(ratios) == pytest.approx(1)
    assert ratios[0] > 1 > ratios[-1]


def test_items_that_all_fail_like_clockwork_raise_nothing():
    assert not list(peer_alarms([np.arange(1, 200) / 12] * 20, bench.BUDGET))


def test_time_may_not_run_backwards():
    watch = PeerWatch()
    watch.update(YEAR, "A", bench.BUDGET)
    with pytest.raises(ValueError, match="time order"):
        watch.update(0, "B", bench.BUDGET)


def test_a_tighter_budget_finds_less():
    loose, tight = (
        peer_performance(Budget(observations=n), 5, items=10, runs=100, seed=SEED).found for n in (50, 50_000)
    )
    assert loose > tight + 0.3


def test_navigation_aids_that_are_alarmed_go_on_failing(real_data):
    """A real log has no sampling error."""
    found = outcome(real_data / "uk-navaid-outages.csv")
    assert found.alarmed >= 21
    assert round(found.failures_after / found.expected_after, 1) >= 8.7
    assert found.unwatched <= 46
