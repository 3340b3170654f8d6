import pytest
from hypothesis import given
from hypothesis import strategies as st

from radiowatch_stats.repair import Check, DiagnosedObject, DiagnosticModel, Effort, Element, generate_program

WORK = Effort(60, 1, 1)


def chain(probabilities, durations=None):
    """Elements a, b, c... in series."""
    names = "abcdefgh"
    return DiagnosticModel(
        {
            names[i]: Element(share, WORK, Effort(durations[i]) if durations else WORK, tuple(names[:i][-1:]))
            for i, share in enumerate(probabilities)
        }
    )


def test_equal_elements_in_series_are_searched_by_halving():
    assert generate_program(chain([0.25] * 4)) == Check("b", Check("c", "d", "c"), Check("a", "b", "a"))


def test_a_likely_element_is_isolated_first():
    assert generate_program(chain([0.7, 0.1, 0.1, 0.1])).check == "a"


def test_a_slow_check_is_put_off():
    assert generate_program(chain([0.25] * 4, durations=[90, 3600, 60, 60])).check == "c"


@given(
    st.lists(st.tuples(st.integers(0, 5), st.sets(st.integers(0, 11), max_size=3)), min_size=1, max_size=12)
)
def test_generated_program_finds_every_failure_in_any_circuit_without_loops(circuit):
    weights = [1, *(weight for weight, _ in circuit[1:])]
    inputs = [[source for source in sources if source < i] for i, (_, sources) in enumerate(circuit)]
    elements = {
        str(i): Element(weight / sum(weights), WORK, WORK, tuple(map(str, inputs[i])))
        for i, weight in enumerate(weights)
    }

    def is_bad(output, failed):
        return output == failed or any(is_bad(source, failed) for source in inputs[output])

    program = generate_program(DiagnosticModel(elements))
    for failed in range(len(circuit)):
        step = program
        while isinstance(step, Check):
            step = step.bad if is_bad(int(step.check), failed) else step.good
        assert step == str(failed)


def test_correct_diagnosis_is_the_product_of_true_readings():
    searched = DiagnosedObject(chain([0.25] * 4), WORK, false_reject=0.01, false_accept=0.02)
    expected = {"a": 0.98 * 0.98, "b": 0.98 * 0.99, "c": 0.99 * 0.98, "d": 0.99 * 0.99}
    assert searched.correct_diagnosis == pytest.approx(expected)


def test_a_repeated_check_makes_a_false_reject_rarer():
    program = Check("a", good="b", bad=Check("a", good="b", bad="a"))
    searched = DiagnosedObject(chain([0.5, 0.5]), WORK, program, false_reject=0.1)
    assert searched.correct_diagnosis == pytest.approx({"a": 1, "b": 0.99})


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (Check("a", good="a", bad="b"), "when 'a' fails and every check reads true, the program blames 'b'"),
        (Check("z", good="b", bad="a"), "names 'z', which is not an element"),
        ("a", "when 'b' fails"),
    ],
)
def test_a_wrong_program_is_refused(program, message):
    with pytest.raises(ValueError, match=message):
        DiagnosedObject(chain([0.5, 0.5]), WORK, program)


def test_a_program_past_the_limit_is_refused():
    program = "a"
    for _ in range(60):
        program = Check("a", program, program)
    with pytest.raises(ValueError, match="limit of 200 checks"):
        DiagnosedObject(chain([1]), WORK, program)


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        ({"a": Element(0.5, WORK, WORK, ("b",)), "b": Element(0.5, WORK, WORK, ("a",))}, "feedback loop"),
        ({"a": Element(0.5, WORK), "b": Element(0.5, WORK, WORK, ("a",))}, "no check tells"),
        ({"a": Element(1, WORK, WORK, ("z",))}, "the input 'z' of 'a'"),
        ({"a": Element(0.9, WORK)}, "sum to 0.9, not 1"),
        ({"a": Element(1, Effort(-1))}, "the duration of replacing 'a'"),
        ({str(i): Element(1 / 101, WORK, WORK) for i in range(101)}, "from 1 to 100 elements"),
    ],
)
def test_an_impossible_model_is_refused(elements, message):
    with pytest.raises(ValueError, match=message):
        DiagnosticModel(elements)
