import numpy as np
import pytest

from radiowatch_stats.indicators import demonstrate_mtbf


@pytest.mark.parametrize(("failures", "hours"), [(0, 9210), (1, 15_559), (2, 21_289)])
def test_hours_that_show_4000_at_90_percent(failures, hours):
    assert round(demonstrate_mtbf(4000, failures, 0).seconds_needed) == hours
    assert demonstrate_mtbf(4000, failures, hours - 1).verdict == "not_yet"
    assert demonstrate_mtbf(4000, failures, hours + 1) == ("shown", pytest.approx(4000, abs=1), 0)


@pytest.mark.parametrize("verdict", ["shown", "failed"])
def test_equipment_exactly_at_the_requirement_gets_either_verdict_at_most_one_time_in_ten(verdict):
    counts = np.random.default_rng(1).poisson(100, 5000)
    share = np.mean([demonstrate_mtbf(1, int(count), 100).verdict == verdict for count in counts])
    assert 0.07 < share < 0.11


@pytest.mark.parametrize("arguments", [(0, 1, 1), (1, -1, 1), (1, 1, float("nan")), (1, 1, 1, 90)])
def test_nonsense_is_refused(arguments):
    with pytest.raises(ValueError, match="must"):
        demonstrate_mtbf(*arguments)
