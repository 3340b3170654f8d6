import pytest

from radiowatch.model.records import Acknowledgement
from radiowatch.model.times import rfc3339
from tests.support.histories import Engine, alarms_at, at, booked, event, exponential, failures


def service(events, needs="any", members="AB", hours=100):
    engine = Engine(
        [event("commission", 0), *events], facilities={"F": {"items": list(members), "needs": needs}}
    )
    result = engine.read(at(hours))
    return result["facilities"]["F"], [alarm for alarm in result["alarms"] if "facility" in alarm]


def fault(item, start, end=None):
    return event("failure", start, end, item)


def job(item, start, end):
    return event("maintenance_start", start, end, item)


@pytest.mark.parametrize(
    ("events", "needs", "members", "expected"),
    [
        ([fault("A", 10, 20), fault("B", 30, 40)], "any", "AB", (100, 0, 0, 0)),
        ([fault("A", 10, 20), fault("B", 15, 40)], "any", "AB", (95, 5, 0, 1)),
        ([fault("A", 10, 20), fault("B", 20, 40)], "any", "AB", (100, 0, 0, 0)),
        ([fault("A", 10, 20), fault("B", 15, 15)], "any", "AB", (100, 0, 0, 1)),
        ([job("A", 10, 20), fault("B", 15, 40)], "any", "AB", (95, 5, 0, 1)),
        ([job("A", 10, 20), job("B", 15, 40)], "any", "AB", (95, 0, 5, 0)),
        ([fault("A", 10, 20), fault("B", 15, 40)], "all", "AB", (70, 30, 0, 1)),
        ([job("A", 10, 20), fault("B", 12, 14)], "all", "AB", (90, 0, 10, 0)),
        ([fault("A", 10, 50), fault("B", 20, 30), fault("C", 40, 60)], 2, "ABC", (80, 20, 0, 2)),
        ([fault("A", 10, 20), event("commission", 50, item="B")], "any", "AB", (90, 10, 0, 1)),
        (
            [fault("A", 60, 70), job("B", 1, 2), event("decommission", 50, item="B")],
            "any",
            "AB",
            (90, 10, 0, 1),
        ),
    ],
)
def test_service_is_down_only_while_too_few_members_work(events, needs, members, expected):
    assert booked(service(events, needs, members)[0]) == expected


def test_fault_covered_by_the_standby_is_no_outage_but_loses_redundancy():
    facility, [alarm] = service([fault("A", 90)])
    assert (facility["state"], facility["availability"]) == ("up", 1)
    assert facility["members"] == {"A": "repair", "B": "no_events"}
    assert (alarm["kind"], alarm["status"]) == ("redundancy_lost", "active")
    assert service([fault("A", 80, 90)])[1][0]["status"] == "recovered"
    assert service([fault("A", 80, 90), fault("B", 80)])[1][0]["status"] == "active"


def test_planned_work_or_a_spare_to_spare_loses_no_redundancy():
    assert service([job("A", 10, 20)])[1] == []
    assert service([fault("A", 10, 20)], members="ABC")[1] == []
    assert service([fault("A", 10, 20)], needs="all")[1] == []


def test_continuity_follows_from_the_time_between_outages():
    facility, _ = service([fault("A", 10, 20), fault("A", 50, 60)], needs="all")
    assert facility["mtbf_seconds"] == 40 * 3600
    assert 1 - facility["continuity"]["probability"] == pytest.approx(15 / (40 * 3600), rel=1e-3)


def group_history(rise):
    events = []
    for number in range(30):
        item = f"I{number}"
        events.append(event("commission", 0, item=item, labels={"model": "M"}))
        events += [one for one in failures(exponential(number, (30, 3000)), item) if one.time < at(20_000)]
        events += failures(exponential(100 + number, (40, 3000 / rise)), item, start=20_000)
    return [one for one in events if one.time < at(22_000)]


def test_group_shows_a_rise_that_no_member_can_show_alone():
    alarms = alarms_at(22_000, group_history(rise=4), "failure_rate_increase")
    alarm = alarms[-1]
    assert alarm["raised_at"] > rfc3339(at(20_000))
    assert not any("item" in one for one in alarms)
    assert (alarm["group"], alarm["status"]) == ("model=M", "active")
    assert alarm["mean_before_seconds"] == pytest.approx(3000 * 3600, rel=0.3)
    seen = Acknowledgement("group", "model=M", "failure_rate_increase", at(22_000), accept_baseline=True)
    assert (
        alarms_at(22_000, [*group_history(rise=4), seen], "failure_rate_increase")[-1]["status"] == "accepted"
    )


def test_one_power_cut_that_drops_every_member_is_no_rise():
    cut = [event("failure", 21_999 + number / 3600, 22_000, f"I{number}") for number in range(30)]
    calm = group_history(rise=1)
    assert alarms_at(22_000, [*calm, *cut], "failure_rate_increase") == alarms_at(
        22_000, calm, "failure_rate_increase"
    )
    spread = [event("failure", 21_970 + number, 22_000, f"I{number}") for number in range(30)]
    assert alarms_at(22_000, [*calm, *spread], "failure_rate_increase")[-1]["raised_at"] > rfc3339(at(21_970))


def test_item_changes_group_with_its_label():
    engine = Engine([event("commission", 0, item=item, labels={"station": "north"}) for item in "AB"])
    assert engine.read(at(1))["groups"]["station=north"]["members"] == 2
    engine.add([event("failure", 2, 3, item, labels={"station": "south"}) for item in "AB"], at(4))
    assert {name: group["failures"] for name, group in engine.read(at(4))["groups"].items()} == {
        "station=south": 2
    }


def test_life_from_first_failures_is_held_against_the_design_value():
    events = [event("commission", 0, item=str(n), labels={"model": "M"}) for n in range(50)]
    events += [fault(str(n), hours, hours + 1) for n, hours in enumerate((2010, 2580, 3000))]

    def life(design):
        engine = Engine(events, groups={"life": {"model=M": {"cv": 0.8, "design_mttf": design}}})
        return engine.read(at(3001))["groups"]["model=M"]["life"]

    estimate = life("11000h")
    assert estimate["lower_seconds"] < 10_895 * 3600 < estimate["upper_seconds"]
    assert (estimate["below_design"], life("30000h")["below_design"]) == (False, True)
