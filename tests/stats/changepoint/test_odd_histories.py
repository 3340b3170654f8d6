"""Every detector, on seeded odd histories: none raises, and no figure is infinite or NaN."""

import dataclasses
import math
from collections import Counter
from itertools import product
from typing import get_args

import numpy as np
import pytest

from radiowatch_stats.changepoint import Budget, Direction, GroupWatch, Method, PeerWatch, Raised, Watch
from radiowatch_stats.changepoint.peer_fleets import YEAR
from tests.support.sizes import size

SECOND = 1_000_000
DAY = 86400 * SECOND
BUDGETS = [Budget(observations=10), Budget(observations=500), Budget(observations=1e12), Budget(seconds=3e8)]


# A history is a list with each item's failures. Each oddity takes one and gives another.


def ties(random, history):
    step = random.choice([DAY, 90 * DAY])
    return [own // step * step for own in history]


def joint_failures(random, history):
    """From a few a year to a flapping link, at one instant or spread over 80 s."""
    end = max(own[-1] for own in history)
    instants = random.integers(end + 1) + random.choice([600 * SECOND, DAY, 90 * DAY]) * np.arange(25)
    spread = random.choice([1, 80 * SECOND])
    return [np.sort([*own, *(instants + random.integers(spread, size=25))]) for own in history]


def zero_times(random, history):
    return [np.repeat(own, random.choice([1, 1, 2, 12], len(own))) for own in history]


def one_far_worse(random, history):
    start = random.choice([0, history[0][len(history[0]) // 2]])
    burst = start + np.cumsum(random.exponential(YEAR / 1000, 150)).astype(int)
    return [np.sort([*history[0], *burst]), *history[1:]]


def step_up(random, history):
    at = int(np.median(np.concatenate(history)))
    return [np.where(own < at, own, at + (own - at) // 1000) for own in history]


def step_down(random, history):
    at = int(np.median(np.concatenate(history)))
    return [np.where(own < at, own // 1000, at // 1000 + own - at) for own in history]


ODDITIES = [ties, joint_failures, zero_times, one_far_worse, step_up, step_down]


def histories(oddity, count, years, sizes):
    """Items that fail once a year, with this oddity. Every other history has a second one as well."""
    for seed in range(count):
        random = np.random.default_rng([seed, ODDITIES.index(oddity)])
        items = sizes[seed // 2 % len(sizes)]
        history = [
            np.sort(random.integers(years * YEAR, size=1 + random.poisson(years))) for _ in range(items)
        ]
        history = oddity(random, history)
        yield random, random.choice(ODDITIES)(random, history) if seed % 2 else history


def in_time_order(history):
    return sorted((at, item) for item, own in enumerate(history) for at in own.tolist())


def assert_finite(watch, transitions):
    figures = [watch.statistic, watch.threshold]
    figures += [figure for one in transitions for figure in dataclasses.astuple(one)]
    assert all(map(math.isfinite, figures)), figures
    assert all(min(one.mean_before, one.mean_after) >= 0 for one in transitions if isinstance(one, Raised))


def watching(history, budget):
    watch = PeerWatch()
    for item in range(len(history)):
        watch.update(0, str(item), budget)
    return watch


def end_quiet_alarms(watch, until):
    while (due := watch.deadline()) is not None and due.at <= until:
        watch.quiet(*due)


@pytest.mark.parametrize("oddity", ODDITIES)
@pytest.mark.parametrize("method", get_args(Method))
def test_a_watch_on_one_item(method, oddity):
    baselines = [None] if method == "rank_cusum" else [None, YEAR / SECOND]
    for random, [own] in histories(oddity, size(quick=2, full=40), 80, [1]):
        for direction, baseline in product(get_args(Direction), baselines):
            budget, factor = random.choice(BUDGETS), random.choice([1.1, 2.0, 20.0]).item()
            watch = Watch(direction, budget=budget, method=method, factor=factor, baseline=baseline)
            for at, length in zip(own.tolist(), (np.diff(own, prepend=0) / SECOND).tolist(), strict=True):
                assert watch.quiet_limit >= 0
                if length >= watch.quiet_limit:
                    assert_finite(watch, watch.quiet(at))
                assert_finite(watch, watch.update(length, at))
                if random.random() < 0.02:
                    watch.accept()


@pytest.mark.parametrize("oddity", ODDITIES)
def test_a_watch_on_a_group(oddity):
    for random, history in histories(oddity, size(quick=4, full=100), 10, [20, 2, 128]):
        factor, coincidence = random.choice([1.1, 2.0, 20.0]).item(), random.choice([0.0, 300.0]).item()
        watch = GroupWatch(budget=random.choice(BUDGETS), factor=factor, coincidence=coincidence)
        watch.update(0, 0, len(history))
        for at, _ in in_time_order(history):
            if (due := watch.deadline) is not None and due <= at:
                assert_finite(watch, watch.quiet(due))
            assert_finite(watch, watch.update(at, 1, len(history)))
            if random.random() < 0.02:
                watch.accept()


@pytest.mark.parametrize("oddity", ODDITIES)
def test_a_watch_among_peers(oddity):
    for random, history in histories(oddity, size(quick=4, full=60), 10, [20, 2, 5, 3, 150]):
        budget = random.choice(BUDGETS)
        watch = watching(history, budget)
        for at, number in in_time_order(history):
            end_quiet_alarms(watch, at)
            item, chance = str(number), random.random()
            transitions = watch.update(at, item, budget, failed=True)
            assert_finite(watch.standing(item, budget), transitions)
            if chance < 0.02:
                watch.accept(item)
            elif chance < 0.04:
                watch.update(at, item, budget, operating=False, in_service=chance < 0.03)


@pytest.mark.parametrize("oddity", ODDITIES)
def test_the_peers_mtbf_in_an_alarm_is_what_the_records_show(oddity):
    """Of the peers that are not alarmed themselves. A loose budget gives many alarms to check."""
    budget, alarms = Budget(observations=20), 0
    for _, history in histories(oddity, size(quick=4, full=60), 10, [20, 10, 50]):
        watch, failures = watching(history, budget), Counter()
        for at, item in in_time_order(history):
            end_quiet_alarms(watch, at)
            failures[item] += 1
            for alarm in watch.update(at, str(item), budget, failed=True):
                peers = [n for n in range(len(history)) if n != item and not watch.is_alarmed(str(n))]
                if isinstance(alarm, Raised) and (count := sum(failures[n] for n in peers)):
                    assert alarm.mean_before == pytest.approx(len(peers) * at / SECOND / count)
                    alarms += 1
    assert alarms
