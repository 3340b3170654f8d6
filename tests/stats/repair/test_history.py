import csv
import gc
import math
import pickle
import sys
from collections import defaultdict
from datetime import datetime

import numpy as np
import pytest

from benchmarks.repair_history import LAWS, exceedance
from radiowatch_stats.repair import RepairHistory


def history_of(values, exceed_probability=0.01):
    history = RepairHistory(exceed_probability)
    for value in values:
        history.add(float(value))
    return history


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("aim", [0.01, 0.05])
def test_next_value_passes_the_threshold_about_as_often_as_stated_or_less(law, aim):
    rates, _ = exceedance(law, (10, 18, 50, 120), aim, runs=600)
    assert rates.max() < 1.2 * aim


def test_a_probability_of_one_in_a_thousand_holds_for_short_lognormal_histories():
    rates, _ = exceedance("lognormal 1.5", (10, 18, 50), 0.001, runs=8000)
    assert rates.max() < 0.0012


def test_threshold_is_not_needlessly_high_for_lognormal_times():
    rates, _ = exceedance("lognormal 1", (10, 20, 50, 120), 0.01, runs=600)
    assert rates.min() > 0.005


def test_a_long_history_gives_the_order_statistic():
    values = np.random.default_rng(0).permutation(999) + 1
    assert history_of(values).threshold == 990
    assert history_of(values, 0.1).threshold == 1000 - 32


def test_moments_match_numpy_even_with_a_large_offset_and_refunds():
    for values in (1e9 + np.arange(50.0), [-5, 0, 20]):
        history = history_of(values)
        assert (history.mean, history.deviation) == pytest.approx((np.mean(values), np.std(values, ddof=1)))


def test_figures_are_undefined_until_there_is_enough_history():
    assert (history_of([]).mean, history_of([5]).mean, history_of([5]).deviation) == (None, 5, None)
    assert history_of([5] * 9).threshold is None
    assert history_of([5] * 9 + [0] * 20).threshold is None
    assert 5 < history_of([5] * 10).threshold < 15


def test_a_long_history_stays_small_and_goes_on_after_pickling():
    history = history_of(range(20_000))
    parts = [part for part in gc.get_referents(history) if not isinstance(part, type)]
    assert parts
    assert sum(map(sys.getsizeof, [history, *parts])) < 600
    restored = pickle.loads(pickle.dumps(history))
    restored.add(20_000.0)
    whole = history_of(range(20_001))
    assert (restored.count, restored.mean, restored.threshold) == (20_001, whole.mean, whole.threshold)


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_a_value_that_is_not_finite_is_refused(value):
    with pytest.raises(ValueError, match="finite"):
        history_of([value])


@pytest.mark.parametrize("probability", [0, 0.99, math.nan])
def test_an_impossible_probability_is_refused(probability):
    with pytest.raises(ValueError, match="probability of exceeding"):
        RepairHistory(probability)


def test_real_elevator_outages_pass_their_threshold_about_once_in_a_hundred(real_data):
    with (real_data / "mta-elevator-outages.csv").open(encoding="utf-8") as file:
        rows = sorted(
            (row for row in csv.DictReader(file) if row["first_missed"]), key=lambda r: r["out_of_service"]
        )
    histories, passed = defaultdict(lambda: RepairHistory(0.01)), []
    for row in rows:
        history = histories[row["elevator"]]
        outage = datetime.fromisoformat(row["first_missed"]) - datetime.fromisoformat(row["out_of_service"])
        if history.threshold is not None:
            passed.append(outage.total_seconds() > history.threshold)
        history.add(outage.total_seconds())
    assert len(passed) > 1500
    assert 0.005 < np.mean(passed) < 0.02
