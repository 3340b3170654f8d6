import pytest

from radiowatch.metrics.fleet_series import fleet_exposition
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import rfc3339
from tests.support.histories import Engine, at, booked, config_of, event

ILS = {"F": {"items": ["LOC", "GP"], "needs": "all"}, "LOC": {"items": ["A", "B"]}}


def fault(item, start, end=None):
    return event("failure", start, end, item)


def enters(item, hours):
    return event("commission", hours, item=item)


def leaves(item, hours):
    return event("decommission", hours, item=item)


def term(item, start=None, end=None):
    return {"item": item} | {key: rfc3339(at(h)) for key, h in (("from", start), ("until", end)) if h}


def service(events, items, needs="any", hours=100, **settings):
    engine = Engine([enters("A", 0), *events], facilities={"F": {"items": items, "needs": needs}}, **settings)
    return engine.read(at(hours))["facilities"]["F"]


def test_facility_is_down_while_a_facility_that_it_needs_is():
    events = [enters("A", 0), fault("A", 10, 30), fault("B", 20, 40), fault("GP", 50, 51), fault("A", 90)]
    found = Engine(events, facilities=ILS).read(at(100))["facilities"]
    assert (booked(found["LOC"]), booked(found["F"])) == ((90, 10, 0, 1), (89, 11, 0, 2))
    assert found["F"]["members"] == {"LOC": "up", "GP": "up"}


def test_inner_facility_with_no_events_counts_as_up():
    found = Engine([enters("GP", 0)], facilities=ILS).read(at(100))["facilities"]["F"]
    assert (booked(found), found["members"]["LOC"]) == ((100, 0, 0, 0), "no_events")


def test_facility_named_after_one_of_its_items_leaves_that_name_to_the_item():
    facilities = {"F": {"items": ["A", "GP"], "needs": "all"}, "A": {"items": ["A", "B"]}}
    found = Engine([enters("A", 0), fault("A", 10, 20)], facilities=facilities).read(at(100))["facilities"]
    assert (booked(found["A"]), booked(found["F"])) == ((100, 0, 0, 0), (90, 10, 0, 1))


@pytest.mark.parametrize(
    ("events", "items", "needs", "expected"),
    [
        ([fault("A", 10, 20), fault("A", 60, 70)], ["A", term("B", 50)], "any", (90, 10, 0, 1)),
        ([fault("A", 40, 60)], ["A", term("B", end=50)], "any", (90, 10, 0, 1)),
        ([fault("A", 40, 60)], ["A", term("B", 50)], "any", (90, 10, 0, 1)),
        (
            [fault("B", 40, 60), fault("C", 45, 55)],
            ["A", term("B", end=50), term("C", 50)],
            "all",
            (85, 15, 0, 1),
        ),
        ([fault("B", 25, 45)], ["A", term("B", 10, 30), term("B", 40)], 2, (70, 20, 0, 1)),
        ([], [term("A", 10, 30)], "all", (20, 0, 0, 0)),
        ([enters("B", 20)], [term("A", 50), term("B", 5)], "any", (80, 0, 0, 0)),
    ],
)
def test_member_counts_only_between_its_dates(events, items, needs, expected):
    assert booked(service(events, items, needs)) == expected


PULLED = [fault("B", 10), leaves("B", 12)]


@pytest.mark.parametrize(
    ("events", "items", "needs", "expected"),
    [
        (PULLED, ["A", "B"], "all", (10, 90, 0, 1)),
        ([*PULLED, enters("B", 40)], ["A", "B"], "all", (70, 30, 0, 1)),
        ([fault("B", 10), leaves("B", 10), enters("B", 40)], ["A", "B"], "all", (70, 30, 0, 1)),
        ([*PULLED, enters("C", 40)], ["A", "B", "C"], 2, (70, 30, 0, 1)),
        (PULLED, ["A", term("B", end=40), term("C", 40)], "all", (70, 30, 0, 1)),
        (PULLED, ["A", term("B", end=12), term("C", 40)], "all", (70, 30, 0, 1)),
        ([fault("B", 10)], ["A", term("B", end=12), term("C", 40)], "all", (70, 30, 0, 1)),
        ([*PULLED, enters("C", 45)], ["A", term("B", end=40), term("C", 40)], "all", (65, 35, 0, 1)),
        (PULLED, ["A", term("B", end=40)], "all", (70, 30, 0, 1)),
        ([*PULLED, leaves("A", 40)], ["A", "B"], "all", (10, 30, 0, 1)),
        ([fault("B", 10, 11), leaves("B", 12)], ["A", "B"], "all", (11, 1, 0, 1)),
        ([*PULLED, event("maintenance_start", 20, 30)], ["A", "B"], "any", (90, 0, 10, 0)),
    ],
)
def test_needed_member_taken_out_in_repair_keeps_the_service_down(events, items, needs, expected):
    assert booked(service(events, items, needs)) == expected


def unseen(item, start, end):
    return [event("contact_lost", start, item=item), event("contact_restored", end, item=item)]


@pytest.mark.parametrize(
    ("events", "needs", "expected", "unknown"),
    [
        (unseen("B", 10, 40), "any", (100, 0, 0, 0), 0),
        (unseen("B", 10, 40), "all", (70, 0, 0, 0), 30),
        ([*unseen("B", 10, 40), fault("A", 20, 30)], "any", (90, 0, 0, 0), 10),
        ([*unseen("B", 10, 40), fault("A", 20, 30)], "all", (70, 10, 0, 1), 20),
        ([*unseen("B", 10, 40), fault("A", 20, 20)], "any", (100, 0, 0, 0), 0),
        ([*unseen("B", 10, 40), fault("A", 20, 20)], "all", (70, 0, 0, 1), 30),
        ([*unseen("B", 10, 40), event("maintenance_start", 20, 30)], "any", (90, 0, 0, 0), 10),
        ([*unseen("B", 10, 40), event("maintenance_start", 20, 30)], "all", (70, 0, 10, 0), 20),
    ],
)
def test_service_is_unknown_while_it_may_rest_on_an_unknown_member(events, needs, expected, unknown):
    found = service(events, ["A", "B"], needs)
    assert (booked(found), found["unknown_seconds"]) == (expected, unknown * 3600)


def test_silence_reaches_the_outer_facility_with_no_event():
    engine = Engine(
        [enters(item, 0) for item in ("A", "B", "GP")],
        facilities=ILS,
        by_item={item: {"silent_after": "10h"} for item in "AB"},
    )
    assert [engine.read(at(hours))["facilities"]["F"]["state"] for hours in (9, 11)] == ["up", "unknown"]


@pytest.mark.parametrize(
    ("events", "items", "settings", "hours"),
    [
        ([], ["A", "B"], {}, [10, 30]),
        ([fault("B", 25, 26)], ["A", "B"], {}, [10]),
        ([fault("B", 25, 26)], ["A", "B"], {"observed_from": rfc3339(0)}, [10]),
        ([enters("B", 0)], ["A", "B"], {}, []),
        ([enters("C", 0), fault("C", 12, 14)], ["A", "B", "C"], {}, [12]),
        ([], ["A", term("B", 35)], {}, [35]),
    ],
)
def test_outage_covered_only_by_a_member_with_no_record_yet_is_in_doubt(events, items, settings, hours):
    engine = Engine(
        [enters("A", 0), fault("A", 10, 20), fault("A", 30, 40)],
        facilities={"F": {"items": items}},
        **settings,
    )
    engine.settle(at(100))
    engine.add(events, at(100))
    doubts = engine.settle(at(100)).doubts
    assert [one[:4] for one in doubts] == [("facility", "F", "unreported_member", at(h)) for h in hours]
    assert all("'B'" in one.text for one in doubts)


def test_standby_whose_only_record_is_its_decommission_covers_nothing_after_it():
    assert booked(service([leaves("B", 25), fault("A", 20, 30)], ["A", "B"])) == (95, 5, 0, 1)


def test_standby_retired_before_observation_began_covers_nothing():
    events = [enters("B", 0), leaves("B", 5), fault("A", 20, 30)]
    assert booked(service(events, ["A", "B"], observed_from=rfc3339(at(10)))) == (80, 10, 0, 1)


def test_members_change_on_their_date_with_no_event_and_across_a_snapshot():
    facilities = ILS | {"LOC": {"items": ["A", term("B", end=50)]}}
    engine = Engine([enters("A", 0), fault("A", 40)], facilities=facilities, aliases={"old": "A"})

    def members(hours):
        lines = b"".join(fleet_exposition(engine.settle(at(hours))).chunks()).decode().splitlines()
        return {line.partition("{")[2].partition("}")[0] for line in lines if "member_info{" in line}

    lasting = {'facility="F",inner="LOC"', 'facility="F",item="GP"', 'facility="LOC",item="A"'}
    assert members(49) == {*lasting, 'facility="LOC",item="B"'}
    engine.restart_from_snapshot()
    assert (members(51), engine.replays) == (lasting, [])
    assert booked(engine.read(at(60))["facilities"]["F"]) == (50, 10, 0, 1)


def test_dates_are_in_the_zone_of_the_file_whatever_zone_a_command_is_given():
    config = config_of(
        timezone="Asia/Tokyo", facilities={"F": {"items": [{"item": "A", "from": "1970-01-02"}]}}
    )
    assert config.makeups["F"].dates == config.in_timezone("UTC").makeups["F"].dates == [at(15)]


@pytest.mark.parametrize(
    ("facilities", "message"),
    [
        (
            {"F": {"items": ["A", "G"]}, "G": {"items": ["H"]}, "H": {"items": [term("F", 5)]}},
            r"line 5: facilities.F.items\[1\]: the facilities form a circle: F -> G -> H -> F",
        ),
        ({"F": {"items": [term("A", 5, 5)]}}, r"line 6: facilities.F.items\[0\].until: must be later"),
        ({"F": {"items": [{"item": "A", "from": "June"}]}}, r"items\[0\].from: 'June' is not a time"),
        ({"F": {"items": [term("A", end=6), term("A", 5)]}}, r"items\[1\]: an item is listed twice"),
        ({"F": {"items": [term("A", end=5), term("A", 6)], "needs": 2}}, "a number from 1 to 1"),
    ],
)
def test_impossible_facility_is_refused_with_its_place(facilities, message):
    with pytest.raises(RadiowatchError, match=message):
        config_of(facilities=facilities)
