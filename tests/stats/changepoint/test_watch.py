import copy
import math
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.detectors_life import clearing_times, lasting_change
from benchmarks.detectors_streams import DAY, MEAN, draw, follow
from radiowatch_stats.changepoint import Budget, Raised, Recovered, Watch

BUDGET = Budget(observations=500)
WEEK, YEAR = 7 * DAY, 365 * DAY
KINDS = [
    {},
    {"method": "rank_cusum"},
    {"method": "cusum"},
    {"method": "shiryaev_roberts"},
    {"method": "linear_trend"},
    {"baseline": MEAN},
    {"method": "shiryaev_roberts", "baseline": MEAN},
    {"method": "linear_trend", "baseline": MEAN},
]


def levels(*stretches):
    """Times that vary by half around each (mean, count) in turn, in an order with no chance runs."""
    means = np.repeat(*zip(*stretches, strict=True))
    return (means * (0.5 + np.arange(len(means)) * 0.618034 % 1)).tolist()


def fed(direction, times, **options):
    watch = Watch(direction, budget=BUDGET, **options)
    return watch, list(follow(watch, times))


@pytest.mark.parametrize("options", KINDS)
@pytest.mark.parametrize(("direction", "after"), [("shorter", MEAN / 10), ("longer", MEAN * 10)])
def test_alarm_carries_its_onset_and_both_means(direction, after, options):
    watch = Watch(direction, budget=BUDGET, **options)
    times = levels((MEAN, 60), (after, 40))
    (raised,) = (change for at, time in enumerate(times, 1) for change in watch.update(time, at))
    assert watch.alarmed
    assert raised.onset == pytest.approx(60, abs=5)
    assert raised.mean_before == pytest.approx(MEAN, rel=0.1)
    assert 0.2 < raised.mean_after / after < 3
    assert raised.statistic >= raised.threshold


def test_short_history_is_not_ready_and_raises_nothing():
    watch, changes = fed("longer", [10.0**power for power in range(7)])
    assert (watch.ready, changes, watch.quiet_limit) == (False, [], math.inf)
    watch.update(1.0, 8)
    assert watch.ready


def test_declared_baseline_is_tested_from_the_first_failure():
    watch = Watch("shorter", budget=BUDGET, baseline=YEAR, start=-5)
    assert watch.ready
    (raised,) = follow(watch, [DAY] * 7)
    assert (raised.at, raised.onset, raised.mean_before, raised.mean_after) == (7, -5, YEAR, DAY)


def test_item_that_never_fails_shows_a_rate_below_the_declared_one():
    watch = Watch("longer", budget=BUDGET, baseline=YEAR)
    assert watch.quiet_limit == pytest.approx(2 * (watch.threshold + math.log(2)) * YEAR)


@pytest.mark.parametrize("direction", ["shorter", "longer"])
@pytest.mark.parametrize("value", [0.0, DAY])
@pytest.mark.parametrize("method", ["auto", "rank_cusum", "linear_trend"])
def test_identical_values_raise_nothing(direction, value, method):
    assert fed(direction, [value] * 1000, method=method)[1] == []


def test_second_deterioration_is_found_and_recovery_is_to_the_first_level():
    _, changes = fed(
        "shorter", levels((MEAN, 60), (MEAN / 5, 200), (MEAN / 50, 60), (MEAN / 5, 200), (MEAN, 40))
    )
    first, second, recovered = changes
    assert (first.onset, second.onset) == pytest.approx((60, 260), abs=2)
    assert second.mean_before == pytest.approx(MEAN / 5, rel=0.1)
    assert isinstance(recovered, Recovered)
    assert recovered.at > 520


def test_relapse_after_a_long_alarm_is_found_against_the_old_level():
    _, changes = fed("shorter", levels((MEAN, 60), (MEAN / 5, 300), (MEAN, 25), (MEAN / 5, 15)))
    assert [type(change) for change in changes] == [Raised, Recovered, Raised]
    assert changes[2].mean_before == pytest.approx(MEAN, rel=0.1)


@pytest.mark.parametrize("direction", ["shorter", "longer"])
def test_lasting_change_raises_once_and_stays(direction):
    alarms, recovered_wrongly, way_back = lasting_change(direction, "exponential", 3, runs=40)
    assert alarms < 1.4
    assert recovered_wrongly < 0.06
    assert way_back < 100


@pytest.mark.parametrize("direction", ["shorter", "longer"])
def test_false_alarms_clear_themselves(direction):
    lengths = clearing_times(direction, runs=60)
    assert np.median(lengths) < 70
    assert np.mean(lengths < 300) > 0.85


@pytest.mark.parametrize("options", KINDS)
def test_accepted_level_is_the_new_baseline(options):
    watch, _ = fed("shorter", levels((MEAN, 60), (MEAN / 10, 40)), **options)
    watch.accept()
    assert not watch.alarmed
    assert list(follow(watch, levels((MEAN / 10, 200)))) == []
    (raised,) = follow(watch, levels((MEAN / 100, 30)))
    assert raised.mean_before == pytest.approx(MEAN / 10, rel=0.15)


@pytest.mark.parametrize("options", KINDS)
def test_years_of_quiet_after_weekly_failures_raise_rate_down_once(options):
    watch, _ = fed("longer", levels((WEEK, 30)), **options)
    assert 2 * WEEK < watch.quiet_limit < 4 * YEAR
    (raised,) = watch.quiet(31)
    assert raised.mean_after > raised.mean_before
    assert watch.quiet_limit == math.inf
    assert watch.update(50 * YEAR, 32) == ()
    assert (watch.alarmed, watch.statistic) == (True, 0)


@pytest.mark.parametrize("options", KINDS)
def test_long_quiet_spell_clears_a_rate_up_alarm(options):
    watch, _ = fed("shorter", levels((MEAN, 20), (DAY, 200)), **options)
    assert MEAN / 2 < watch.quiet_limit < YEAR
    assert watch.quiet(221) == (Recovered(221),)
    assert watch.quiet_limit == math.inf
    assert watch.update(YEAR, 222) == ()
    assert not watch.alarmed


# On ranks, no single term of the trend's sum gets far enough; it relies on the rule for a very long spell.
@pytest.mark.parametrize("options", [kind for kind in KINDS if kind != {"method": "linear_trend"}])
@pytest.mark.parametrize("direction", ["shorter", "longer"])
def test_quiet_limit_decides_only_what_the_whole_value_would(direction, options, monkeypatch):
    monkeypatch.setattr(
        "radiowatch_stats.changepoint.watch._SPELL_SHARE", 1e-300
    )  # no very long spell counts
    monkeypatch.setattr("radiowatch_stats.changepoint.watch._RECOVERY_RARITY", 1e300)
    watch, checked = Watch(direction, budget=Budget(observations=30), **options), 0
    times = (draw("whole days", (10, 2, 40), seed=6) * [[1], [5]]).ravel().tolist()
    for at, time in enumerate(times, 1):
        if watch.quiet_limit < 1000 * YEAR:
            changes = copy.deepcopy(watch).update(watch.quiet_limit * (1 + 1e-9), at)
            checked += 1
            assert [type(change) for change in changes] == [Recovered if direction == "shorter" else Raised]
        watch.update(time, at)
    assert checked


@settings(max_examples=150)
@given(
    st.sampled_from(KINDS),
    st.sampled_from(["shorter", "longer"]),
    st.sampled_from([1.1, 2, 20]),
    st.sampled_from([Budget(observations=10), BUDGET, Budget(seconds=1e-3), Budget(seconds=1e15)]),
    st.lists(st.tuples(st.sampled_from([0, 1e-6, 1, MEAN, 1e18]) | st.floats(0, 1e9), st.integers(1, 12))),
)
def test_extreme_streams_give_finite_figures_and_survive_pickling(options, direction, factor, budget, runs):
    watch = Watch(direction, budget=budget, factor=factor, **options)
    times = [time for time, count in runs for _ in range(count)]
    for change in follow(watch, times):
        if isinstance(change, Raised):
            assert change.onset < change.at
            assert 0 <= change.mean_before + change.mean_after + change.statistic < math.inf
    assert math.isfinite(watch.statistic + watch.threshold)
    assert watch.quiet_limit > 0
    restored = pickle.loads(pickle.dumps(watch))
    assert list(follow(restored, times)) == list(follow(watch, times))


def bytes_when_alarmed(direction, after):
    times, budget = levels((MEAN, 200), (after, 200)), Budget(seconds=500 * MEAN)
    tracemalloc.start()
    watches = [Watch(direction, budget=budget) for _ in range(20)]
    for watch in watches:
        for at, time in enumerate(times):
            watch.update(time, 10**15 + at)
    size = tracemalloc.get_traced_memory()[0] / len(watches)
    tracemalloc.stop()
    assert watches[0].alarmed
    return size


def test_alarmed_watches_with_full_windows_take_3_kb_each():
    longer = bytes_when_alarmed("longer", MEAN * 5)
    assert longer < 3000
    assert longer + bytes_when_alarmed("shorter", MEAN / 5) < 6000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Budget(), "exactly one"),
        (lambda: Budget(observations=500, seconds=1), "exactly one"),
        (lambda: Budget(observations=2), "from 10"),
        (lambda: Budget(seconds=math.nan), "positive"),
        (lambda: Watch("up", budget=BUDGET), "direction"),
        (lambda: Watch("shorter", budget=BUDGET, method="ewma"), "unknown method"),
        (lambda: Watch("shorter", budget=BUDGET, factor=1), "factor"),
        (lambda: Watch("shorter", budget=BUDGET, baseline=0), "baseline"),
        (lambda: Watch("shorter", budget=BUDGET, method="rank_cusum", baseline=1), "declared baseline"),
        (lambda: Watch("shorter", budget=BUDGET).update(-1, 1), "duration"),
        (lambda: Watch("shorter", budget=BUDGET).update(math.nan, 1), "duration"),
    ],
)
def test_impossible_settings_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_import_leaves_the_slow_scipy_stats_unloaded():
    code = "import sys, radiowatch_stats.changepoint; print('scipy.stats' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
