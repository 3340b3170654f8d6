import pickle
import random
import re
import time

import pytest

from radiowatch.model.patterns import search
from radiowatch.model.patterns.search import SlowPatternError, is_found
from tests.support.sizes import size

SENTENCE = "The transmitter lost its output after the storm and came back when it was reset"
# Letters with odd cases, digits and spaces beyond ASCII, a combining accent, an emoji and half a character.
CHARACTERS = "aAbkKKsſiIİıяЯїЇσςΣß1٣²_-. \n\x1c\xa0\u0301📡\udc80"
PIECES = [
    *map(re.escape, CHARACTERS),
    *[".", " ", r"\w", r"\W", r"\d", r"\D", r"\s", r"\S", "a{,2}", "b{e}"],
    *["[a-k]", "[^a-k]", "[а-я]", r"[^\W\d]", "[^я]", r"[\s.]", r"[^\s\S]", "[[:alpha:]]"],
]
ANCHORS = ["^", "$", r"\A", r"\Z", r"\b", r"\B"]
COUNTS = ["*", "+", "?", "*?", "+?", "{2}", "{1,3}"]
GROUPS = ["({})", "(?:{})", "(?-i:{})", "(?s:{})", "(?m:{})"]
BEYOND_RE2 = ["(?={})", "(?!{})", "(?>{})", r"(?<=\w){}", "(?<![ая]){}", r"\w++{}", "(?:(?!)|{})"]


def random_pattern(rng, groups, depth=2):
    def part():
        if rng.random() < 0.2:
            return rng.choice(ANCHORS)
        if depth and rng.random() < 0.3:
            inside = "|".join(random_pattern(rng, groups, depth - 1) for _ in range(rng.randint(1, 2)))
            return f"(?:{rng.choice(groups).format(inside)})" + rng.choice(["", *COUNTS])
        piece = rng.choice(PIECES)
        return f"(?:{piece}){rng.choice(COUNTS)}" if rng.random() < 0.3 else piece

    return "".join(part() for _ in range(rng.randint(1, 3)))


@pytest.mark.filterwarnings("ignore:Possible nested set")
@pytest.mark.parametrize("groups", [GROUPS, GROUPS + BEYOND_RE2], ids=["regular", "with lookarounds"])
def test_random_patterns_mean_what_they_do_in_re(groups):
    rng, answers = random.Random(1), []
    for _ in range(size(quick=300, full=3000)):
        pattern = rng.choice(["", "", "", "(?a)", "(?x)", "(?m)"]) + random_pattern(rng, groups)
        for _ in range(15):
            text = "".join(rng.choices(rng.sample(CHARACTERS, 4), k=rng.randrange(7)))
            answers.append(bool(re.search(pattern, text, re.IGNORECASE)))
            assert is_found(pattern, text) == answers[-1], (pattern, text)
    assert 0.1 < sum(answers) / len(answers) < 0.9


@pytest.mark.parametrize(
    ("pattern", "found_in", "not_in"),
    [
        (r"\bто\b", "Планове ТО-2", "автомат"),
        (r"^відмов\w+$", "ВІДМОВА\n", "відмова\n\n"),
        (r"(?x) power \s loss  # of the mains", "Power loss", "powerloss"),
        (r"(?<!un)planned", "Planned", "UNPLANNED"),
        (r"\b(?P<word>\w+) (?P=word)\b", "Збій збій", "збій збійний"),
        (r"(?-i:(\w)\1)", "aa", "aA"),
        (r"^(<)?tx(?(1)>|!)", "<TX>", "<TX!"),
        (r"^x{1500}$", "x" * 1500, "x" * 1499),
        (r"\N{EM DASH}\U0010ffff", "—\U0010ffff", "—\U0010fffe"),
    ],
    ids=range(9),
)
def test_syntax_that_re2_lacks_or_reads_differently_keeps_its_meaning(pattern, found_in, not_in):
    assert (is_found(pattern, found_in), is_found(pattern, not_in)) == (True, False)


@pytest.mark.parametrize("pattern", [r"(\w+ ?)+ fault", r"\b(\w+\s?)+ fault\b", r"^(\w|\w\w| )+ fault$"])
@pytest.mark.parametrize("text", [SENTENCE, "передавач втратив потужність " * 68 + "знову"], ids=["en", "uk"])
def test_nested_repeats_are_answered_with_no_time_limit(pattern, text, monkeypatch):
    monkeypatch.delattr(search, "_TimeLimited")
    assert (is_found(pattern, text), is_found(pattern, text + " fault")) == (False, True)


def test_slow_lookahead_is_an_error_that_names_pattern_and_text_and_quick_texts_still_get_answers():
    pattern = "(?=(a|aa)+$)a"
    with pytest.raises(SlowPatternError, match=re.escape(f"{pattern!r} takes too long on 'aaaa")) as raised:
        is_found(pattern, "a" * 80 + "!")
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)
    assert (is_found(pattern, "aaa"), is_found(pattern, "aaa!")) == (True, False)


@pytest.mark.parametrize("length", [22, 80], ids=["each under the limit", "each over it"])
def test_many_slow_texts_share_one_limit(length):
    start, given_up = time.thread_time(), 0
    for number in range(300):
        try:
            assert not is_found(f"(?=(a|aa)+$)a|x{length}", "a" * length + f"!{number}")
        except SlowPatternError:
            given_up += 1
    assert given_up
    assert time.thread_time() - start < 2  # the reserve and 300 allowances make 1.1 s


def test_ordinary_lookaheads_never_use_up_the_limit():
    assert not any(is_found("(?=.*storm)(?=.*mains)", f"{SENTENCE * 3} {number}") for number in range(1000))


def test_counts_that_would_fill_the_memory_are_given_up():
    with pytest.raises(SlowPatternError):
        is_found("tx|((a{1000}){1000}){1000}", "rx")
