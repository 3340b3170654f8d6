"""A shift's work in the logbook, in a browser. Each test has its own item, and checks the figures."""

import re
import time
from datetime import UTC, datetime
from urllib.parse import urlencode

import pytest

from tests.support.daemon import Daemon
from tests.web.pages.browser import PHONE

pytestmark = pytest.mark.xdist_group("shift")

CONFIG = {
    "facilities": {"ILS": {"items": ["LOC", "GP"], "needs": "all"}},
    "feeds": {
        "monitor": {
            "json": {
                "item": "item",
                "time": "time",
                "status": "state",
                "statuses": {"up": "up", "down": "down"},
            }
        }
    },
}
DAY = "2025-03-01T"


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("shift"), CONFIG) as daemon:
        yield daemon


class Staff:
    def __init__(self, browser, daemon, item):
        self.browser, self.daemon, self.item = browser, daemon, item

    def feed(self, *events):
        """Each is an event's kind, a time of DAY, and any other fields."""
        self.daemon.post(
            *(
                {"item": self.item, "event": kind, "time": f"{DAY}{at}:00Z", **dict(*more)}
                for kind, at, *more in events
            )
        )

    def open(self, path="/logbook", **query):
        self.browser.get(f"{self.daemon.url}{path}?{urlencode(query or {'item': self.item})}")

    def open_entry(self, row=0):
        self.open()
        self.browser.follow(self.browser.all("#entry-list td:last-child a")[row])

    def send(self, form, button, by="Day shift", **values):
        self.browser.unfold()
        self.browser.fill(form, by=by, **values)
        self.browser.press(button, form)

    def says(self):
        return " ".join(self.browser.texts("#done, .error"))

    def figures(self, item=None):
        """Failures, and minutes of repair."""
        found = self.daemon.item(item or self.item)
        return found["failures"], found["repair_seconds"] / 60

    def outages(self):
        return self.daemon.get("/api/v1/outages", item=self.item)["outages"]


@pytest.fixture
def staff(browser, daemon, request):
    name = re.sub(r"\W", "-", request.node.name)[-60:]
    daemon.post(
        {"item": name, "event": "commission", "time": "2025-01-01T00:00:00Z", "labels": {"model": "M1"}}
    )
    return Staff(browser, daemon, name)


def ago(minutes):
    return datetime.fromtimestamp(time.time() - 60 * minutes, UTC).strftime("%Y-%m-%dT%H:%M")


def test_a_failure_from_before_a_new_item_is_watched_is_asked_about_and_counts(staff, browser, daemon):
    browser.resize(PHONE)
    staff.open(item="")
    staff.send("#add", "Add", item="New DME")
    staff.send("#record", "Record", start=ago(120), end=ago(90))
    assert ("is watched only from" in staff.says(), staff.figures("New DME")) == (True, (0, 0))
    browser.follow(browser.one("button.answer"))
    assert staff.figures("New DME") == (1, 30)

    staff.send("#record", "Record", start=ago(300), end=ago(290))
    browser.press("Keep it without counting it")
    assert [one["kind"] for one in daemon.get("/api/v1/doubts", item="New DME")["doubts"]] == [
        "before_observation"
    ]
    staff.send("#start", "Move the start")
    assert (staff.figures("New DME"), daemon.get("/api/v1/doubts", item="New DME")["doubts"]) == ((2, 40), [])


@pytest.mark.parametrize(
    "more",
    [
        [("repair", "11:00"), ("repair", "11:05")],
        [("failure", "10:30"), ("repair", "11:00"), ("repair", "11:05")],
        [("failure", "10:10", {"ref": "a"}), ("repair", "11:00"), ("repair", "11:05", {"ref": "a"})],
    ],
    ids=["two repairs", "a later failure", "a ref"],
)
def test_a_corrected_end_holds_and_can_be_taken_back(staff, more):
    staff.feed(("failure", "10:00"), *more)
    before = staff.figures()
    staff.open("/logbook/entry", item=staff.item, id=staff.outages()[0]["id"])
    staff.send("#correct", "Save", end=f"{DAY}13:00")
    assert (staff.says(), staff.figures()) == ("Saved.", (1, 180))
    staff.open_entry()
    staff.send(".take_back", "Take back the last change")
    assert staff.figures() == before


def test_an_end_that_runs_into_the_next_outage_is_asked_about(staff, browser):
    staff.feed(("failure", "10:00"), ("repair", "11:00"), ("failure", "12:00"), ("repair", "12:30"))
    staff.open_entry(1)
    staff.send("#correct", "Save", end=f"{DAY}13:00")
    assert ("runs into a failure from 2025-03-01 12:00" in staff.says(), staff.figures()) == (True, (2, 90))
    browser.press("Make them one outage")
    assert staff.figures() == (1, 180)


def test_a_second_notice_is_withdrawn_and_the_outage_stands(staff, browser):
    staff.feed(("failure", "10:00"), ("failure", "10:20"), ("repair", "11:00"))
    staff.open_entry()
    staff.send("#records tr:nth-child(2)", "Withdraw this record alone")
    assert (staff.figures(), staff.daemon.item(staff.item)["quality"]["overlaps"]) == ((1, 60), 0)
    assert len(browser.all("#entry-list tbody tr")) == 2  # with its commission
    staff.open_entry()
    staff.send("#correct", "Withdraw it")
    assert staff.figures() == (0, 0)
    staff.open_entry()
    staff.send("#correct", "Bring it back")
    assert staff.figures() == (1, 60)


def test_a_failure_from_a_feed_and_a_technician_is_ended_as_one_and_again_later(staff, browser, daemon):
    daemon.post({"item": staff.item, "event": "failure", "time": f"{ago(60)}:00Z", "ref": "feed"})
    staff.open()
    staff.send("#record", "Record", start=ago(50), ticket="W-1")
    assert "With the other records" in staff.says()
    staff.open_entry()
    staff.send("#correct", "Save", end=ago(30))
    assert (daemon.item(staff.item)["state"], staff.figures()) == ("up", (1, pytest.approx(30, abs=1)))

    for _ in range(2):  # the second is a relapse
        daemon.post({"item": staff.item, "event": "failure", "time": time.time()})
        staff.open()
        staff.send("#open", "Back in service now")
        assert (daemon.item(staff.item)["state"], staff.figures()[0]) == ("up", 2)
        assert staff.says() == f"{staff.item} is back in service."


def test_back_in_service_says_why_not(staff, browser, daemon):
    def poll(state, seconds_ago):
        report = {"item": staff.item, "state": state, "time": time.time() - seconds_ago}
        assert daemon.http.post("/api/v1/feeds/monitor", json=report).json()["rejected"] == []

    daemon.post({"item": staff.item, "event": "failure", "time": 42})  # from a clock that was reset
    for seconds_ago in (90, 60, 30):
        poll("down", seconds_ago)
    staff.open()
    staff.send("#open", "Back in service now")
    assert ("A monitor still reports it" in staff.says(), daemon.item(staff.item)["state"]) == (
        True,
        "repair",
    )
    poll("up", 0)
    staff.send("#open", "Back in service now")
    assert ("was in service already" in staff.says(), staff.figures()[0]) == (True, 1)


def test_of_two_people_each_changes_only_what_they_edited(staff, browser):
    staff.feed(("failure", "10:00", {"cause": "fuse"}), ("repair", "11:00"))
    first = browser.current_window_handle
    staff.open_entry()
    browser.switch_to.new_window("tab")
    try:
        staff.open_entry()
        staff.send("#correct", "Save", by="First", end=f"{DAY}12:00", cause="mains")
    finally:
        browser.close()
        browser.switch_to.window(first)
    staff.send("#correct", "Save", by="Second", cause="storm", ticket="W-2")
    assert "Someone else changed “Cause, or the work”" in staff.says()
    assert browser.one("[name=end]").get_attribute("value") == f"{DAY}12:00"
    browser.press("Save")
    assert (staff.figures(), [(one["cause"], one["ticket"]) for one in staff.outages()]) == (
        (1, 120),
        [("storm", "W-2")],
    )


def test_an_outage_is_one_row_and_the_cause_on_its_repair_outlasts_corrections(staff, browser):
    staff.feed(
        ("failure", "10:00", {"cause": "no carrier"}), ("repair", "11:00", {"cause": "fuse", "cost": 9})
    )
    staff.open()
    [row, _] = browser.texts("#entry-list tbody tr")
    assert all(words in row for words in ("10:00", "11:00", "no carrier", "fuse", "cost 9"))
    for change in ({"cause": "low power"}, {"end": f"{DAY}11:30"}):
        staff.open_entry()
        staff.send("#correct", "Save", **change)
        assert [one["cause"] for one in staff.outages()] == ["low power; fuse"]
    assert (staff.figures(), staff.daemon.item(staff.item)["repairs"]["cost"]["mean"]) == ((1, 90), 9)


def test_record_back_and_record_again_gives_one_outage_or_a_question(staff, browser):
    staff.open()
    typed = {"start": f"{DAY}10:00", "end": f"{DAY}11:00", "cause": "fuse"}
    staff.send("#record", "Record", **typed)
    browser.back()
    staff.send("#record", "Record", **typed)
    assert (staff.says().startswith("Nothing was added"), staff.figures()) == (True, (1, 60))
    staff.send("#record", "Record", **typed | {"end": f"{DAY}11:10"})
    assert ("The logbook has a failure from" in staff.says(), staff.figures()) == (True, (1, 60))
    assert len(staff.daemon.get("/api/v1/records", item=staff.item)["records"]) == 2


def test_a_dismissed_doubt_says_who_and_when_and_is_reopened(staff, browser, daemon):
    daemon.post(
        *(
            {"item": staff.item, "event": "failure", "time": f"2025-03-{day}T08:00:00Z"}
            for day in ("01", "11")
        )
    )
    staff.open()
    staff.send(".doubt", "The records are right", by="Night shift")
    assert daemon.get("/api/v1/doubts", item=staff.item)["doubts"] == []
    assert re.search(rf"was dismissed {ago(0)[:10]} .* by Night shift", browser.one(".dismissed").text)
    staff.send(".dismissed", "Reopen it")
    assert [one["kind"] for one in daemon.get("/api/v1/doubts", item=staff.item)["doubts"]] == ["lost_end"]


def test_the_handover_has_every_change_of_the_shift_whatever_the_polls(staff, browser, daemon):
    since = datetime.now(UTC).isoformat()
    staff.open()
    staff.send(
        "#record", "Record", by="Early", start=ago(100), end=ago(80), cause="<b>fuse</b>", ticket="W-9"
    )
    for number in range(40):
        form = {
            "form": "record",
            "item": staff.item,
            "kind": "maintenance_start",
            "token": number,
            "by": "Planner",
        }
        times = {"start": ago(-600 - 60 * number), "end": ago(-610 - 60 * number)}
        assert daemon.http.post("/logbook", data=form | times).status_code == 303
    daemon.post(
        *({"item": staff.item, "event": "heartbeat", "time": time.time() - 400 * n} for n in range(6000))
    )
    daemon.post({"item": staff.item, "event": "failure", "time": time.time() - 1})
    changes = daemon.get("/api/v1/changes", since=since, item=staff.item)["changes"]
    assert [(one["source"], one["by"]) for one in changes] == [
        ("http", None),
        *[("logbook", "Planner")] * 40,
        ("logbook", "Early"),
    ]

    browser.resize(PHONE)
    browser.get(f"{daemon.url}/handover")
    rows = {
        name: [one for one in browser.texts(f"#{name} tr") if staff.item in one]
        for name in ("open", "ended", "by-people", "planned")
    }
    assert [len(found) for found in rows.values()] == [1, 1, 41, 20]
    assert all(words in rows["ended"][0] for words in ("20 min", "<b>fuse</b>", "W-9"))
    assert all(words in rows["by-people"][-1] for words in (since[:10], "Early", "Recorded"))
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    browser.fill("main form", since=ago(95), until=ago(85))
    browser.press("Show")
    assert [one for one in browser.texts("#open tr") if staff.item in one and "W-9" in one]


def test_an_item_is_relabelled_taken_out_of_service_and_put_back(staff, daemon):
    staff.open()
    staff.send("#labels", "Save the labels", **{"label-model": "M2", "label-station": "North"})
    assert daemon.item(staff.item)["labels"] == {"model": "M2", "station": "North"}
    for button, model in (("Withdraw it", "M1"), ("Bring it back", "M2")):
        staff.open_entry()
        staff.send("#correct", button)
        assert daemon.item(staff.item)["labels"]["model"] == model
    staff.send("#retire", "Take it out of service", start="2025-02-01T00:00")
    assert (daemon.item(staff.item)["state"], daemon.item(staff.item)["up_seconds"]) == (
        "decommissioned",
        31 * 86400,
    )
    staff.send("#record", "Record", start=f"{DAY}10:00", end=f"{DAY}11:00")
    assert "was taken out of service on 2025-02-01" in staff.says()
    staff.send("#return", "Put it in service", start="2025-02-15T00:00")
    assert daemon.item(staff.item)["state"] == "up"


def test_one_entry_takes_a_facility_out_and_is_corrected_for_all_its_items(staff, browser, daemon):
    daemon.post(
        *({"item": one, "event": "commission", "time": "2025-01-01T00:00:00Z"} for one in ("LOC", "GP"))
    )
    staff.open(item="")
    staff.send(
        "#facility", "Record for all its items", start=f"{DAY}10:00", end=f"{DAY}11:00", ticket="A123/25"
    )
    staff.open("/logbook/search", q="a123/25")
    assert sorted(browser.texts("#entry-list tbody th:first-child")) == ["GP", "LOC"]
    browser.follow(browser.one("#entry-list td:last-child a"))
    staff.send("#correct", "Save", end=f"{DAY}12:00")
    [outage] = daemon.get("/api/v1/outages", facility="ILS")["outages"]
    assert (outage["kind"], outage["end"], outage["ticket"], outage["items"]) == (
        "maintenance",
        f"{DAY}12:00:00Z",
        "A123/25",
        ["GP", "LOC"],
    )
    assert [daemon.item(one)["maintenance_seconds"] for one in ("LOC", "GP")] == [7200, 7200]

    staff.open(item="")
    staff.send("#facility", "Record for all its items", start=ago(5))
    staff.send("#open tbody tr:first-child", "Back in service now")
    assert (staff.says(), [daemon.item(one)["state"] for one in ("LOC", "GP")]) == (
        "ILS is back in service.",
        ["up"] * 2,
    )


def test_the_search_pages_through_all_time(staff, browser, daemon):
    times = [(datetime(2025, 1, 2, tzinfo=UTC).timestamp() + 86400 * day) for day in range(35)]
    daemon.post(
        *({"item": staff.item, "event": "failure", "time": t, "end": t + 60, "cause": "Гроза"} for t in times)
    )
    staff.open("/logbook/search", q="гроза")
    assert len(browser.all("#entry-list tbody tr")) == 30
    browser.follow(browser.one("a[rel=next]"))
    assert [one[:10] for one in browser.texts("#entry-list [data-column=Start]")] == [
        f"2025-01-0{day}" for day in (6, 5, 4, 3, 2)
    ]


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"ticket": "a\x07"}, "“Ticket”"),
        ({"labour_hours": "-1"}, "“Labour hours” must be a number"),
        ({"end": f"{DAY}09:00"}, "is before the start"),
        ({"end": "2099-01-01T00:00"}, "more than two years ahead"),
        ({"start": "0025-03-01T10:00"}, "The year of 0025-03-01 10:00"),
    ],
    ids=lambda value: "" if isinstance(value, dict) else value,
)
def test_a_slip_is_told_in_the_words_of_the_form(staff, slip, words):
    staff.open()
    staff.send("#record", "Record", **{"start": f"{DAY}10:00"} | slip)
    assert (words in staff.says(), re.search(r"`|\w_\w|\d\dZ", staff.says()), staff.figures()) == (
        True,
        None,
        (0, 0),
    )
