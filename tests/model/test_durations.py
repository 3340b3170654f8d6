"""One table of spellings, through every kind of place that takes a duration."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from radiowatch.config.loading import load_config
from radiowatch.config.window_names import window_extent
from radiowatch.model.durations import exact_duration, parse_duration
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import SECOND
from tests.ingest.files.reading import read_path
from tests.support.commands import radiowatch

YEAR = 365 * 86400
SPELLINGS = {
    "30min": 1800,
    "30m": 1800,
    "45 Seconds": 45,
    "2 hours": 7200,
    "2H": 7200,
    "1.5h": 5400,
    "1h30m": 5400,
    "1h 30min": 5400,
    "PT90M": 5400,
    "P1DT2H": 93600,
    "1e3s": 1000,
    "2 weeks": 14 * 86400,
    "1y": YEAR,
    "1 year": YEAR,
    "P1Y": YEAR,
}


def configured(folder, text):
    path = folder / "config.yaml"
    path.write_text(text, encoding="utf-8")
    return load_config(path, print)


def calculated(field, *arguments):
    result = radiowatch("model", *arguments, "--format", "json")
    if result.status:
        raise RadiowatchError(result.err)
    return result.json()[field]


def last_record(folder, text, **options):
    path = folder / "log.csv"
    path.write_text(text, encoding="utf-8")
    reading = read_path(path, **options)
    if reading.refusals:
        raise RadiowatchError(reading.refusals[0].reason)
    return reading.records[-1]


def setting(text, folder):
    return configured(folder, f"merge_gap: {text}").merge_gap


def window_name(text, _):
    return window_extent(text)[1]


def flag(text, _):
    return calculated("mttf_seconds", "dn", "--cv", 0.8, "--mttf", text)


def list_of_ages(text, _):
    def estimate(age):
        return calculated("mttf_seconds", "dn", "--cv", 0.8, "--items", 9, "--failures", age)

    return estimate(text) / estimate("1s")


def duration_cell(text, folder):
    outage = last_record(folder, f"item;start;duration\nA;2020-03-01 10:00;{text}\n")
    return (outage.end - outage.time) / SECOND


def interval_cell(text, folder):
    return last_record(folder, f"item;time between failures\nA;{text}\n").time / SECOND


def operating_time_cell(text, folder):
    return last_record(folder, f"item;age\nA;{text}\n", columns={"time": "age"}, time_unit="h").time / SECOND


def duration_unit(text, folder):
    outage = last_record(folder, "item;start;duration\nA;2020-03-01 10:00;1\n", duration_unit=text)
    return (outage.end - outage.time) / SECOND


def time_unit(text, folder):
    return last_record(folder, "item;operating time\nA;1\n", time_unit=text).time / SECOND


SETTINGS = [setting, window_name, flag, list_of_ages]
CELLS = [duration_cell, interval_cell, operating_time_cell]
UNIT_OPTIONS = [duration_unit, time_unit]


@pytest.mark.parametrize("place", SETTINGS + CELLS + UNIT_OPTIONS)
def test_every_spelling_has_the_same_value_everywhere(place, tmp_path):
    assert {text: place(text, tmp_path) for text in SPELLINGS} == pytest.approx(SPELLINGS)


@pytest.mark.parametrize("place", SETTINGS + CELLS + UNIT_OPTIONS)
@pytest.mark.parametrize("text", ["1 month", "P1M", "1 year 6m", "1h30", "-5h"])
def test_months_and_broken_spellings_are_refused_everywhere(place, text, tmp_path):
    with pytest.raises((RadiowatchError, ValueError), match=text):
        place(text, tmp_path)


@pytest.mark.parametrize("place", SETTINGS)
@pytest.mark.parametrize("text", ["1M", "1,5h", "1,500h", "PT1,5H", "1 год", "1:30", "90"])
def test_a_setting_refuses_what_only_a_log_gives_a_meaning(place, text, tmp_path):
    with pytest.raises((RadiowatchError, ValueError), match=r"not a duration|no window"):
        place(text, tmp_path)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("45M", 2700),
        ("1H 5M", 3900),
        ("1,5h", 5400),
        ("1 год", 3600),
        ("1 h., 30 m.", 5400),
        ("1 day, 0:00:15.125", 86415.125),
    ],
)
def test_a_cell_may_be_written_as_logs_are(text, seconds, tmp_path):
    assert duration_cell(text, tmp_path) == seconds


@pytest.mark.parametrize("text", ["1M", "2M 5d 1h", "1y 3M"])
def test_a_capital_m_that_may_be_months_is_refused_in_a_cell(text, tmp_path):
    with pytest.raises(RadiowatchError, match="may count months"):
        duration_cell(text, tmp_path)


@pytest.mark.parametrize("text", ["2010h 2580h", "2010 Hours 2580 Hours", "2y 300d", "2h 90min", "20 ч 25 ч"])
def test_ages_with_no_comma_between_them_are_not_summed(text):
    with pytest.raises(RadiowatchError, match="with commas"):
        list_of_ages(text, None)


def test_a_list_is_not_summed_where_one_duration_is_wanted():
    with pytest.raises(RadiowatchError, match="not a duration"):
        flag("2010h,2580h", None)


@given(st.integers(1, 10**9))
def test_durations_read_back_as_written(seconds):
    assert parse_duration(exact_duration(seconds)) == seconds


def test_durations_may_have_several_terms():
    assert parse_duration("1h 30m") == parse_duration("1.5h") == 5400
