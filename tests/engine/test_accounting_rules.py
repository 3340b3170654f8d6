"""Each rule of docs/reference/accounting.md, on a history small enough to work out by hand."""

import pytest

from radiowatch.model.records import OPEN_ROW_REF, STATUS_REF, id_of
from tests.support.histories import Engine, at, booked, event, failures, item_at

BORN = event("commission", 0)
MINUTE = 1 / 60


def fault(start, end=None, **fields):
    return event("failure", start, end, **fields)


def job(start, end=None, **fields):
    return event("maintenance_start", start, end, **fields)


def repair(time, **fields):
    return event("repair", time, **fields)


# Each history is observed from 0 to 100 h. The result is (up, repair, maintenance, failures).
HISTORIES = {
    "an open fault counts up to now": ([fault(90)], (90, 10, 0, 1)),
    "open maintenance counts up to now": ([job(90)], (90, 0, 10, 0)),
    "an end after now counts only up to now": ([fault(90, 200)], (90, 10, 0, 1)),
    "overlapping faults are one": ([fault(10, 20), fault(15, 30)], (80, 20, 0, 1)),
    "touching faults are one": ([fault(10, 20), fault(20, 30)], (80, 20, 0, 1)),
    "a fault inside another adds nothing": ([fault(10, 30), fault(15, 20)], (80, 20, 0, 1)),
    "touching jobs hide a fault across their join": (
        [job(10, 20), job(20, 30), fault(15, 25)],
        (80, 0, 20, 0),
    ),
    "a fault from before maintenance stays repair": ([fault(10, 25), job(20, 30)], (80, 15, 5, 1)),
    "so does one that overlaps it": ([fault(10, 22), fault(21, 25), job(20, 30)], (80, 15, 5, 1)),
    "a fault inside maintenance is the work": ([job(20, 30), fault(22, 28)], (90, 0, 10, 0)),
    "so is one that ends with it": ([job(20, 30), fault(22, 30)], (90, 0, 10, 0)),
    "a fault that outlasts maintenance fails at its end": ([job(20, 30), fault(25, 40)], (80, 10, 10, 1)),
    "maintenance includes its first instant": ([job(20, 30), fault(20, 20)], (90, 0, 10, 0)),
    "maintenance excludes its last instant": ([job(20, 30), fault(30, 30)], (90, 0, 10, 1)),
    "a fault just within the merge gap": (
        [fault(10, 20), fault(20 + 5 * MINUTE, 30 + 5 * MINUTE)],
        (80, 20, 0, 1),
    ),
    "a fault just past the merge gap": ([fault(10, 20), fault(20.0834, 30.0834)], (80, 20, 0, 2)),
    "a chain of momentary faults": (
        [fault(t * 4 * MINUTE + 1, t * 4 * MINUTE + 1) for t in range(9)],
        (100, 0, 0, 1),
    ),
    "a repeated notice": ([fault(10), fault(15), repair(20)], (90, 10, 0, 1)),
    "a notice during a whole outage": ([fault(10, 20), fault(15)], (90, 10, 0, 1)),
    "a repair on a working item": ([repair(5), fault(10), repair(20)], (90, 10, 0, 1)),
    "both at once on a failed item": ([fault(10), repair(20), fault(20), repair(30)], (80, 20, 0, 1)),
    "both at once on a working item": ([repair(20), fault(20)], (100, 0, 0, 1)),
    "refs pair faults that are open together": (
        [fault(10, ref="a"), fault(12, ref="b"), repair(15, ref="a"), repair(30, ref="b")],
        (80, 20, 0, 1),
    ),
    "a repair with no ref puts the item back in service": ([fault(10, ref="a"), repair(20)], (90, 10, 0, 1)),
    "unless it answers a notice with no ref": (
        [fault(10, ref="a"), fault(12), repair(15), repair(30, ref="a")],
        (80, 20, 0, 1),
    ),
    "an open row is an outage of its own": ([fault(10, 20), fault(15, ref=OPEN_ROW_REF)], (10, 90, 0, 1)),
    "an open row is completed by its closed form": (
        [fault(10, ref=OPEN_ROW_REF), fault(10, 20)],
        (90, 10, 0, 1),
    ),
    "time after decommission counts nowhere": (
        [fault(40), event("decommission", 50), fault(60, 70)],
        (40, 10, 0, 1),
    ),
    "a failure at decommission counts": ([fault(50, 50), event("decommission", 50)], (50, 0, 0, 1)),
    "a recommissioned item starts sound": (
        [fault(40), event("decommission", 50), event("commission", 80)],
        (60, 10, 0, 1),
    ),
    "time before commission counts nowhere": ([fault(-30, -20), fault(-5, 5)], (95, 5, 0, 0)),
    "a higher revision replaces the record": (
        [fault(10, 50, id="x"), fault(10, 20, id="x", revision=2), fault(10, 30, id="x", revision=1)],
        (90, 10, 0, 1),
    ),
    "a retraction withdraws every revision": (
        [fault(10, 50, id="x"), fault(10, 20, id="x", revision=2), event("retract", 60, id="x")],
        (100, 0, 0, 0),
    ),
    "a numbered retraction can be overruled": (
        [fault(10, 50, id="x"), event("retract", 60, id="x", revision=1), fault(10, 20, id="x", revision=2)],
        (90, 10, 0, 1),
    ),
}


@pytest.mark.parametrize("name", HISTORIES)
@pytest.mark.parametrize("order", [list, reversed])
def test_history_is_booked_by_the_rules(name, order):
    events, expected = HISTORIES[name]
    assert booked(item_at(100, *order([BORN, *events]))) == expected


def test_indicators_follow_from_the_three_times():
    item = item_at(100, BORN, fault(10, 14), fault(50, 56), job(70, 80))
    assert item["downtime_ratio"] == pytest.approx(10 / 90)
    assert item["availability"] == pytest.approx(80 / 90)
    assert item["utilization"] == pytest.approx(0.8)
    assert (item["mtbf_seconds"], item["mttr_seconds"]) == (40 * 3600, 5 * 3600)


def test_failure_that_opens_the_observation_is_left_out_of_mtbf():
    item = item_at(100, fault(0, 10), fault(50, 60))
    assert (item["failures"], item["mtbf_seconds"], item["mttr_seconds"]) == (2, 80 * 3600, 10 * 3600)


def test_undefined_figures_are_null():
    assert item_at(100, BORN)["mtbf_seconds"] is None
    assert item_at(100, BORN)["mttr_seconds"] is None
    assert item_at(0, BORN)["utilization"] is None
    assert item_at(10, job(0))["availability"] is None


def test_observed_from_clips_earlier_history_and_extends_later_history():
    since = {"observed_from": "1970-01-01T12:00:00Z"}
    clipped = item_at(100, BORN, fault(2, 4), fault(10, 14), **since)
    assert booked(clipped) == (86, 2, 0, 0)
    assert clipped["mttr_seconds"] == 2 * 3600
    assert booked(item_at(100, fault(50, 60), **since)) == (78, 10, 0, 1)


def test_unmatched_ends_are_reported_until_their_start_arrives():
    engine = Engine([BORN, repair(20), repair(30, ref=STATUS_REF)])
    assert engine.read(at(100))["items"]["A"]["quality"]["unmatched_ends"] == 1
    engine.add([fault(10)], at(100))
    item = engine.read(at(100))["items"]["A"]
    assert (item["quality"]["unmatched_ends"], booked(item)) == (0, (90, 10, 0, 1))


def test_latest_label_by_event_time_wins_name_by_name():
    item = item_at(
        100,
        fault(50, 51, labels={"station": "south", "spare": ""}),
        event("commission", 0, labels={"station": "north", "model": "M", "spare": "yes"}),
    )
    assert item["labels"] == {"model": "M", "station": "south"}


def test_item_whose_only_record_is_retracted_disappears_even_if_the_record_comes_last():
    engine = Engine([event("retract", 5, id="x")])
    engine.read(at(10))
    engine.add([fault(1, id="x")], at(10))
    assert engine.read(at(10))["items"] == {}


def test_windows_cut_an_outage_at_their_edge():
    windows = item_at(30 * 24 + 15, BORN, fault(10, 20), fault(100, 101))["windows"]
    assert booked(windows["30d"]) == (714, 6, 0, 1)
    assert windows["30d"]["mttr_seconds"] == 3 * 3600
    assert windows["365d"] == windows["all"]


def test_cycle_window_begins_at_the_end_of_the_repair_before_its_first_cycle():
    events = failures([100, 10, 20, 30], repair=1)
    window = item_at(170, BORN, *events, windows={"cycles": 2})["windows"]["last_2"]
    assert booked(window) == (56, 2, 0, 2)


@pytest.mark.parametrize("order", [list, reversed])
def test_record_with_no_id_is_corrected_or_withdrawn_by_its_automatic_one(order):
    wrong, stray = fault(10, 50), fault(60)
    engine = Engine([BORN])
    for one in order(
        [wrong, stray, fault(10, 20, id=id_of(wrong), revision=1), event("retract", 0, id=id_of(stray))]
    ):
        engine.read(0)
        engine.add([one], at(100))
    assert booked(engine.read(at(100))["items"]["A"]) == (90, 10, 0, 1)


def test_row_sent_again_with_another_cause_does_not_double_its_cost():
    rows = [fault(10, 20, cause=cause, cost=100.0) for cause in ("PSU", "PSU fuse")]
    assert item_at(100, BORN, *rows, fault(10, 20, cost=5.0))["repairs"]["cost"]["mean"] == 105
