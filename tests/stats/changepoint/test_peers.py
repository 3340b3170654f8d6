"""The peer detector, in small runs of the benchmark. The bounds allow three standard errors."""

import math

import numpy as np
import pytest

from benchmarks import peers as bench
from benchmarks.peers_navaids import outcome
from radiowatch_stats.changepoint import Budget, PeerWatch, peer_performance
from radiowatch_stats.changepoint.peer_fleets import YEAR, peer_alarms
from radiowatch_stats.changepoint.peer_ranks import FACTORS, Reference
from radiowatch_stats.changepoint.peer_times import PeerTimes


@pytest.mark.parametrize(("law", "least"), [("exponential", 0.76), ("Weibull 0.6", 0.38)])
def test_a_tenfold_rise_is_found_within_a_year(law, least):
    assert bench.found(bench.among_peers, law, 40)[0] >= least


def test_ten_bad_items_at_once_do_not_hide_one_another():
    assert bench.found(bench.among_peers, "exponential", 10, bad=10)[0] >= 0.65


@pytest.mark.parametrize(
    ("law", "distort"),
    [("Weibull 0.6", bench.whole_days), ("lognormal 1.5", None), ("exponential", bench.stormy)],
)
def test_like_items_keep_the_budget(law, distort):
    assert 0.15 < bench.false_alarms(law, 50, 5, distort) < 1.8


def test_the_rule_of_thumb_does_not():
    assert bench.found(bench.rule_of_thumb, "Weibull 0.6", 40)[1] > 6


def test_the_likelihood_ratio_is_that_of_cox():
    """Against the product formula, with times that are finished and times that are still open."""
    random, times = np.random.default_rng(3), PeerTimes()
    lengths, kinds = random.integers(1, 10**8, 60), random.integers(0, 3, 60)
    now, own, finished = 10**9, 99, kinds == 0
    for key, (length, kind) in enumerate(zip(lengths.tolist(), kinds.tolist(), strict=True)):
        times.finish(times.begin(own, 0, False), length // 2)  # the item's own times are no reference
        ticket = times.begin(key, 0, False)
        times.note(ticket, length, now, kind == 1) if kind else times.finish(ticket, length)
    for x in (500_000, 30_000_000, 150_000_000):

        def at_risk(t):
            return (lengths >= t).sum() + 1

        earlier = [at_risk(t) for t in lengths[finished] if t <= x]
        expected = [
            a * at_risk(x) / (at_risk(x) - 1 + a) * math.prod(r / (r - 1 + a) for r in earlier)
            for a in FACTORS
        ]
        ratios, score = Reference(times, own, now).rank(x, 1.0)
        assert ratios == pytest.approx(expected)
        assert score == pytest.approx(sum(1 / r for r in [*earlier, at_risk(x)]))


def test_items_that_all_fail_like_clockwork_raise_nothing():
    assert not list(peer_alarms([np.arange(1, 200) / 12] * 20, bench.BUDGET))


def test_time_may_not_run_backwards():
    watch = PeerWatch()
    watch.update(YEAR, "A", bench.BUDGET)
    with pytest.raises(ValueError, match="time order"):
        watch.update(0, "B", bench.BUDGET)


def test_a_tighter_budget_finds_less():
    loose, tight = (
        peer_performance(Budget(observations=n), 5, items=10, runs=60).found for n in (50, 50_000)
    )
    assert loose > tight + 0.3


def test_navigation_aids_that_are_alarmed_go_on_failing(real_data):
    found = outcome(real_data / "uk-navaid-outages.csv")
    assert found.alarmed >= 10
    assert found.failures_after >= 6 * found.expected_after
    assert found.unwatched <= found.items / 10
