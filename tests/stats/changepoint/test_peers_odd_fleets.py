"""The peer detector where items fail together, or one is far worse than the rest. Times are in years."""

import pickle

import numpy as np
import pytest

from benchmarks import peers as bench
from radiowatch_stats.changepoint import PeerWatch
from radiowatch_stats.changepoint.peer_fleets import YEAR, peer_alarms
from tests.stats.changepoint.test_peers import SEED, least_share
from tests.support.sizes import size

DAY = 1 / 365
BUDGET = bench.BUDGET


def steady(random, mtbf, start, length):
    return np.sort(random.uniform(start, start + length, random.poisson(length / mtbf)))


def alarms_of(item, fleet, since=0):
    return [alarm for one, alarm in peer_alarms(fleet, BUDGET) if one == item and alarm.at >= since * YEAR]


def failures_of(fleet):
    return sorted((round(time * YEAR), str(item)) for item, own in enumerate(fleet) for time in own)


def watch_after(fleet, **settings):
    watch = PeerWatch(**settings)
    for item in range(len(fleet)):
        watch.update(0, str(item), BUDGET)
    for at, item in failures_of(fleet):
        watch.update(at, item, BUDGET, failed=True)
    return watch


def standings(watch, items):
    return [watch.standing(str(item), BUDGET) for item in range(items)]


@pytest.mark.parametrize("spread", [False, True])
def test_four_joint_outages_90_days_apart_give_the_peers_an_mtbf_of_about_90_days(spread):
    fleet = bench.together(np.random.default_rng(SEED), [[]] * 20, 90 * DAY * np.arange(1, 5), spread)
    fleet[7] = np.append(fleet[7], (360 + 3 * np.arange(1, 31)) * DAY)
    [(item, alarm)] = peer_alarms(fleet, BUDGET)
    assert item == 7
    assert alarm.mean_before / 86400 == pytest.approx(90, rel=0.1)
    assert alarm.expected_failures == pytest.approx(alarm.failures * 3 / 90, rel=0.1)


def even_fleet(items, years):
    """Failures spread so evenly that there is no storm, and no item comes near an alarm."""
    lengths = [np.resize(np.roll([0.31, 1.67, 1.02], item), years) for item in range(items)]
    return [np.cumsum(own + item * DAY / 71) - own[0] * item / items for item, own in enumerate(lengths)]


@pytest.mark.parametrize("spread", [False, True])
@pytest.mark.parametrize(("items", "sharing"), [(2, 2), (20, 20), (20, 3), (120, 10)])
def test_joint_outages_leave_no_trace_in_the_evidence(items, sharing, spread):
    """Not even for the items that fail first, before the outage can be known for a joint one."""
    years = min(15, 480 // items)  # so that no time is old enough to be dropped
    plain = even_fleet(items, years)
    instants = years - 1.8 + 0.37 * DAY + 3 * DAY * np.arange(10)
    joint = bench.together(np.random.default_rng(SEED), plain[:sharing], instants, spread) + plain[sharing:]
    for end in (years - 1.7, years + 2):
        without, shared = (watch_after([own[own < end] for own in fleet]) for fleet in (plain, joint))
        assert standings(shared, items) == standings(without, items)


def test_failures_further_apart_than_the_coincidence_window_are_the_items_own():
    fleet = even_fleet(20, 10)
    for item in range(3):
        fleet[item] = np.append(fleet[item], 12 + 3 * DAY * np.arange(10) + item * 600 * bench.SECOND)
    assert watch_after(fleet).is_alarmed("0")
    assert not watch_after(fleet, coincidence=3600).is_alarmed("0")


def test_a_copy_made_in_the_midst_of_a_joint_outage_goes_its_own_way():
    fleet = even_fleet(20, 10)
    watch, at = watch_after(fleet), 12 * YEAR
    before = standings(watch, 20)
    watch.update(at, "0", BUDGET, failed=True)
    judged = standings(watch, 20)
    assert judged != before
    for copied in (watch.copy(), pickle.loads(pickle.dumps(watch)), watch.copy()):
        for item in range(1, 20):
            copied.update(at + item, str(item), BUDGET, failed=True)
        assert standings(copied, 20) == before
    assert standings(watch, 20) == judged


@pytest.mark.parametrize(("items", "history"), [(20, 3), (2, 25)])
def test_a_steady_mtbf_of_a_day_is_one_alarm_and_only_a_further_rise_is_another(items, history):
    random, runs, once, again = np.random.default_rng(SEED), size(quick=10, full=150), 0, 0
    further = history + 300 * DAY
    for _ in range(runs):
        fleet = bench.fleet(random, "exponential", history + 1, items)
        bad = steady(random, DAY, history, 300 * DAY), steady(random, DAY / 10, further, 5 * DAY)
        fleet[0] = np.concatenate([fleet[0][fleet[0] < history], *bad])
        alarms = [alarm.at / YEAR for alarm in alarms_of(0, fleet, history)]
        once += sum(at < further for at in alarms) == 1
        again += sum(at >= further for at in alarms) == 1
    assert min(once, again) / runs >= least_share(0.95, runs)


def test_a_bad_week_of_the_peers_neither_ends_an_alarm_nor_repeats_it():
    random, runs, once = np.random.default_rng(SEED), size(quick=20, full=300), 0
    for _ in range(runs):
        fleet = bench.fleet(random, "exponential", 4, 20)
        fleet = [np.sort([*own, *steady(random, bench.WEEK / 10, 3.2, bench.WEEK)]) for own in fleet]
        fleet[0] = np.append(fleet[0][fleet[0] < 3], steady(random, 3 * DAY, 3, 1))
        once += len(alarms_of(0, fleet, 3)) == 1
    assert once / runs >= least_share(0.95, runs)


@pytest.mark.parametrize("worst", [1, 2])
def test_an_mtbf_of_5_hours_from_the_start_is_alarmed_and_hides_no_other_item(worst):
    """The other one fails ten times as often from the third year on."""
    random, runs, found = np.random.default_rng(SEED), size(quick=1, full=12), 0
    for _ in range(runs):
        fleet = bench.fleet(random, "exponential", 5, 20, bad=1)
        fleet[1 : 1 + worst] = [steady(random, 5 / 24 * DAY, 0, 5) for _ in range(worst)]
        alarms = list(peer_alarms(fleet, BUDGET))
        first = dict(reversed(alarms))
        assert all(first[item].at < 3 * YEAR for item in range(1, 1 + worst))
        found += 0 in first and 0.5 < first[0].mean_before / (365 * 86400) < 2
    assert found / runs >= least_share(0.95, runs)


def test_a_link_that_flaps_for_days_leaves_every_item_as_it_was():
    """Stretched times fed the next stretch, and overflowed within 450 drops."""
    plain = even_fleet(128, 3)
    drops = 3.1 + 600 * bench.SECOND * np.arange(500)
    before = standings(watch_after(plain), 128)
    assert all(one.ready for one in before)
    assert standings(watch_after([np.append(own, drops) for own in plain]), 128) == before
