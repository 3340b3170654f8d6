"""The watch on simulated and on real series, and what it makes of work, gaps and rounding."""

import csv
import random

import numpy as np
import pytest

from radiowatch_stats.drift import DriftWatch, time_to_limit
from radiowatch_stats.drift.levels import DAY
from radiowatch_stats.drift.passage import bend_in
from radiowatch_stats.drift.simulation import weather
from radiowatch_stats.drift.trials import by_the_watch, coverage, false_warnings, leads, many
from tests.support.sizes import size

COUNT = size(quick=300, full=1000)


@pytest.fixture(
    params=[pytest.param("real", marks=pytest.mark.long), 0.3, 0.92], ids=["real", "scatter", "seasons"]
)
def climate(request):
    if request.param != "real":
        return weather(np.random.default_rng(10), request.param)
    with (request.getfixturevalue("real_data") / "daily-temperatures.csv").open() as file:
        highs = np.array([float(row["celsius"]) for row in csv.DictReader(file) if row["celsius"]])
    return (highs - highs.mean()) / highs.std()


def test_warnings_are_seldom_false_and_come_in_time(climate):
    assert false_warnings(by_the_watch, many(11, climate, "none", COUNT)) <= 0.02
    for shape, share, days in (("steady", 0.97, 65), ("accelerating", 0.88, 35)):
        found = leads(by_the_watch, many(12, climate, shape, COUNT))
        assert (found.in_time >= share, found.median_days >= days) == (True, True), found


@pytest.mark.long
@pytest.mark.parametrize("way", [0, 0.5])
def test_interval_covers_steady_drifts(climate, way):
    assert 0.85 <= coverage(many(13, climate, "steady", 1000), way)[0] <= 0.95


@pytest.mark.parametrize(("unit", "passage"), [("101", 3781), ("106", 3523), ("110", 3374)])
def test_interval_covers_the_lasers(real_data, unit, passage):
    with (real_data / "laser-degradation.csv").open() as file:
        rows = [
            (float(row["hours"]), float(row["increase"]))
            for row in csv.DictReader(file)
            if row["unit"] == unit
        ]
    early, watch = [row for row in rows if row[0] <= 2000], DriftWatch(upper=10)
    for hours, increase in early:
        watch.update(round(hours * DAY / 24), increase)
    for _, earliest, latest in (
        time_to_limit(*zip(*early, strict=True), 10),
        np.array(watch.forecast()) * 24 / DAY,
    ):
        assert 2500 < earliest < passage < latest < 5500


@pytest.mark.parametrize("seed", range(5))
def test_bend_is_the_least_squares_fit(seed):
    draw = np.random.default_rng(seed)
    times = np.cumsum(draw.uniform(0.1, 3, 60))
    values = 5 + 0.1 * np.maximum(times - times[40], 0) + draw.normal(0, 0.2, 60)
    fits = [np.polyfit(np.maximum(times - onset, 0), values, 1, full=True) for onset in times[:-1]]
    best = min(range(59), key=lambda index: fits[index][1][0])
    assert bend_in(times, values) == pytest.approx((best, fits[best][0][1], fits[best][0][0]))


def watched(values, work=(), lower=12, upper=18):
    """`values` is by day. Gives the watch, and the days on which a drift stood."""
    watch, stood = DriftWatch(lower, upper), []
    for day, value in values.items():
        if day in work:
            watch.note_work()
        watch.update(round(day * DAY), value)
        stood += [day] * (watch.drift is not None)
    return watch, stood


def noisy(course, days):
    noise = random.Random(1).gauss
    return {day: course(day) + noise(0, 0.05) for day in days}


@pytest.mark.parametrize("every", [1, 7])
def test_adjustment_ends_the_drift_which_never_becomes_usual(every):
    def sawtooth(day):
        return 15 - 0.03 * (day - 350 if 350 < day < 420 else max(day - 490, 0))

    watch, stood = watched(noisy(sawtooth, range(0, 490, every)), work=[420])
    assert (stood[-1], watch.usual[0]) == (420 - every, pytest.approx(14.85, abs=0.15))
    _, stood = watched(noisy(sawtooth, range(0, 560, every)), work=[420])
    assert min(day for day in stood if day > 420) - 490 == pytest.approx(stood[0] - 350, abs=7)


def test_step_is_a_new_setting_after_work_and_a_drift_without():
    values = noisy(lambda day: 15 if day < 400 else 13.5, range(500))
    watch, stood = watched(values, work=[400])
    assert (stood, watch.usual[0] <= 13.5 <= watch.usual[1] + 0.1) == ([], True)
    assert watched(values)[1][0] == 402


@pytest.mark.parametrize("every", [1, 7])
def test_work_that_changes_nothing_hides_no_drift(every):
    values = noisy(lambda day: 15 - 0.06 * max(day - 350, 0), range(0, 395, every))
    assert watched(values, work=range(0, 395, 7))[1] == watched(values)[1] != []


def test_outlier_after_work_is_no_adjustment():
    values = noisy(lambda _: 15, range(500)) | {400: 17.5}
    watch, stood = watched(values, work=[400])
    assert (stood, watch.usual) == ([], pytest.approx((14.9, 15.1), abs=0.05))


def test_accepted_level_is_usual_and_a_further_drift_is_found():
    values = noisy(lambda day: 15 - 0.05 * min(max(day - 350, 0), 20), range(400))
    watch, _ = watched(values)
    watch.accept()
    for day, value in noisy(lambda day: 14 - 0.05 * max(day - 500, 0), range(400, 520)).items():
        assert watch.drift is None or day > 500
        watch.update(day * DAY, value)
    assert watch.drift.onset / DAY == pytest.approx(500, abs=3)


def test_one_step_of_coarse_rounding_is_no_drift():
    assert watched({day: 15 if day < 400 else 14 for day in range(450)})[1] == []
    assert watched({day: 15 - (day >= 400) - (day >= 410) for day in range(450)})[1][0] == 412


def test_uneven_readings_with_a_gap_and_a_large_offset():
    draw = random.Random(2)
    days = sorted(day for _ in range(900) if not 200 < (day := draw.uniform(0, 430)) < 300)
    values = {day: 108_100_000 + draw.gauss(0, 20) + 20 * max(day - 400, 0) for day in days}
    watch, stood = watched(values, lower=108_098_000, upper=108_102_000)
    assert (stood[0], watch.drift.onset / DAY) == (pytest.approx(408, abs=6), pytest.approx(400, abs=4))
    assert watch.forecast().expected / DAY == pytest.approx(500, abs=12)
    assert 10 < watch.usual[1] - watch.usual[0] < 150


def test_limits_in_the_wrong_order_are_refused():
    with pytest.raises(ValueError, match="below the upper"):
        DriftWatch(2, 1)
