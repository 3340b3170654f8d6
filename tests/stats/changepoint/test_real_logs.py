import csv
from collections import defaultdict

import numpy as np
import pytest

from benchmarks.detectors_streams import follow
from radiowatch_stats.changepoint import Budget, Raised, Watch, laplace_statistic, laplace_trend


def rows(path):
    return list(csv.reader(path.read_text().splitlines()))[1:]


def engine(path):
    """An engine's failure times and its end of observation, in hours."""
    records = [(float(time) * 1000, event) for _, time, event in rows(path)]
    return np.array([time for time, event in records if event not in ("Start", "End")]), records[-1][0]


def changes(hours):
    return list(follow(Watch("shorter", budget=Budget(observations=500)), [3600.0 * each for each in hours]))


def test_halfbeak_alarms_by_21000_hours(real_data):
    failures, _ = engine(real_data / "halfbeak.csv")
    raised = changes(np.diff(failures, prepend=0))[0]
    assert isinstance(raised, Raised)
    assert failures[raised.at - 1] <= 21_000
    assert 15_000 < failures[raised.onset - 1] < 19_500


def test_grampus_and_the_aircraft_do_not_alarm(real_data):
    streams = defaultdict(list, grampus=np.diff(engine(real_data / "grampus.csv")[0], prepend=0))
    for aircraft, hours in rows(real_data / "proschan.csv"):
        streams[aircraft].append(float(hours))
    assert [changes(hours) for hours in streams.values()] == [[]] * 14


@pytest.mark.parametrize(("name", "published"), [("halfbeak", 7.60), ("grampus", 0.40)])
def test_laplace_statistic_matches_the_published_value(real_data, name, published):
    failures, end = engine(real_data / f"{name}.csv")
    assert laplace_trend(np.diff(failures, prepend=0), end - failures[-1]) == pytest.approx(
        published, abs=0.005
    )
    assert laplace_statistic(len(failures), failures.sum(), end) == pytest.approx(published, abs=0.005)
