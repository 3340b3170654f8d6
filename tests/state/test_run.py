"""What a view holds while replays are put off, broken up or impossible."""

import itertools
import random

import pytest

from radiowatch.engine.alarms.alarm import PeerSet, SubjectId
from radiowatch.model.records import Acknowledgement, Announcement
from radiowatch.present.json_output import item_json
from radiowatch.state.pace import Pace
from radiowatch.store.database import StoreUnavailableError
from tests.support.histories import Engine, at, event, exponential, failures
from tests.support.sizes import size

END = at(30_000)
SETTINGS = {"facilities": {"F": {"items": ["0", "1"]}}, "defaults": {"repair": {"overdue_after": "1h"}}}


def fleet(items=20, count=250):
    return [
        one
        for n in range(items)
        for one in (
            event("commission", 0, item=str(n), labels={"model": "M"}),
            *failures(exponential(n, (count, 100)), str(n)),
        )
    ]


def pieces(count):
    """A pace that allows so many pieces of replay."""
    asked = itertools.count()
    return Pace(lambda: None, lambda: next(asked) < count)


def figures(view, name):
    return item_json(*view.item_figures([view.items[name]]))


def test_view_never_changes_as_the_fleet_moves_on():
    engine = Engine(fleet(2), **SETTINGS)
    view = engine.settle(END)
    before = figures(view, "0"), view.facility_figures("F").totals, list(view.open_alarms)
    engine.add([event("failure", 30_001, item=item) for item in "01"], END + at(9))
    assert engine.settle(END + at(9)).items["0"].timeline.state == "repair"
    assert (figures(view, "0"), view.facility_figures("F").totals, view.at(END).open_alarms) == before


def test_subjects_that_wait_for_a_replay_are_shown_as_they_were_and_the_rest_move_on():
    engine = Engine(fleet(), **SETTINGS)
    old = engine.settle(END)
    engine.add([event("failure", 5, 9, "0"), event("failure", 30_001, item="7")], END + at(3))
    view = engine.settle(END + at(3), pace=pieces(0))
    assert view.waiting == {("item", "0"), ("group", "model=M"), PeerSet("model=M"), ("facility", "F")}
    assert view.items["0"] is old.items["0"]
    assert [alarm.kind.name for alarm in view.alarms_of(SubjectId("item", "7"))][-1] == "repair_overdue"


def test_item_that_someone_waits_for_is_replayed_first():
    engine = Engine(fleet())
    engine.settle(END)
    engine.add([event("failure", 5, 9, str(n)) for n in range(20)], END)
    waiting = engine.settle(END, pace=pieces(30), first=["9"]).waiting
    assert ("item", "9") not in waiting
    assert len(waiting) >= 19


@pytest.mark.parametrize("seed", range(size(quick=3, full=5)))
def test_replays_in_pieces_with_records_arriving_meanwhile_give_the_same_result(seed):
    count, hours, most_pieces = size(quick=(60, 7000, 12), full=(250, 29_000, 40))
    rng, records = random.Random(seed), fleet(17, count=count)
    engine, now = Engine(records, **SETTINGS), END
    engine.settle(now)
    for _ in range(60):
        now += at(1)
        hour = now / at(1) - 0.9 if rng.random() < 0.7 else rng.uniform(1, hours)
        records.append(event("failure", hour, hour + rng.uniform(0, 2), rng.choice("0129")))
        engine.add(records[-1:], now)
        engine.settle(now, pace=pieces(rng.randrange(most_pieces)))
    assert engine.read(now) == Engine(records, **SETTINGS).read(now)


def test_replay_ends_though_its_item_keeps_reporting():
    engine, now = Engine(fleet(1)), END
    engine.settle(now)
    engine.add([event("failure", 5, 9, "0")], now)
    for _ in range(40):
        now += at(1)
        engine.add([event("failure", now / at(1), now / at(1), "0")], now)
        view = engine.settle(now, pace=pieces(1))
    assert (view.waiting, view.items["0"].timeline.totals(now).failures) == (set(), 291)


def test_item_that_needs_a_rebuild_holds_its_last_figures_while_the_store_is_away(monkeypatch):
    engine = Engine([event("commission", 0), *failures([1] * 15, repair=1)])
    engine.settle(at(30))
    engine.add([event("failure", 0.5, 0.6)], at(30))

    def away(_):
        raise StoreUnavailableError("away")

    with monkeypatch.context() as patch:
        patch.setattr(engine.run, "_records_of", away)
        with pytest.raises(StoreUnavailableError):
            engine.settle(at(31))
        view = engine.settle(at(31), pace=pieces(0))
    assert (figures(view, "A")["failures"], view.set_aside) == (15, {})
    assert figures(engine.settle(at(31)), "A")["failures"] == 16


def test_forecast_follows_a_second_batch_of_past_events_within_the_hour():
    times = [300 / (1 + n / 10) for n in range(60)]
    events, settings = [event("commission", 0), *failures(times)], {"defaults": {"availability_target": 0.98}}
    now = events[-1].end + at(5)
    engine = Engine(events[:45], **settings)
    early = engine.read(now)["items"]["A"]["forecasts"]
    engine.add(events[45:], now)
    assert early != engine.read(now)["items"]["A"]["forecasts"] != []
    assert engine.read(now) == Engine(events, **settings).read(now)


def test_withdrawn_alarm_is_on_record_and_no_longer_among_those_that_a_view_holds():
    shown = Announcement("item", "A", "repair_overdue", at(11) + 1, "threshold", at(10))
    engine = Engine([event("commission", 0), event("failure", 10, id="x"), shown], **SETTINGS)
    assert len(engine.settle(at(11.1)).recent_alarms) == 1
    engine.add([event("retract", 0, id="x")], at(11.1))
    view = engine.settle(at(11.1))
    assert (list(view.recent_alarms), [one.ending for one in view.alarm_log.page().alarms]) == (
        [],
        ["withdrawn"],
    )


def test_quiet_item_is_not_visited_until_its_deadline():
    engine = Engine([event("commission", 0), event("failure", 100)], **SETTINGS)
    status = engine.settle(at(100.1)).items["A"]
    assert engine.settle(at(100.9)).items["A"] is status
    assert [kind.name for kind in engine.settle(at(101.1)).items["A"].open_kinds] == ["repair_overdue"]


def test_long_rebuild_of_a_group_ends_though_late_events_keep_coming():
    records = fleet()
    engine, seen = Engine(records), set()
    engine.settle(END)
    for hour in range(1, 40):
        records.append(event("failure", hour, hour + 0.1, "0"))
        engine.add(records[-1:], END)
        seen.add(engine.settle(END, pace=pieces(40)).groups["model=M"].detector)
    assert len(seen) > 2
    engine.restart_from_snapshot()
    assert engine.read(END) == Engine(records).read(END)


def test_own_alarms_and_facilities_do_not_wait_for_the_rebuild_of_a_group():
    engine = Engine(fleet(), **SETTINGS)
    engine.settle(END)
    engine.add([event("failure", 5, 9, "7")], END)
    assert engine.settle(END, pace=pieces(30)).waiting == {("group", "model=M"), PeerSet("model=M")}
    engine.add([event("failure", 30_001, item=item) for item in "01"], END + at(3))
    view = engine.settle(END + at(3), pace=pieces(0))
    assert view.facilities["F"].timeline.state == "repair"
    assert "repair_overdue" in [alarm.kind.name for alarm in view.alarms_of(SubjectId("item", "0"))]


def test_acknowledgement_on_a_large_facility_needs_no_rebuild():
    records = [*fleet(), event("failure", 29_000, item="0")]
    engine = Engine(records, facilities={"F": {"items": [str(n) for n in range(20)], "needs": 19}})
    engine.settle(END)
    engine.add([Acknowledgement("facility", "F", "redundancy_lost", END, "seen")], END)
    view = engine.settle(END, pace=pieces(0))
    assert view.waiting == set()
    assert view.alarms_of(SubjectId("facility", "F"))[-1].note == "seen"


def test_slightly_late_event_rebuilds_a_large_group_from_a_checkpoint():
    records = [one for one in fleet(count=320) if (one.end or 0) < at(25_000)]
    engine, late = Engine(records), event("failure", 24_900, 24_999, "3")
    engine.settle(END)
    engine.add([late], END)
    assert engine.settle(END, pace=pieces(70)).waiting == set()  # from the start, it takes some 400
    assert engine.read(END) == Engine([*records, late]).read(END)
