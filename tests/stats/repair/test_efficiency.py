import math
import pickle
import random

import numpy as np
import pytest
from scipy import stats

from radiowatch.config.repair_model import EXAMPLE, read_repair_description
from radiowatch_stats.repair import (
    Check,
    DiagnosedObject,
    DiagnosticModel,
    Effort,
    Element,
    SimilarObject,
    SparedObject,
    repair_efficiency,
)

PAIR = DiagnosticModel(
    {
        "a": Element(0.25, replacement=Effort(100, 10, 1), check=Effort(10, 1, 0.1)),
        "b": Element(0.75, replacement=Effort(300, 50, 2), inputs=("a",)),
    }
)
FINAL = Effort(20, 2, 0.2)
SPARED = SparedObject(Effort(80, 8, 0.8), FINAL, purchase=Effort(200, 100, 1), delivery=Effort(800, 20))


def moments(values, shares):
    mean = np.average(values, weights=shares)
    return mean, math.sqrt(np.average((np.array(values) - mean) ** 2, weights=shares))


def pair(indicator):
    return indicator.mean, indicator.deviation


def test_without_errors_the_moments_are_those_of_one_route_for_each_element():
    found = repair_efficiency({"unit": (1, DiagnosedObject(PAIR, FINAL))})
    assert pair(found.duration) == pytest.approx(moments([130, 330], [0.25, 0.75]))
    assert pair(found.cost) == pytest.approx(moments([13, 53], [0.25, 0.75]))
    assert pair(found.labour) == pytest.approx(moments([1.3, 2.3], [0.25, 0.75]))


def test_errors_add_the_wrong_attempt_as_enumerated_by_hand():
    unit = DiagnosedObject(PAIR, FINAL, false_reject=0.1, false_accept=0.2)
    found = repair_efficiency({"unit": (1, unit)})
    shares = [0.25 * 0.8, 0.25 * 0.2, 0.75 * 0.9, 0.75 * 0.1]
    assert pair(found.duration) == pytest.approx(moments([130, 330 + 130, 330, 130 + 330], shares))
    assert found.correct_diagnosis.distribution == ((0.8, 0.25), (0.9, 0.75))
    assert pair(found.correct_diagnosis) == pytest.approx(moments([0.8, 0.9], [0.25, 0.75]))


@pytest.mark.parametrize(
    ("aim", "threshold", "share"), [(0.125, 330, 0.125), (0.12, 460, 0), (0.5, 330, 0.125)]
)
def test_threshold_is_the_least_outcome_passed_no_more_often_than_asked(aim, threshold, share):
    unit = DiagnosedObject(PAIR, FINAL, false_reject=0.1, false_accept=0.2)
    found = repair_efficiency({"unit": (1, unit)}, exceed_probability=Effort(aim, aim, aim)).duration
    assert (found.threshold, found.exceed_probability) == (threshold, pytest.approx(share))


def test_a_similar_object_scales_the_mean_and_deviation_of_its_base():
    base = DiagnosedObject(PAIR, FINAL)
    objects = {"base": (0.5, base), "like": (0.5, SimilarObject(base, Effort(2, 3, 0.5)))}
    first, second = repair_efficiency(objects).objects
    assert second.mean == pytest.approx(np.multiply(first.mean, [2, 3, 0.5]))
    assert second.deviation == pytest.approx(np.multiply(first.deviation, [2, 3, 0.5]))


def test_a_spared_object_has_the_published_defaults():
    found = repair_efficiency({"unit": (1, SPARED)}, method="normal")
    assert pair(found.duration) == pytest.approx((100 + 0.05 * 1000, 0.1 * 150))
    assert pair(found.cost) == pytest.approx((10 + 0.05 * 120, 0.15 * 16))
    assert pair(found.labour) == pytest.approx((1 + 0.05 * 1, 0.15 * 1.05))
    assert found.correct_diagnosis is None


def test_the_normal_threshold_is_passed_by_every_wait_for_a_spare_and_the_exact_one_is_not():
    normal, exact = (repair_efficiency({"unit": (1, SPARED)}, method=m).duration for m in ("normal", "exact"))
    assert (normal.threshold, normal.exceed_probability) == pytest.approx((150 + 2.326348 * 15, 0.05))
    assert (exact.threshold, exact.exceed_probability) == pytest.approx(
        (stats.norm.isf(0.2, 1100, 110), 0.01)
    )


def test_only_the_paper_method_leaves_out_the_variance_between_objects():
    objects = {name: (0.5, SparedObject(Effort(time), Effort())) for name, time in (("a", 100), ("b", 300))}
    within = 0.5 * 10**2 + 0.5 * 30**2 + 5**2
    for method, variance in (("paper", within), ("normal", within + 100**2), ("exact", within + 100**2)):
        found = repair_efficiency(objects, Effort(50), method=method)
        assert pair(found.duration) == pytest.approx((250, math.sqrt(variance)))
    assert repair_efficiency(objects, Effort(50)) == found


@pytest.fixture(scope="module")
def receiver():
    return read_repair_description(EXAMPLE)


def test_checks_without_errors_always_diagnose_correctly(receiver):
    unit = DiagnosedObject(receiver.searched["receiver_board"].model, FINAL)
    found = repair_efficiency({"unit": (1, unit)}).correct_diagnosis
    assert (found.mean, found.deviation, found.distribution) == (1, 0, ((1, 1),))


def test_result_survives_pickling(receiver):
    assert pickle.loads(pickle.dumps(receiver.efficiency)) == receiver.efficiency


def simulated_search(board, dice):
    """One repair of the example's board: its totals, the failed element, and whether it was found at once."""
    elements = board.model.elements
    (failed,) = dice.choices(list(elements), [element.probability for element in elements.values()])

    def is_bad(name):
        return name == failed or any(map(is_bad, elements[name].inputs))

    steps = []
    for false_reject, false_accept in ((0.01, 0.02), (0, 0)):
        step = board.program
        while isinstance(step, Check):
            steps.append(elements[step.check].check)
            reads_bad = dice.random() < (1 - false_accept if is_bad(step.check) else false_reject)
            step = step.bad if reads_bad else step.good
        steps += [elements[step].replacement, (900, 12, 0.25)]
        if step == failed:
            return [sum(column) for column in zip(*steps, strict=True)], failed, bool(false_reject)
    raise AssertionError("a search without errors blamed the wrong element")


def test_example_agrees_with_a_step_by_step_simulation(receiver):
    board, runs, draws = receiver.searched["receiver_board"], 60_000, np.random.default_rng(3)
    dice = random.Random(3)
    searches, failed, right = map(
        np.array, zip(*(simulated_search(board, dice) for _ in range(runs)), strict=True)
    )

    def scattered(means):
        return means * draws.normal(1, [0.1, 0.15, 0.15], (runs, 3))

    swaps = scattered([1500, 168, 0.42] + (draws.random((runs, 1)) > 0.95) * np.array([18000, 100, 1]))
    which = draws.choice(3, (runs, 1), p=[0.55, 0.15, 0.3])
    totals = scattered([600, 8, 0.17]) + np.choose(which, [searches, searches * [0.8, 1.3, 0.8], swaps])

    model = receiver.efficiency
    for indicator, values in zip((model.duration, model.cost, model.labour), totals.T, strict=True):
        assert indicator.mean == pytest.approx(values.mean(), abs=3 * values.std() / math.sqrt(runs))
        assert indicator.deviation == pytest.approx(values.std(), rel=0.03)
        assert np.mean(values > indicator.threshold) == pytest.approx(0.01, abs=0.0013)

    assert model.correct_diagnosis.mean == pytest.approx(right.mean(), abs=0.003)
    for name, chance in board.correct_diagnosis.items():
        assert stats.binomtest(right[failed == name].sum(), np.sum(failed == name), chance).pvalue > 0.001
    values, shares = np.transpose(model.correct_diagnosis.distribution)
    chances = np.array(list(map(board.correct_diagnosis.get, failed)))
    assert shares.sum() == pytest.approx(1)
    assert (
        stats.chisquare([np.isclose(chances, value).sum() for value in values], runs * shares).pvalue > 0.01
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"objects": {}}, "from 1 to 100 objects"),
        ({"objects": {"a": (0.5, SPARED)}}, "sum to 0.5"),
        ({"localization": Effort(math.nan)}, "the duration of finding the failed object"),
        ({"scatter": Effort(10, 15, 15)}, "scatter"),
        ({"exceed_probability": Effort(0.95, 0.95, 0.95)}, "probability of exceeding"),
        ({"method": "gauss"}, "unknown method"),
    ],
)
def test_impossible_parameters_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        repair_efficiency(**{"objects": {"a": (1, SPARED)}} | changes)
