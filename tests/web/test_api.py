import json
import signal

import pytest

from tests.support.agreement import assert_agrees_with_analyze
from tests.support.commands import radiowatch
from tests.support.daemon import Daemon
from tests.support.histories import deteriorated, hours_ago, write_events

pytestmark = pytest.mark.xdist_group("api")
RATE_UP = "failure_rate_increase"


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    """Shared, so each test uses items of its own."""
    with Daemon(tmp_path_factory.mktemp("api")) as running:
        yield running


def failure(item, hours=5, **fields):
    return {"item": item, "event": "failure", "time": hours_ago(hours), **fields}


def test_reply_counts_accepted_and_duplicates_and_lists_the_rest(daemon):
    good = json.dumps(failure("counted"))
    reply = daemon.http.post(
        "/api/v1/events", content=f"{good}\nnot json\n{good}\n{json.dumps(failure('x', -1))}\n"
    )
    assert (reply.status_code, reply.json()["accepted"], reply.json()["duplicates"]) == (200, 1, 1)
    assert [refused["where"] for refused in reply.json()["rejected"]] == ["line 2", "line 4"]
    stored = daemon.get("/api/v1/rejected", limit=2)["rejected"][1]
    assert (stored["text"], stored["where"]) == ("not json", "HTTP /api/v1/events from 127.0.0.1, line 2")
    assert daemon.metric("refused_records_total") >= 2


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("POST", "/api/v1/events", b"", 400),
        ("POST", "/api/v1/events", b'{"item": "A"}', 400),
        ("POST", "/api/v1/events", b"[]", 200),
        ("POST", "/api/v1/events", 17_000_000, 413),
        ("POST", "/api/v1/feeds/nagios", b"{}", 404),
        ("POST", "/api/v1/alarms/none/acknowledge", b"{}", 404),
        ("POST", "/api/v1/alarms/none/acknowledge", b'{"nots": 1}', 400),
        ("GET", "/api/v1/items/none", None, 404),
        ("GET", "/api/v1/items?limit=10001", None, 400),
        ("GET", "/api/v1/items?label=north", None, 400),
        ("GET", "/api/v1/alarms?status=actve", None, 400),
        ("GET", "/api/v1/alarms?item=%00&offset=999999999999", None, 200),
        ("GET", "/-/reload", None, 405),
        ("GET", "/-/healthy", None, 200),
    ],
)
def test_status_of_an_odd_request(daemon, method, path, body, status):
    reply = daemon.http.request(method, path, content=b" " * body if isinstance(body, int) else body)
    assert (reply.status_code, reply.headers["content-type"]) == (status, "application/json")


def test_figures_keep_moving_while_an_item_is_down_and_undefined_ones_are_left_out(daemon):
    daemon.post({"item": "down", "event": "commission", "time": hours_ago(10)}, failure("down"))
    daemon.post({"item": "sound", "event": "commission", "time": hours_ago(10)})
    first, second = (daemon.metric("downtime_ratio", item="down", window="30d") for _ in range(2))
    assert 0.5 < first < second < 0.51
    assert daemon.metric("mtbf_seconds", item="sound", window="all") is None
    assert daemon.metric("availability_ratio", item="sound", window="all") == 1


def test_paging_visits_each_item_once(daemon):
    daemon.post(*(failure(f"paged {n}", labels={"set": "paged"}) for n in range(7)))
    names, path = [], "/api/v1/items?label=set=paged&limit=3"
    while path:
        page = daemon.get(path)
        names, path = names + [item["item"] for item in page["items"]], page["next"]
    assert names == [f"paged {n}" for n in range(7)]


def test_announced_alarm_stays_on_record_when_its_events_are_retracted(start_daemon):
    daemon = start_daemon({"defaults": {"repair": {"overdue_after": "1h"}}})
    daemon.post(failure("A", id="1"))
    assert daemon.metric("alarm_active", item="A", kind="repair_overdue") == 1
    daemon.post({"item": "A", "event": "retract", "id": "1"})
    assert daemon.metric("alarm_active", item="A", kind="repair_overdue") is None
    assert [alarm["status"] for alarm in daemon.alarms()] == ["withdrawn"]
    for how in (signal.SIGKILL, signal.SIGTERM):
        daemon.stop(how)
        assert [alarm["status"] for alarm in daemon.start().alarms()] == ["withdrawn"]


def test_acknowledgement_from_the_command_line_is_stored_with_its_note(daemon):
    daemon.post(*deteriorated("worn"))
    assert daemon.metric("alarm_active", item="worn", kind=RATE_UP) == 1
    assert "worn" in radiowatch("acknowledge", "--url", daemon.url).out
    assert radiowatch("acknowledge", "worn", "--note", "spare ordered", "--url", daemon.url).status == 0
    [alarm] = daemon.alarms(item="worn", kind=RATE_UP)
    assert (alarm["status"], alarm["note"]) == ("acknowledged", "spare ordered")
    assert daemon.metric("alarm_active", item="worn", kind=RATE_UP) == 0
    path = f"/api/v1/alarms/{alarm['id']}/acknowledge"
    assert daemon.http.post(path, json={"accept_baseline": True}).json()["status"] == "accepted"
    assert daemon.http.post(path).status_code == 409
    assert "no open alarm" in radiowatch("acknowledge", "worn", "--url", daemon.url).err


def test_import_twice_changes_nothing_and_export_restores_figures_and_acknowledgements(
    start_daemon, tmp_path
):
    first, second = start_daemon(), start_daemon()
    events = [
        *deteriorated(),
        failure("B", id="1"),
        failure("B", id="1", revision=1, end=hours_ago(2), cost=0.1),
    ]
    log, dump = write_events(tmp_path / "log.jsonl", events), tmp_path / "dump.jsonl"
    assert "88 accepted, 0 duplicates" in radiowatch("import", log, "--url", first.url).out
    assert "0 accepted, 88 duplicates" in radiowatch("import", log, "--url", first.url).out
    assert radiowatch("acknowledge", "A", "--accept-baseline", "--note", "Ж", "--url", first.url).status == 0
    assert radiowatch("export", "--store", first.store, "--output", dump).status == 0
    assert radiowatch("import", dump, "--url", second.url, "--strict").status == 0
    assert radiowatch("export", "--store", second.store).out == dump.read_text()
    assert [(alarm["status"], alarm["note"]) for alarm in second.alarms(kind=RATE_UP)] == [("accepted", "Ж")]
    for daemon in (first, second):
        assert_agrees_with_analyze(daemon, dump)


def test_import_names_the_line_that_the_daemon_refused_and_strict_sends_nothing(daemon, tmp_path):
    daemon.post(failure("clash", id="1"))
    log = write_events(tmp_path / "log.jsonl", [failure("clash", 9), failure("clash", 8, id="1")])
    result = radiowatch("import", log, "--url", daemon.url)
    assert (result.status, "log.jsonl line 2: conflict" in result.err) == (0, True)
    write_events(log, [failure("unsent"), failure("unsent", -9)])
    assert radiowatch("import", log, "--url", daemon.url, "--strict").status == 2
    assert "unsent" not in daemon.items()


def test_import_reads_local_times_in_the_daemons_zone(start_daemon, tmp_path):
    daemon = start_daemon({"timezone": "Europe/Kyiv"})
    log = write_events(
        tmp_path / "log.jsonl", [{"item": "A", "event": "failure", "time": "2026-01-01T12:00:00"}]
    )
    assert radiowatch("import", log, "--url", daemon.url).status == 0
    assert daemon.item("A")["state_since"] == "2026-01-01T10:00:00Z"


def test_stored_records_are_listed_for_the_items_asked_whether_or_not_they_stand(start_daemon):
    daemon = start_daemon()
    event = {"item": "A&B", "event": "failure", "time": "2025-04-02T06:00:00Z", "id": "7"}
    daemon.post(event, event | {"event": "retract"}, event | {"item": "C"})
    assert daemon.get("/api/v1/records") == {"items": ["A&B", "C"]}
    records = daemon.get("/api/v1/records", item=["A&B", "absent"])["records"]
    assert sorted(records, key=lambda record: record["event"]) == [event, event | {"event": "retract"}]
    assert daemon.http.get("/api/v1/records?item=%00").status_code == 400
