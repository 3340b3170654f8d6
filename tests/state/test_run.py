"""What a view holds while replays are put off, broken up or impossible."""

import itertools
import random

import pytest

from radiowatch.engine.alarms.alarm import PeerSet, SubjectId
from radiowatch.engine.pace import Pace
from radiowatch.model.records import Announcement
from radiowatch.present.json_output import item_json
from radiowatch.state import packing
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


def test_windows_that_need_a_replay_hold_their_last_figures_while_the_store_is_away(monkeypatch):
    engine = Engine([event("commission", 0), *failures([1] * 1500, repair=1)])
    engine.settle(at(3000))

    def away(_):
        raise StoreUnavailableError("away")

    with monkeypatch.context() as patch:
        patch.setattr(engine.run, "_records_of", away)
        with pytest.raises(StoreUnavailableError):
            engine.settle(at(3100))
        view = engine.settle(at(3100), pace=pieces(0))
    assert 350 < figures(view, "A")["windows"]["30d"]["failures"] < 360
    assert figures(engine.settle(at(3100)), "A")["windows"]["30d"]["failures"] == 310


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


@pytest.mark.parametrize("hours_late", [0, 15])
def test_new_alarms_do_not_wait_for_the_replay_of_the_group_and_the_peers(hours_late):
    records, now = fleet(count=320), at(20_000)
    records = [one for one in records if (one.end or 0) < now - at(100 * (one.item in ["3", "4", "5"]))]
    engine = Engine(records)
    before = {alarm.id for alarm in engine.settle(now).open_alarms}
    news = [event("failure", 5, 9, "0")]
    engine.add(news, now)
    assert PeerSet("model=M") in engine.settle(now, pace=pieces(30)).waiting
    engine.run.fleet, _ = packing.unpack(iter(packing.pack(engine.run.fleet, None)))  # as over a restart
    for number in range(1, 61):
        hour = 20_000 - hours_late + number / 4
        news.append(event("failure", hour, hour + 0.01, "345"[number % 3]))
    news.append(event("failure", 20_001, 20_002, "0"))
    engine.add(news[1:], now := now + at(16))
    view = engine.settle(now, pace=pieces(0))
    raised = {(one.name, one.kind.name) for one in view.open_alarms if one.id not in before}
    assert view.waiting == {("group", "model=M"), PeerSet("model=M")}
    assert ("3", "failure_rate_above_peers") in raised
    assert view.alarm_log.page(SubjectId("group", "model=M")).alarms[-1].raised_at > news[1].time
    assert engine.read(now) == Engine(records + news).read(now)
