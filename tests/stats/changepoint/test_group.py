import pickle

import numpy as np
import pytest

from benchmarks.detectors_streams import DAY, MEAN
from benchmarks.group import (
    BUDGET,
    ORIGIN,
    budget_spent,
    days_for_one_item,
    days_to_find_doubling,
    follow_group,
    history,
)
from radiowatch_stats.changepoint import Budget, GroupWatch, Raised, Recovered


def micros(seconds):
    return round((ORIGIN + seconds) * 1e6)


def steady(*stretches):
    """Evenly scattered failures for each (operating members, item MTBF, failures) in turn."""
    now, instants = 0.0, []
    for operating, mtbf, count in stretches:
        instants.append((micros(now), 0, operating))
        for _ in range(count):
            now += mtbf / operating * (0.5 + len(instants) * 0.618034 % 1)
            instants.append((micros(now), 1, operating))
    return instants


@pytest.mark.parametrize("mtbf", [0.2 * MEAN, 3 * MEAN])
def test_rhythm_and_shared_outages_stay_within_twice_the_budget(mtbf):
    assert budget_spent(mtbf, causes_each=3000, runs=3) <= 2


def test_group_finds_a_doubling_in_under_a_tenth_of_one_items_time():
    assert days_to_find_doubling(3 * MEAN, runs=15) < days_for_one_item(3 * MEAN, runs=200) / 10


def test_members_that_join_and_leave_raise_nothing():
    instants = steady((5, 10 * MEAN, 60), (50, 10 * MEAN, 60), (3, 10 * MEAN, 60), (40, 10 * MEAN, 60))
    assert list(follow_group(GroupWatch(budget=BUDGET), instants)) == []


@pytest.mark.parametrize(("coincidence", "alarms"), [(300, 0), (0, 1)])
def test_power_cut_is_one_occurrence(coincidence, alarms):
    instants = steady((50, 10 * MEAN, 60))
    cut = [(instants[-1][0] + second * 10**7, 1, 50 - second) for second in range(1, 11)]
    watch = GroupWatch(budget=BUDGET, coincidence=coincidence)
    assert len(list(follow_group(watch, instants + cut))) == alarms


def test_alarm_gives_per_item_means_and_recovers_at_its_deadline():
    instants = steady((20, 30 * MEAN, 100), (20, 3 * MEAN, 40))
    watch = GroupWatch(budget=BUDGET)
    (raised,) = follow_group(watch, instants)
    assert raised.onset == pytest.approx(instants[100][0], abs=40 * DAY * 1e6)
    assert raised.mean_before == pytest.approx(30 * MEAN, rel=0.1)
    assert raised.mean_after < 10 * MEAN
    last, deadline = instants[-1][0], watch.deadline
    watch.update(last + 10**9, 0, 0)
    assert watch.deadline is None
    watch.update(last + 10**9 + 7 * 86400 * 10**6, 0, 20)
    assert watch.deadline == pytest.approx(deadline + 7 * DAY * 1e6, abs=1000)
    deadline = watch.deadline
    assert watch.quiet(deadline) == (Recovered(deadline),)
    assert (watch.alarmed, watch.deadline) == (False, None)


def test_accepting_ends_the_alarm():
    watch = GroupWatch(budget=BUDGET)
    list(follow_group(watch, steady((20, 30 * MEAN, 100), (20, 3 * MEAN, 40))))
    watch.accept()
    assert (watch.alarmed, watch.deadline) == (False, None)


def test_first_week_only_teaches_the_rhythm():
    watch = GroupWatch(budget=BUDGET)
    for at, failures, operating in history(MEAN, days=20, seed=0)[0]:
        watch.update(at, failures, operating)
        assert not watch.ready or at > micros(7 * DAY)
    assert watch.ready


def test_time_budget_counts_the_groups_calendar_time():
    by_time, by_count = GroupWatch(budget=Budget(seconds=500 * DAY)), GroupWatch(budget=BUDGET)
    list(follow_group(by_time, steady((50, 50 * DAY, 200))))
    assert by_time.threshold == pytest.approx(by_count.threshold, abs=0.03)


def test_state_is_small_and_survives_pickling():
    instants, _ = history(0.2 * MEAN, days=220, seed=1, doubling_day=210)
    cut = np.searchsorted([at for at, _, _ in instants], micros(200 * DAY))
    watch = GroupWatch(budget=BUDGET)
    list(follow_group(watch, instants[:cut]))
    saved = pickle.dumps(watch)
    changes = list(follow_group(watch, instants[cut:]))
    assert len(saved) < 10_000
    assert any(isinstance(change, Raised) for change in changes)
    assert list(follow_group(pickle.loads(saved), instants[cut:])) == changes


def test_impossible_input_is_refused():
    with pytest.raises(ValueError, match="coincidence"):
        GroupWatch(budget=BUDGET, coincidence=-1)
    watch = GroupWatch(budget=BUDGET)
    watch.update(10, 0, 5)
    with pytest.raises(ValueError, match="time order"):
        watch.update(9, 1, 4)
    with pytest.raises(ValueError, match="negative"):
        watch.update(11, 1, -1)
