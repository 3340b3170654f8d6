"""The logbook's forms, sent as a browser sends them."""

import html
import re
import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from tests.support.daemon import Daemon

pytestmark = pytest.mark.xdist_group("logbook")

KYIV = ZoneInfo("Europe/Kyiv")
HOSTILE = '<img src=x onerror=alert(1)> "A" & B'


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    config = {"timezone": "Europe/Kyiv", "aliases": {"former": "present"}}
    with Daemon(tmp_path_factory.mktemp("logbook"), config) as daemon:
        yield daemon


@pytest.fixture
def item(daemon, request):
    name = request.node.name
    assert (
        send(daemon, form="add", item=name, start="2025-01-01T00:00", token="new", model="M").status_code
        == 303
    )
    return name


def send(daemon, **fields):
    return daemon.http.post("/logbook", data={"by": "night shift", **fields})


def record(daemon, item, start, end="", token="t", kind="failure", **more):
    return send(daemon, form="record", item=item, kind=kind, start=start, end=end, token=token, **more)


def fields_of(page, form):
    body = page.text.partition(f'id="{form}"')[2].partition("</form>")[0]
    found = {
        name: html.unescape(value)
        for name, value in re.findall(r'<input [^>]*name="(\w+)" value="([^"]*)"', body)
    }
    return found | dict(re.findall(r'<select name="(kind)">.*?value="(\w+)" selected', body, re.DOTALL))


def opened(daemon, item, identity):
    page = daemon.http.get("/logbook/entry", params={"item": item, "id": identity})
    return fields_of(page, "correct") | {"form": "correct", "by": "day shift"}


def hours(daemon, item):
    found = daemon.item(item)
    return found["failures"], found["repair_seconds"] / 3600, found["maintenance_seconds"] / 3600


def local(seconds_ahead):
    return datetime.fromtimestamp(time.time() + seconds_ahead, KYIV).strftime("%Y-%m-%dT%H:%M")


def test_a_form_sent_twice_stores_once_and_times_are_local(daemon, item):
    for _ in range(2):
        assert record(daemon, item, "2025-03-01T10:00", "2025-03-01T12:00").status_code == 303
        assert (
            send(daemon, form="add", item=item, start="2025-01-01T00:00", token="new", model="M").status_code
            == 303
        )
    assert (hours(daemon, item), daemon.item(item)["state_since"]) == ((1, 2, 0), "2025-03-01T10:00:00Z")
    changed = record(daemon, item, "2025-04-01T10:00", "2025-04-01T11:00")
    assert (changed.status_code, hours(daemon, item)) == (409, (1, 2, 0))
    assert send(daemon, **fields_of(changed, "record")).status_code == 303
    assert hours(daemon, item) == (2, 3, 0)


def test_two_corrections_of_one_entry_conflict_and_every_revision_is_shown(daemon, item):
    record(daemon, item, "2025-03-01T10:00", "2025-03-01T12:00", cause=HOSTILE)
    form = opened(daemon, item, "logbook-t")
    assert [send(daemon, **form | {"end": "2025-03-01T11:00"}).status_code for _ in range(2)] == [303, 303]
    for change in ({"form": "withdraw"}, {"end": "2025-03-01T15:00", "by": HOSTILE}):
        late = send(daemon, **form | change)
        assert (late.status_code, hours(daemon, item)) == (409, (1, 1, 0))
    again = fields_of(late, "correct") | {"form": "correct"}
    assert (again["end"], again["cause"], again["by"]) == ("2025-03-01T15:00", HOSTILE, HOSTILE)
    assert (send(daemon, **again).status_code, hours(daemon, item)) == (303, (1, 5, 0))
    page = daemon.http.get("/logbook/entry", params={"item": item, "id": "logbook-t"}).text
    assert re.findall('data-column="By"><bdi>(.*?)</bdi>', page)[1:] == ["day shift", "night shift"]
    assert "<img" not in page + daemon.http.get("/logbook").text


def test_an_outage_from_a_feed_is_corrected_withdrawn_and_brought_back_as_one(daemon):
    start = {"item": "former", "event": "failure", "time": "2025-03-01T08:00:00.5Z", "id": "start"}
    daemon.post(start, {"item": "present", "event": "repair", "time": "2025-03-01T10:00:00.5Z", "cost": 5})
    assert (
        send(daemon, **opened(daemon, "present", "start") | {"kind": "maintenance_start"}).status_code == 303
    )
    assert (hours(daemon, "present"), daemon.item("present")["state"]) == ((0, 0, 2), "up")
    daemon.post({"item": "present", "event": "commission", "time": "2025-01-01T00:00:00Z"})
    send(daemon, **opened(daemon, "present", "start") | {"form": "withdraw"})
    assert (hours(daemon, "present"), daemon.item("present")["quality"]["unmatched_ends"]) == ((0, 0, 0), 0)
    back = opened(daemon, "present", "start")
    assert (back["start"], back["end"]) == ("2025-03-01T10:00", "2025-03-01T12:00")
    send(daemon, **back)
    assert (hours(daemon, "present"), daemon.item("present")["state"]) == ((0, 0, 2), "up")


@pytest.mark.parametrize("source", ["by hand", "two feeds", "planned work"])
def test_one_step_puts_an_item_back_in_service(daemon, item, source):
    now = time.time()
    if source == "by hand":
        record(daemon, item, local(-3600))
    elif source == "two feeds":
        daemon.post(
            *(
                {"item": item, "event": "failure", "time": now - n, "ref": ref}
                for n, ref in ((90, "a"), (60, None))
            )
        )
    else:
        daemon.post({"item": item, "event": "maintenance_start", "time": now - 60, "end": now + 9000})
    assert daemon.item(item)["state"] != "up"
    page = daemon.http.get("/", params={"q": item}).text
    form = {
        name: html.unescape(value)
        for name, value in re.findall(r'name="(form|item|since)" value="([^"]*)"', page)
    }
    stored = []
    for _ in range(2):
        assert send(daemon, **form).status_code == 303
        stored.append(daemon.metric("records_total", source="http", outcome="accepted"))
    assert (daemon.item(item)["state"], stored[0]) == ("up", stored[1])
    record(daemon, item, local(60), token="again")
    daemon.post({"item": item, "event": "failure", "time": time.time()})
    assert (send(daemon, **form).status_code, daemon.item(item)["state"]) == (400, "repair")


def test_a_doubt_leads_to_the_record_that_mends_it(daemon, item):
    daemon.post(
        *({"item": item, "event": "failure", "time": f"2025-03-{day}T08:00:00Z"} for day in ("01", "11"))
    )
    daemon.post({"item": item, "event": "repair", "time": "2025-03-11T09:00:00Z"})
    [link] = re.findall('href="([^"]*)">Mend', daemon.http.get("/item", params={"name": item}).text)
    form = fields_of(daemon.http.get(html.unescape(link), follow_redirects=True), "correct")
    assert send(daemon, **form | {"form": "correct", "end": "2025-03-01T12:00", "by": "x"}).status_code == 303
    assert (hours(daemon, item), daemon.get("/api/v1/doubts", item=item)["doubts"]) == ((2, 3, 0), [])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"end": "2025-03-01T09:00"}, "is before the start"),
        ({"start": "2025-03-30T03:30"}, "the clocks went forward"),
        ({"start": "yesterday"}, "is not a time"),
        ({"start": "2099-01-01T00:00"}, "only maintenance with an end"),
        ({"start": "2099-01-01T00:00", "end": "2099-01-02T00:00", "kind": "maintenance_start"}, "two years"),
        ({"item": "no such item"}, "add it first"),
        ({"by": " "}, "Your name is empty"),
        ({"cause": "x" * 2001}, "2000 characters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_form_says_why_and_keeps_what_was_typed(daemon, item, change, words):
    typed = {
        "item": item,
        "kind": "failure",
        "start": "2025-03-01T10:00",
        "end": "",
        "cause": HOSTILE,
    } | change
    reply = send(daemon, form="record", token="t", **typed)
    assert (reply.status_code, words in reply.text, hours(daemon, item)) == (400, True, (0, 0, 0))
    assert typed.items() <= fields_of(reply, "record").items()


def test_a_time_that_came_twice_is_asked_about(daemon, item):
    asked = record(daemon, item, "2025-10-26T02:30", "2025-10-26T03:30")
    assert (asked.status_code, 'name="end_pass"' in asked.text) == (400, True)
    assert record(daemon, item, "2025-10-26T02:30", "2025-10-26T03:30", end_pass="second").status_code == 303
    assert hours(daemon, item) == (1, 2, 0)


def test_an_item_is_not_added_under_a_second_spelling(daemon, item):
    reply = send(daemon, form="add", item=item.upper(), start="2025-01-01T00:00", token="other")
    assert (reply.status_code, "already" in reply.text) == (400, True)


def test_a_read_token_and_another_sites_form_change_nothing(start_daemon, tmp_path):
    for role in ("read", "write"):
        (tmp_path / role).write_text(f"{role}-token-0123456789")
    guarded = start_daemon(
        {"http": {f"{role}_token": {"file": str(tmp_path / role)} for role in ("read", "write")}}
    )
    form = {"form": "add", "item": "A", "start": "2025-01-01T00:00", "token": "t", "by": "x"}
    reader, writer = (("me", f"{role}-token-0123456789") for role in ("read", "write"))
    browser = {"Accept": "text/html"}
    refused = guarded.http.post("/logbook", data=form, auth=reader, headers=browser)
    assert (refused.status_code, "changed: this needs the write token" in refused.text) == (401, True)
    refused = guarded.http.post("/logbook", data=form, auth=writer, headers={"Sec-Fetch-Site": "cross-site"})
    assert (refused.status_code, "another site" in refused.text) == (403, True)
    assert guarded.http.get("/api/v1/items", auth=reader).json()["items"] == []
    assert fields_of(guarded.http.get("/logbook", auth=writer), "add")["by"] == "me"
    guarded.http.post("/api/v1/events", json={"item": "A", "event": "failure", "time": 1e9}, auth=writer)
    for path in (
        "/",
        "/alarms",
        "/incidents",
        "/item?name=A",
        "/logbook",
        "/logbook?item=A",
        "/upload",
        "/imports",
    ):
        page = guarded.http.get(path, auth=reader).text
        assert ('method="post"' in page, 'href="/sign-in"' in page) == (False, True), path
    assert [guarded.http.get("/sign-in", auth=one).status_code for one in (reader, writer)] == [401, 303]
