import textwrap

import pytest

from radiowatch.config.repair_model import EXAMPLE, load_repair_model, read_repair_description
from radiowatch.model.errors import RadiowatchError
from tests.support.commands import radiowatch

SMALL = """\
objects:
  board:
    probability: 0.6
    search:
      final_check: {duration: 20s}
      elements:
        a: {probability: 0.25, check: {duration: 10s}, replacement: {duration: 100s, cost: 8}}
        b: {probability: 0.75, inputs: [a], replacement: {duration: 5m, labour_hours: 2}}
      program: {check: a, good: b, bad: a}
  twin:
    probability: 0.4
    like: {object: board, duration_factor: 2}
"""


@pytest.fixture
def written(tmp_path):
    def write(text, *changes):
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "unit.yaml").write_text(text, encoding="utf-8")
        return tmp_path / "unit.yaml"

    return write


def test_a_description_gives_seconds_money_and_hours(written):
    found, notices = load_repair_model(written(SMALL))
    assert (found.duration.mean, found.cost.mean, found.labour.mean) == pytest.approx((280 * 1.4, 2, 1.5))
    assert notices == []


def test_relative_failure_rates_become_probabilities_without_a_notice(written):
    changes = [
        ("probability: 0.6", "relative_failure_rate: 3"),
        ("probability: 0.4", "relative_failure_rate: 2"),
    ]
    assert load_repair_model(written(SMALL, *changes)) == load_repair_model(written(SMALL))


def test_each_quantity_can_have_its_own_probability_and_scatter(written):
    settings = "method: normal\nexceed_probability: {cost: 0.5}\n"
    settings += "localization: {duration: 1h}\nscatter: {duration: 0}\n"
    found, _ = load_repair_model(written(SMALL + settings))
    plain, _ = load_repair_model(written(SMALL))
    assert found.cost.threshold == pytest.approx(found.cost.mean)
    assert found.duration.threshold == pytest.approx(3600 + 392 + 2.326348 * plain.duration.deviation)


def test_the_examples_twelve_published_probabilities_are_rescaled_with_a_notice():
    published = [0.023, 0.047, 0.052, 0.059, 0.055, 0.058, 0.124, 0.082, 0.231, 0.111, 0.12, 0.028]
    elements = read_repair_description(EXAMPLE).searched["receiver_board"].model.elements.values()
    assert [element.probability * 0.99 for element in elements] == pytest.approx(published)
    (notice,) = load_repair_model(EXAMPLE)[1]
    assert "objects.receiver_board.search.elements: the probabilities sum to 0.99" in notice


@pytest.mark.parametrize(
    ("old", "new", "place", "problem"),
    [
        ("0.75", "0.5", r"line \d+: objects.board.search.elements", "sum to 0.75, and must sum to 1"),
        ("0.75", "75", "line 8: objects.board.search.elements.b.probability", "at most 1"),
        ("0.75", "0,75", "line 8: objects.board.search.elements.b", "unknown key '75'"),
        ("0.4", "0.1", r"line \d+: objects", "sum to 0.7"),
        ("5m", "5", "line 8: objects.board.search.elements.b.replacement.duration", "give a unit"),
        ("[a]", "[c]", "line 8: objects.board.search.elements.b.inputs", "'c' is not an element"),
        (
            "good: b, bad: a",
            "good: a, bad: b",
            "line 9: objects.board.search.program",
            "the program blames 'b'",
        ),
        ("check: a,", "check: b,", "line 9: objects.board.search.program", "that element has no check"),
        ("object: board", "object: bord", "line 12: objects.twin.like.object", "did you mean 'board'?"),
        ("probability: 0.4", "relative_failure_rate: 1", r"line \d+: objects", "give all of them"),
        ("    probability: 0.4\n", "", "line 11: objects.twin", "give either"),
        ("    like:", "    #", "line 11: objects.twin", "exactly one of"),
        ("objects:", "exceed_probability: 0.95\nobjects:", "line 1: exceed_probability", "at most 0.5"),
    ],
)
def test_a_fault_is_reported_with_its_line_and_key(written, old, new, place, problem):
    with pytest.raises(RadiowatchError, match=f"unit.yaml {place}: ") as caught:
        load_repair_model(written(SMALL, (old, new)))
    assert problem in str(caught.value)


def test_command_gives_json_and_keeps_the_notice_off_standard_output():
    result = radiowatch("model", "repair", "--example", "--format", "json")
    report, (model, _) = result.json(), load_repair_model(EXAMPLE)
    assert report["duration_seconds"]["threshold"] == model.duration.threshold
    assert report["labour_hours"]["deviation"] == model.labour.deviation
    assert report["correct_diagnosis"]["mean"] == model.correct_diagnosis.mean
    assert len(report["objects"][0]["correct_diagnosis"]) == 12
    assert "sum to 0.99" in result.err


def test_printed_example_with_the_printed_program_gives_the_same_result(written):
    table = radiowatch("model", "repair", "--example").out
    program = textwrap.indent(table[table.index("program:") :], " " * 6)
    text = radiowatch("model", "repair", "--print-example").out
    path = written(text, ("      elements:\n", f"{program}      elements:\n"))
    assert radiowatch("model", "repair", path).out == table


def test_command_draws_equipment_with_and_without_a_search(written, tmp_path):
    spared = "objects: {$a^$: {probability: 1, spare: {replacement: &t {duration: 1h}, final_check: *t}}}"
    for text, searched in ((SMALL, True), (spared, False)):
        assert radiowatch("model", "repair", written(text), "--plot", tmp_path / "a.svg").status == 0
        assert ("correct diagnosis" in (tmp_path / "a.svg").read_text(encoding="utf-8")) == searched


@pytest.mark.parametrize(("arguments", "message"), [([], "give one of"), (["absent.yaml"], "cannot read")])
def test_command_without_a_description_gets_a_plain_message(arguments, message):
    result = radiowatch("model", "repair", *arguments)
    assert result.status == 2
    assert message in result.err
