"""Lost contact, heartbeats and statuses."""

from dataclasses import replace

import pytest

from radiowatch.engine.accounting.states import NEVER
from radiowatch.model.poll_runs import PollRun
from radiowatch.model.records import STATUS_REF, Announcement
from radiowatch.present.conditions import condition_of
from radiowatch.state.view import Hearing
from tests.support.histories import Engine, alarms_at, at, booked, event, item_at

POLLED = {"defaults": {"silent_after": "1h"}}
START = event("commission", 0)


def status(kind, hours):
    return event(kind, hours, ref=STATUS_REF)


def run(first, last, *kinds):
    return PollRun("A", at(first), at(last), tuple(sorted(kinds))).as_event()


def hours_unknown(item):
    return item["unknown_seconds"] / 3600


def test_a_station_that_fell_silent_is_not_healthy():
    engine = Engine([status("repair", 0), status("repair", 0.5)], **POLLED)
    read = engine.read(at(45 * 24))
    item, [alarm] = read["items"]["A"], read["alarms"]
    assert (item["state"], booked(item), hours_unknown(item)) == ("unknown", (1.5, 0, 0, 0), 45 * 24 - 1.5)
    assert item["windows"]["30d"]["availability"] is item["windows"]["30d"]["utilization"] is None
    assert (alarm["kind"], alarm["status"], alarm["onset"]) == ("contact_lost", "active", item["last_heard"])
    view = engine.settle(at(45 * 24))
    assert condition_of(view.items["A"], view).key == "lost"


def test_silence_means_nothing_unless_asked():
    assert (item_at(1000, START)["state"], item_at(1000, START)["last_heard"]) == ("up", None)


@pytest.mark.parametrize("kind", ["contact_restored", "heartbeat", "repair", "maintenance_end"])
def test_any_later_report_restores_contact_and_ends_the_alarm_at_once(kind):
    events = [START, event("contact_lost", 2), event(kind, 2.1)]
    assert hours_unknown(item_at(2.15, *events)) == pytest.approx(0.1)
    assert [alarm["status"] for alarm in alarms_at(2.15, events)] == ["recovered"]


def test_an_open_fault_or_job_stays_open_and_planned_work_is_no_sign_of_life():
    down = [START, event("failure", 1), event("contact_lost", 2)]
    assert (booked(item_at(10, *down)), alarms_at(10, down, "contact_lost")) == ((1, 9, 0, 1), [])
    item = item_at(10, START, event("contact_lost", 2), event("maintenance_start", 4, 6))
    assert (booked(item), hours_unknown(item), item["state"]) == ((2, 0, 2, 0), 6, "unknown")


def test_unknown_time_is_in_no_ratio_and_is_not_operating_time():
    item = item_at(20, START, event("contact_lost", 4), event("failure", 14, 16))
    assert (item["availability"], item["utilization"], item["mtbf_seconds"]) == (0.8, 0.8, 8 * 3600)


def test_a_status_of_up_ends_an_open_fault_from_any_source_but_not_one_with_its_own_end():
    by_hand = [START, event("failure", 1), event("failure", 2, ref="ticket"), status("repair", 3)]
    assert booked(item_at(10, *by_hand)) == (8, 2, 0, 1)
    assert booked(item_at(10, START, event("failure", 1, 5), status("repair", 3))) == (6, 4, 0, 1)


def test_a_run_says_its_status_throughout():
    polls = [status("repair", 0), run(0.1, 9, "repair")]
    item = item_at(10, *polls, event("failure", 3), event("contact_lost", 5), **POLLED)
    assert (booked(item), hours_unknown(item)) == ((10, 0, 0, 1), 0)
    late = [status("failure", 3), run(3.01, 4, "failure")]
    assert booked(item_at(10, *polls, *late)) == (9.01, 0.99, 0, 1)


def test_a_run_that_grows_replays_nothing():
    engine = Engine([status("repair", 0)], **POLLED)
    engine.read(0)
    for hours in range(1, 30):
        engine.add([run(0.5, hours / 2, "repair")], at(hours / 2))
        item = engine.read(at(hours / 2 + 0.1))["items"]["A"]
    assert (item["state"], hours_unknown(item), engine.replays) == ("up", 0, [])


@pytest.mark.parametrize(
    ("hearing", "status"),
    [
        (Hearing(since=NEVER), "historic"),
        (Hearing(at(9.5), sources_unheard_for=at(8)), "historic"),
        (Hearing(at(9), sources_unheard_for=at(8)), "active"),
        (Hearing(at(9.5), sources_unheard_for=at(0.1)), "active"),
    ],
)
def test_items_are_not_alarmed_for_a_silence_that_may_be_the_daemons(hearing, status):
    engine = Engine([START, event("contact_lost", 1, item="said")], **POLLED)
    view = replace(engine.settle(at(10)), hearing=hearing)
    assert {one.name: view.status_of(one) for one in view.open_alarms} == {"A": status, "said": "active"}
    engine.add([Announcement("item", "A", "contact_lost", at(1), "silence", 0)], at(10))
    assert len(replace(engine.settle(at(10)), hearing=hearing).active_alarms) == 2
