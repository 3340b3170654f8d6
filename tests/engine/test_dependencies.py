"""Faults that follow from another's outage, or that a station's items share."""

import itertools
import random

import pytest

from radiowatch.engine.attribution.coincidences import FaultOf, shared_among
from radiowatch.model.errors import RadiowatchError
from tests.support.blackouts import MINUTES, ON_UPS, SECONDS, blackout, commissioned, network, radios_of
from tests.support.histories import YEAR_HOURS, Engine, at, config_of, event
from tests.support.sizes import size

RADIO = "R0-N"


def settled(*events, hours=100, **settings):
    engine = Engine([*commissioned("N", 4), *events], **{"by_label": ON_UPS} | settings)
    return engine.settle(at(hours)), engine.read(at(hours))


def causes(view, item=RADIO):
    return [one.name for _, one in sorted(view.causes.of(item).items())]


@pytest.mark.parametrize(
    ("begins", "is_consequential"),
    [
        (10 - 121 * SECONDS, False),
        (10 - 120 * SECONDS, True),
        (10.5, True),
        (11, True),
        (11 + SECONDS, False),
    ],
)
@pytest.mark.parametrize("outage", ["failure", "maintenance_start"])
def test_fault_is_consequential_during_the_outage_or_just_before(outage, begins, is_consequential):
    view, read = settled(event(outage, 10, 11, "UPS-N"), event("failure", begins, 11.1, RADIO))
    radio = read["items"][RADIO]
    assert causes(view) == ["UPS-N"] * is_consequential
    assert view.items[RADIO].ages.count == (not is_consequential)
    assert (radio["failures"], radio["availability"]) == (1, pytest.approx(1 - (11.1 - begins) / 100))
    assert (radio["equipment_availability"] == 1) == is_consequential


def test_rest_of_an_outage_beyond_the_recovery_is_the_items_own():
    flicker = event("failure", 11 + 5 * MINUTES, 12, "UPS-N")
    _, read = settled(event("failure", 10, 11, "UPS-N"), flicker, event("failure", 10, 15, RADIO))
    radio, own_hours = read["items"][RADIO], 3 - 10 * MINUTES
    assert [(one["cause"], one["repair_seconds"]) for one in radio["causes"]] == [("consequential", 7800)]
    assert radio["equipment_availability"] == pytest.approx(95 / (95 + own_hours))


def test_dependency_on_a_facility_needs_the_facility_to_be_down():
    settings = {
        "facilities": {"power": {"items": ["UPS-N", "R3-N"]}},
        "by_label": [],
        "by_item": {RADIO: {"depends_on": ["power"]}},
    }
    one_feed = event("failure", 10, 11, "UPS-N"), event("failure", 10.5, 11, RADIO)
    both = [event("failure", hour, 21, name) for hour, name in ((19, "UPS-N"), (20, "R3-N"), (20.5, RADIO))]
    view, _ = settled(*one_feed, *both, **settings)
    assert [(time, one.name) for time, one in view.causes.of(RADIO).items()] == [(at(20.5), "power")]


def test_each_link_of_a_chain_names_the_one_before_it():
    outages = (
        event("failure", hour, 12, name) for hour, name in ((10, "mains"), (11, "UPS-N"), (11.5, RADIO))
    )
    view, _ = settled(*outages, by_item={"UPS-N": {"depends_on": ["mains"]}})
    assert [causes(view, name) for name in ("mains", "UPS-N", RADIO)] == [[], ["mains"], ["UPS-N"]]


def test_late_record_and_its_withdrawal_change_the_verdict():
    engine = Engine([*commissioned("N"), event("failure", 10, 11, RADIO)], by_label=ON_UPS)
    counts = [engine.settle(at(20)).items[RADIO].ages.count]
    for record in (event("failure", 10, 11, "UPS-N", id="x"), event("retract", 20, item="UPS-N", id="x")):
        engine.add([record], at(20))
        counts.append(engine.settle(at(20)).items[RADIO].ages.count)
    assert counts == [1, 0, 1]


@pytest.mark.parametrize(("minutes", "evidence"), [([0, 2, 5], 0), ([0, 3, 6], 3), ([0, 1], 2)])
def test_three_items_of_a_station_within_the_coincidence_share_a_failure(minutes, evidence):
    outages = (event("failure", 10 + one * MINUTES, 11, f"R{n}-N") for n, one in enumerate(minutes))
    view, read = settled(*outages, by_label=[])
    assert sum(item.ages.count for item in view.items.values()) == evidence
    assert read["items"][RADIO]["equipment_availability"] < 1


@pytest.mark.parametrize("seed", range(20))
def test_shared_faults_are_those_that_the_definition_gives(seed):
    draw = random.Random(seed)
    faults = sorted({FaultOf(draw.randrange(100), draw.choice("ABCDE")) for _ in range(30)})
    trios = (trio for trio in itertools.combinations(faults, 3) if len({one.item for one in trio}) == 3)
    near = [(trio[2].time - 5, trio[0].time + 5) for trio in trios if trio[2].time - trio[0].time <= 5]
    assert shared_among(faults, 5) == [one for one in faults if any(a <= one.time <= b for a, b in near)]


def test_second_shared_failure_suggests_the_dependency():
    def together(hour):
        later = (event("failure", hour + 9 * SECONDS, hour + 1, name) for name in radios_of("N", 3))
        return [event("failure", hour, hour + 1, "UPS-N"), *later]

    assert settled(*together(10), by_label=[])[0].doubts == []
    [doubt] = settled(*together(10), *together(20), by_label=[])[0].doubts
    assert (doubt.kind, doubt.name, doubt.time) == ("common_cause", "UPS-N", at(20))
    assert "'R0-N', 'R1-N', 'R2-N' have failed together 2 times. 'UPS-N' tends to fail first" in doubt.text
    assert settled(*together(10), *together(20))[0].doubts == []


def test_blackouts_stay_evidence_about_the_station():
    draw = random.Random(1)
    events = [one for one in network(1, years=20, struck=0) if one.item.endswith("-0")]
    events += (one for day in range(25) for one in blackout("0", 20 * YEAR_HOURS + 48 * day, draw))
    alarms = Engine(events).settle(at(20 * YEAR_HOURS + 1200)).active_alarms
    assert "station=0" in {alarm.name for alarm in alarms}
    assert not [alarm for alarm in alarms if alarm.scope == "item" and alarm.name.startswith("UPS")]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"by_item": {"A": {"depends_on": ["X", "B"]}, "B": {"depends_on": ["A"]}}},
            r"by_item\.A\.depends_on\[1\].*circle: A -> B -> A",
        ),
        ({"by_item": {"A": {"depends_on": ["A"]}}}, "circle: A -> A"),
        (
            {"by_item": {"A": {"depends_on": ["pair"]}}, "facilities": {"pair": {"items": ["A", "B"]}}},
            "circle: A -> pair -> A",
        ),
        ({"defaults": {"depends_on": ["UPS-{station"]}}, r"defaults\.depends_on\[0\].*in braces"),
    ],
)
def test_configuration_is_refused_with_the_place(settings, message):
    with pytest.raises(RadiowatchError, match=message):
        config_of(**settings)


def test_unknown_name_and_a_circle_through_labels_are_doubts_with_their_places():
    rules = [
        {"match": {"role": "radio"}, "depends_on": ["UPS-{station}", "UPS-{site}", "GEN"]},
        {"match": {"role": "ups"}, "depends_on": ["UPS-{station}", "R0-{station}"]},
    ]
    outages = (event("failure", 10, 11, name) for name in ("UPS-N", RADIO, "R1-N"))
    view, _ = settled(*outages, by_label=rules)
    assert sorted(doubt.text.split(". ")[0] for doubt in view.doubts) == [
        "By by_label[0].depends_on[0] in the configuration it depends on itself: R0-N -> UPS-N -> R0-N",
        "By by_label[1].depends_on[1] in the configuration it depends on itself: UPS-N -> R0-N -> UPS-N",
        *(
            f"It depends on {name!r} by by_label[0].depends_on[{index}] in the configuration, "
            "but no item or facility has that name"
            for name, index in (("GEN", 2), ("UPS-{site}", 1))
        ),
    ]
    assert [causes(view, name) for name in ("UPS-N", RADIO, "R1-N")] == [[], [], ["UPS-N"]]


def blamed(view, since):
    kinds = ("failure_rate_increase", "failure_rate_above_peers")
    alarms = view.alarm_log.raised_between(at(since), view.now)
    return {alarm.name for alarm in alarms if alarm.scope == "item" and alarm.kind.name in kinds}


def blamed_in(events, **settings):
    return blamed(Engine(events, **settings).settle(at(5 * YEAR_HOURS)), 4 * YEAR_HOURS)


@pytest.mark.parametrize("rules", [ON_UPS, []], ids=["with depends_on", "without"])
def test_blackouts_blame_at_most_3_of_120_sound_radios(rules):
    struck = {name for station in "012" for name in radios_of(station)}
    views = [Engine(network(seed), by_label=rules).settle(at(5 * YEAR_HOURS)) for seed in range(4)]
    assert sum(len(blamed(view, 4 * YEAR_HOURS) & struck) for view in views) <= 3
    evidence = [view.items[name].ages.count for view in views for name in struck]
    assert sum(evidence) / 120 == pytest.approx(5, abs=0.7)  # and not 11


@pytest.mark.parametrize("rules", [ON_UPS, []], ids=["with depends_on", "without"])
def test_radios_that_are_ten_times_worse_are_found_as_often_as_with_no_blackout(rules):
    worse, seeds = [f"R0-{station}" for station in range(3)], range(size(quick=4, full=40))
    calm = sum(len(blamed_in(network(seed, struck=0, worse=worse)) & {*worse}) for seed in seeds)
    found = sum(len(blamed_in(network(seed, worse=worse), by_label=rules) & {*worse}) for seed in seeds)
    assert found >= 0.95 * calm > len(seeds)
