"""Readings in the engine: their alarms, their incidents, and what they must leave alone."""

import random

import pytest

from radiowatch.incidents.listing import open_incidents
from radiowatch.model.errors import RadiowatchError, RecordError
from radiowatch.model.records import Acknowledgement
from radiowatch.model.wire import decode_record
from radiowatch.present.incidents import summary
from tests.support.histories import Engine, at, config_of, event, failures
from tests.support.readings import POWER, powers, reading

DRIFT, BEYOND = "parameter_drift", "parameter_out_of_limits"


def engine_of(*records, **settings):
    return Engine([event("commission", 0), *records], **{"defaults": POWER} | settings)


def lives(read):
    return [(one["kind"], one["parameter"], one["status"]) for one in read["alarms"]]


def test_drift_is_told_with_its_onset_and_its_dates_and_is_one_incident_with_the_passage():
    engine = engine_of(*powers(460, falling_from=390))
    view, read = engine.settle(at(24 * 420)), engine.read(at(24 * 420))
    [incident], [power] = open_incidents(view), read["items"]["A"]["parameters"]
    assert incident.severity == "warning"
    assert summary(incident, view).startswith("A's rf_power has been falling since 2")
    assert " January, and will reach 12 W between " in summary(incident, view)
    assert power["limit_at"]["earliest"] < "1971-03-27" < power["limit_at"]["latest"]
    assert (power["level"], power["margin_used"]) == pytest.approx((13.6, 0.45), abs=0.08)
    later = engine.settle(at(24 * 459))
    [same] = open_incidents(later)
    assert (same.id, [one.kind.name for one in same.open_alarms]) == (incident.id, [DRIFT, BEYOND])
    assert engine.read(at(24 * 459))["items"]["A"]["state"] == "up"


def test_adjustment_ends_both_alarms():
    job = event("maintenance_start", 24 * 459.4, 24 * 459.5)
    read = engine_of(*powers(460, falling_from=390), job, *powers(60, first=460)).read(at(24 * 519))
    assert [(one["status"], one["ended_at"][:10]) for one in read["alarms"]] == [
        ("recovered", "1971-04-06")
    ] * 2
    assert read["items"]["A"]["parameters"][0]["usual_lower"] > 14.7


def test_each_parameter_has_its_own_alarm_and_its_own_acceptance():
    both = [reading(day, a=(value := 0.01 * max(day - 100, 0)), b=value) for day in range(150)]
    accepted = Acknowledgement("item", "A", f"{DRIFT}:b", at(24 * 149.5), accept_baseline=True)
    engine = engine_of(
        *both,
        accepted,
        defaults={"parameters": {"a": {"upper": 1}}},
        by_item={"A": {"parameters": {"b": {"upper": 1}}}},
    )
    assert lives(engine.read(at(24 * 150))) == [(DRIFT, "a", "active"), (DRIFT, "b", "accepted")]


def test_readings_that_stop_are_stale_and_have_no_forecast():
    engine = engine_of(*powers(420, falling_from=390))
    fresh, stale = (engine.read(at(24 * day))["items"]["A"]["parameters"][0] for day in (422, 424))
    assert [(one["stale"], one["limit_at"] is None) for one in (fresh, stale)] == [
        (False, False),
        (True, True),
    ]


def test_zero_from_a_transmitter_that_is_off_is_not_judged():
    off = [reading(day, rf_power=0) for day in (*range(100, 105), *range(110, 115))]
    outages = event("failure", 2399, 24 * 105), event("maintenance_start", 24 * 110 - 1, 24 * 115)
    read = engine_of(*powers(100), *off, *outages, *powers(5, first=105), *powers(5, first=115)).read(
        at(24 * 120)
    )
    assert [one for one in lives(read) if one[1]] == []


def test_readings_change_no_figure_and_do_not_count_as_being_heard():
    outages, settings = failures([300, 500, 100], start=500), {"defaults": POWER | {"silent_after": "10d"}}
    plain, read = (Engine([*outages, *more], **settings).read(at(3000)) for more in ([], powers(120, 60)))
    assert read["items"]["A"] | {"parameters": []} == plain["items"]["A"]


def test_item_with_only_readings_is_shown_and_judged():
    read = Engine([reading(1, rf_power=11)], defaults=POWER, facilities={"F": {"items": ["A"]}}).read(at(30))
    assert (read["items"]["A"]["state"], lives(read)) == ("unobserved", [(BEYOND, "rf_power", "active")])


@pytest.mark.parametrize("seed", range(3))
def test_order_repeats_and_restarts_change_nothing(seed):
    draw, now = random.Random(seed), at(24 * 200)
    records = [event("commission", 0), event("maintenance_start", 24 * 150.2, 24 * 150.4)]
    records += [
        *powers(151, falling_from=100),
        *powers(49, 170, first=151),
        *(reading(day, x=day) for day in range(99)),
    ]
    live = Engine(defaults=POWER)
    for record in sorted(
        [*records, *draw.sample(records, 30)], key=lambda one: one.time + draw.choice([0] * 9 + [at(99)])
    ):
        live.add([record], now)
        live.settle(now)
        if draw.random() < 0.05:
            live.restart_from_snapshot()
    assert live.read(now) == Engine(records, defaults=POWER).read(now)
    assert len(live.read(now)["alarms"]) == 2


def test_readings_of_two_senders_that_lag_a_little_need_no_rebuild():
    engine = engine_of(reading(1, a=1), reading(1, b=1))
    engine.settle(at(25))
    for day in range(2, 20):
        for record in (event("heartbeat", 24 * day + 1), reading(day, a=1), reading(day, b=1)):
            engine.add([record], at(24 * day + 2))
            engine.settle(at(24 * day + 2))
    assert engine.replays == []


def test_near_name_and_too_many_names_are_doubts():
    many = [reading(2 + n, **{f"p{n}": 1}) for n in range(50)]
    view = engine_of(reading(1, **{"RF power": 14}), *many, reading(60, rf_power=14)).settle(at(24 * 61))
    assert sorted(doubt.kind for doubt in view.doubts) == ["similar_parameter", "too_many_parameters"]
    names = [one.name for one in view.items["A"].parameters]
    assert (len(names), "rf_power" in names) == (50, True)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ('{"a": "NaN"}', "of 'a' is not a finite number"),
        ('{"a": 1e999}', "of 'a' is not a finite number"),
        ('{"a": true}', "of 'a' is not a finite number"),
        ('{"a": 1e16}', "must be a number from"),
        ('{"a": null}', "at least one number"),
        ("[1]", "must be an object of numbers"),
        ('{"a": 1, " a": 2}', "named twice"),
        ("{" + ",".join(f'"p{n}": 1' for n in range(51)) + "}", "limit of 50"),
    ],
)
def test_bad_values_are_refused(values, reason):
    with pytest.raises(RecordError, match=reason):
        decode_record(b'{"item": "A", "event": "reading", "time": 1e9, "values": %b}' % values.encode(), None)
    assert decode_record(b'{"item": "A", "event": "repair", "time": 1e9, "values": [1]}', None).values is None


@pytest.mark.parametrize(
    ("limits", "reason"),
    [({"lower": 2, "upper": 1}, "must be below"), ({"lower": float("nan")}, "expected a number")],
)
def test_bad_limits_are_refused_with_their_place(limits, reason):
    with pytest.raises(RadiowatchError, match=rf"defaults\.parameters\.ddm.*{reason}"):
        config_of(defaults={"parameters": {"ddm": limits}})
