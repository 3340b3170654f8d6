import pytest

from radiowatch.model.records import Acknowledgement
from tests.support.histories import BYTES_PER_TRANSITION, Engine, at, booked, event, exponential, failures


def fleet_history(count):
    return [
        one
        for seed, item in enumerate("ABCD")
        for one in (
            event("commission", 0, item=item, labels=dict.fromkeys(("station", "model"), str(item in "AB"))),
            *failures(exponential(seed, (count, 10)), item),
        )
    ]


def test_events_in_order_never_replay_a_history():
    events, engine = sorted(fleet_history(25), key=lambda one: one.time), Engine()
    engine.add(events[:4], 0)
    engine.read(0)
    engine.replays.clear()
    for one in events[4:]:
        engine.add([one], one.time)
        engine.read(one.time)
    assert engine.replays == []


def test_late_events_read_only_their_own_item_again_and_only_once():
    engine = Engine(fleet_history(25))
    engine.read(at(1000))
    engine.replays.clear()
    engine.add([event("failure", hour, hour) for hour in range(9, 0, -1)], at(1000))
    engine.read(at(1000))
    assert engine.replays == ["A"]


def test_windows_that_slide_on_read_no_history():
    engine = Engine(fleet_history(200))
    engine.read(at(2500))
    engine.replays.clear()
    engine.read(at(2650))
    assert engine.replays == []


def test_fleet_that_was_packed_and_unpacked_carries_on_the_same():
    events = sorted(fleet_history(200), key=lambda one: one.time)
    settings = {"facilities": {"F": {"items": ["A", "B"]}}, "defaults": {"repair": {"overdue_after": "20m"}}}
    engine = Engine(events[:400], **settings)
    engine.read(events[399].time)
    engine.restart_from_snapshot()
    engine.add(events[400:], at(3000))
    assert engine.read(at(3000)) == Engine(events, **settings).read(at(3000))


def test_state_grows_only_by_its_transitions():
    def size(count):
        engine = Engine([event("commission", 0), *failures(exponential(1, (count, 1)))])
        engine.read(at(count * 1.6))
        return engine.snapshot_size()

    assert size(20_000) - size(2000) < 2 * 18_000 * BYTES_PER_TRANSITION


@pytest.mark.parametrize("limits", [{}, {"thresholds": {"availability": {"warning": 0.3}}}])
def test_windows_stay_exact_as_they_slide_over_many_outages(limits):
    events = [event("commission", 0), *failures([1] * 1500, repair=1)]
    engine = Engine(events, defaults=limits)
    for now in range(3000, 3800, 14):
        outages = max(720 - (now - 3000), 0) // 2
        assert booked(engine.read(at(now))["items"]["A"]["windows"]["30d"]) == (
            720 - outages,
            outages,
            0,
            outages,
        )


def test_recent_late_event_or_acknowledgement_in_a_large_group_replays_no_other_member():
    events = [event("commission", 0, item=str(n), labels={"model": "M"}) for n in range(20)]
    events += [
        one for n in range(20) for one in failures(exponential(n, (99, 100)), str(n)) if one.end < at(5000)
    ]
    engine = Engine(events)
    engine.read(at(5000))
    engine.replays.clear()
    late = [event("failure", 4900, 4999, "3"), Acknowledgement("item", "4", "repair_overdue", at(5000))]
    engine.add(late, at(5000))
    assert engine.read(at(5000)) == Engine([*events, *late]).read(at(5000))
    assert engine.replays == ["3"]
