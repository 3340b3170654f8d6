"""The geometry of the charts."""

from datetime import UTC
from zoneinfo import ZoneInfo

import pytest

from radiowatch.engine.accounting.spans import Span
from radiowatch.engine.accounting.states import REPAIR, UP
from radiowatch.model.times import SECOND, parse_instant
from radiowatch.present import charts
from radiowatch.present.clock import Clock
from radiowatch.present.cumulative_chart import cumulative_chart
from radiowatch.reports.cumulative import ServiceLife
from radiowatch.state.traces import Reading

HOUR = 3600 * SECOND
THOUSAND_SECONDS = charts.TimeAxis(0, 1000 * SECOND, Clock(0, UTC))


def axis(start, end, zone=UTC):
    return charts.TimeAxis(parse_instant(start, zone), parse_instant(end, zone), Clock(0, zone))


@pytest.mark.parametrize(
    ("start", "end", "labels"),
    [
        ("2020-06-01", "2024-06-01", ["2021", "2022", "2023", "2024"]),
        ("2024-01-01", "2024-04-01", ["Jan 2024", "Feb 2024", "Mar 2024"]),
        ("2024-03-01", "2024-04-01", ["01 Mar", "09 Mar", "17 Mar", "25 Mar"]),
        ("2024-03-01T09:10:00", "2024-03-02T09:10:00", ["12:00", "18:00", "02 Mar", "06:00"]),
        ("2024-03-01T09:01:00", "2024-03-01T09:11:00", ["09:05", "09:10"]),
        ("2024-03-01", "2024-03-01", []),
    ],
)
def test_ticks_fall_on_round_local_times(start, end, labels):
    assert [tick.label for tick in axis(start, end, ZoneInfo("Asia/Kolkata")).ticks(4)] == labels


def test_a_tick_stands_where_its_time_is_when_the_clocks_change():
    short_day = axis("2024-03-31", "2024-04-01", ZoneInfo("Europe/Lisbon"))
    assert short_day.ticks(4)[:2] == [(0, "31 Mar"), (round(600 / 23, 2), "07:00")]


def test_lanes_are_cut_to_the_axis_and_keep_an_outage_of_no_length():
    half = 500 * SECOND
    spans = [Span(UP, -half, half), Span(REPAIR, half, half), Span(UP, half, 9 * half)]
    assert charts.lanes(spans, THOUSAND_SECONDS) == [
        ("up", 1000, [(0, 100)]),
        ("maintenance", 0, []),
        ("repair", 0, [(50, 0)]),
    ]


def test_a_stretch_inside_another_does_not_shorten_its_bar():
    assert THOUSAND_SECONDS.bars([(0, 500 * SECOND), (SECOND, 2 * SECOND)]) == [(0, 50)]


@pytest.mark.parametrize("count", [499, 600, 20_000])
def test_size_is_bounded_for_any_history(count):
    instants = range(0, 1000 * SECOND, 1000 * SECOND // count)
    assert 1 <= len(THOUSAND_SECONDS.bars((at, at) for at in instants)) <= 501
    [line] = charts.failure_count(instants, None, THOUSAND_SECONDS).lines
    assert 400 < line.path.count("V") <= 501


@pytest.mark.parametrize(
    ("largest", "labels"),
    [(0, ["0", "0.5"]), (0.25, ["0", "0.1", "0.2", "0.3"]), (2100, ["0", "1,000", "2,000", "3,000"])],
)
def test_a_scale_ends_at_a_round_number(largest, labels):
    ticks = charts.Scale.reaching(largest).ticks()
    assert [tick.label for tick in ticks] == labels
    assert (ticks[0].at, ticks[-1].at) == (100, 0)


def test_each_member_is_drawn_over_the_mean_for_as_long_as_it_was_in_service():
    year = 365 * 86400 * SECOND
    lives = [ServiceLife("old", 4 * year, [year, 3 * year]), ServiceLife("new", 2 * year, [])]
    found = cumulative_chart(lives, {"old"})
    assert found.chart.lines == [
        ("mean", "M0 100H25V75H75V25H100", "The group's mean"),
        ("member", "M0 100H50", "new"),
        ("member worse", "M0 100H25V50H75V0H100", "old"),
    ]
    assert [tick.label for tick in found.chart.axis.ticks()] == ["0 y", "1 y", "2 y", "3 y"]


def test_columns_stack_from_the_bottom():
    [column] = charts.stacked_columns([{"repair": 1, "maintenance": 3}]).columns
    assert column.blocks == [("repair", 75, 25), ("maintenance", 0, 75)]


def test_charts_of_100_000_outages_are_small_and_keep_the_peak_and_the_lone_outage():
    axis = charts.TimeAxis(0, 200_000 * HOUR, Clock(0, UTC))
    times = [*range(0, 100_000 * HOUR, HOUR), 150_000 * HOUR]
    *_, repair = charts.lanes([Span(REPAIR, time, time + SECOND) for time in times], axis)
    assert (repair.bars, repair.seconds) == ([(0, 50), (75, 0)], 100_001)

    readings = [Reading(time, 9.0 if time == 777 * HOUR else 1.0, 6.0) for time in times]
    chart = charts.evidence(readings, [], axis).chart
    heights = [float(point.split()[1]) for point in chart.lines[1].path.split("L")]
    assert len(heights) <= 252
    assert (chart.scale.ticks()[-1].label, min(heights)) == ("10", 10)


def test_a_period_cuts_the_outage_that_began_before_it():
    *_, repair = charts.lanes([Span(REPAIR, 0, 6 * HOUR)], charts.TimeAxis(5 * HOUR, 9 * HOUR, Clock(0, UTC)))
    assert (repair.bars, repair.seconds) == ([(0, 25)], 3600)
