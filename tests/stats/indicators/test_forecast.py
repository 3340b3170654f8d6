import math

import numpy as np
import pytest

from benchmarks.coverage import forecast_coverage, weibull
from radiowatch_stats.indicators import forecast_crossing

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

# A rate that rises from 0.001 to 0.007 over 16,000 s, with each failure where it is expected.
SLOPE = 0.006 / 16_000
AGES = (np.sqrt(0.001**2 + 2 * SLOPE * (np.arange(64) + 0.5)) - 0.001) / SLOPE
RISING = np.diff(AGES, prepend=0), 16_000 - AGES[-1]


@pytest.mark.parametrize(("indicator", "lost"), [("utilization", 0.2 + 0.05), ("availability", 0.05)])
def test_the_estimate_is_the_calendar_time_until_the_rate_reaches_the_limit(indicator, lost):
    crossing = forecast_crossing(*RISING, 5, 0.2, 1 / (1 + lost), indicator=indicator)
    operating = (0.01 - 0.007) / SLOPE
    assert crossing.estimate == pytest.approx(operating * (1 + 0.2 + 5 * 0.0085), rel=0.01)
    assert 0 < crossing.earliest < crossing.estimate < crossing.latest < math.inf


def test_a_higher_confidence_widens_the_interval():
    narrow, wide = (forecast_crossing(*RISING, 5, 0, 0.94, confidence) for confidence in (0.5, 0.95))
    assert wide.earliest < narrow.earliest < narrow.latest < wide.latest


def test_a_limit_already_passed_gives_zero():
    assert forecast_crossing(*RISING, 5, 0.2, 0.9) == (0, 0, 0)


def test_repairs_that_take_no_time_never_reach_the_limit():
    assert forecast_crossing(*RISING, 0, 0.01, 0.9) == (math.inf,) * 3


@pytest.mark.parametrize(
    ("up_times", "open_spell"),
    [
        ([], 5),
        ([900, 9, 1, 1, 1, 1, 1], 1),
        ([0] * 20, 0),
        ([100] * 64, 50),
        (RISING[0][::-1], 0),
        (RISING[0], 1e5),
    ],
)
def test_few_steady_improving_or_long_past_failures_give_no_forecast(up_times, open_spell):
    assert forecast_crossing(up_times, open_spell, 5, 0, 0.95) is None


@pytest.mark.parametrize(("failures", "rise"), [(64, 4), (64, 10), (24, 10)])
def test_the_interval_covers_the_true_crossing(failures, rise):
    given, covered = forecast_coverage(failures, rise, 1500)
    assert given > 0.4
    assert 0.87 <= covered <= 0.96


@pytest.mark.parametrize("up", [weibull(1), weibull(0.6)])
def test_a_steady_item_seldom_gets_a_forecast_even_if_it_fails_in_bursts(up):
    assert forecast_coverage(64, 1, 2000, up)[0] < 0.02


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"up_times": [1, -1]}, "operating time"),
        ({"open_spell": math.nan}, "operating time"),
        ({"mttr": -1}, "MTTR"),
        ({"limit": 99.9}, "limit"),
        ({"indicator": "mtbf"}, "indicator"),
    ],
)
def test_impossible_arguments_are_refused(change, message):
    arguments = {"up_times": [1], "open_spell": 0, "mttr": 1, "maintenance_share": 0, "limit": 0.9}
    with pytest.raises(ValueError, match=message):
        forecast_crossing(**arguments | change)
