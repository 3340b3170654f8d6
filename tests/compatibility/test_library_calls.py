"""Compiled code checks types as it runs. It must still take what a program could always give the library."""

import pickle

import numpy as np
import pytest

from radiowatch_stats.changepoint import Budget, GroupWatch, Watch
from radiowatch_stats.indicators import cycle_terms
from radiowatch_stats.repair import RepairHistory

BUDGET = Budget(observations=50)
MINUTES = np.random.default_rng(1).integers(1, [600] * 400 + [60] * 200).tolist()


def results(number, stamp, watch=Watch, group=GroupWatch, history=RepairHistory):
    one = watch("shorter", budget=BUDGET, baseline=number(300), factor=number(2), start=stamp(0))
    many, repairs = group(budget=BUDGET, factor=number(2), coincidence=number(300)), history(0.01)
    changes, now = [], 0
    for minutes in MINUTES:
        now += minutes * 60_000_000
        changes += one.update(number(minutes), stamp(now), number(minutes))
        changes += many.update(stamp(now), number(1), number(5))
        repairs.add(number(minutes))
    restored = pickle.loads(pickle.dumps((one, many, repairs)))
    assert (restored[0].alarmed, restored[1].alarmed, restored[2].count) == (True, True, len(MINUTES))
    return [change.at for change in changes], repairs.threshold, cycle_terms(*map(number, (3, 1, 0)))


@pytest.mark.parametrize("number", [int, np.int64, np.float64])
def test_numbers_from_numpy_give_the_same_results(number):
    assert results(number, np.int64) == results(float, int)


class OwnWatch(Watch):
    pass


class OwnGroupWatch(GroupWatch):
    pass


class OwnRepairHistory(RepairHistory):
    pass


def test_classes_can_be_extended_and_name_their_detector():
    assert results(float, int, OwnWatch, OwnGroupWatch, OwnRepairHistory) == results(float, int)
    assert GroupWatch.name == "group_rank_shiryaev_roberts"
