"""What the person on call sees and does, in a real browser."""

import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from tests.support.fixtures import demo_daemon
from tests.web.pages.browser import PHONE
from tests.web.pages.fleet import DAY, HOSTILE, LONG, NOW, event, gap, item_path, outage

pytestmark = pytest.mark.xdist_group("pages")

NAMES = "#items tbody th > a"
RATE_UP = "failure_rate_increase"


def conditions(browser):
    return dict(zip(browser.texts(NAMES), browser.texts("#items td:first-child"), strict=True))


def test_from_the_fleet_to_the_deteriorating_item_and_its_acknowledgement(browser, tmp_path):
    with demo_daemon(tmp_path) as daemon:
        [alarm] = daemon.alarms(item="ILS-NORTH-LOC", kind=RATE_UP, status="active")
        browser.get(daemon.url)
        assert browser.texts(NAMES)[0] == "VHF-SOUTH-MAIN"
        assert conditions(browser)["ILS-NORTH-LOC"] == "▲ Alarm"
        browser.follow(browser.find_element(By.LINK_TEXT, "ILS-NORTH-LOC"))

        assert browser.one("#verdict").text.startswith("It works, but needs attention: failing more")
        [card] = browser.all("article")
        assert len(daemon.alarms(item="ILS-NORTH-LOC", status="active")) >= 7
        browser.unfold()
        onset = alarm["onset"][:10]
        for words in ("Failing more often", onset, "0.2 times a year among 21 items", "Inspect the item"):
            assert words in card.text
        assert browser.one("#evidence .onset").text == f"onset {onset}"
        card.find_element(By.NAME, "note").send_keys("Антена & feeder + 100% checked")
        browser.follow(card.find_element(By.TAG_NAME, "button"))

        assert browser.current_url == daemon.url + item_path("ILS-NORTH-LOC")
        [seen] = daemon.alarms(item="ILS-NORTH-LOC", kind=RATE_UP, status="acknowledged")
        assert (seen["id"], seen["note"]) == (alarm["id"], "Антена & feeder + 100% checked")
        assert daemon.metric("alarm_active", item="ILS-NORTH-LOC", kind=RATE_UP) == 0
        assert daemon.alarms(item="ILS-NORTH-LOC", status="active") == []
        assert seen["note"] in browser.one("article").text
        for name in daemon.items():
            assert daemon.http.get(item_path(name)).status_code == 200


def test_the_fleet_is_worst_first_and_too_little_history_is_not_healthy(browser, site):
    browser.get(site.url)
    expected = {
        "LIMITED": "✖ Down ▲ Alarm",
        "DOWN": "✖ Down",
        "WORSE": "▲ Alarm",
        "SEEN": "△ Acknowledged",
        "SERVICED": "◆ Maintenance",
        "NEW": "? Too little history",
        "STEADY": "✓ Healthy",
        "RETIRED": "– Not in service",
    }
    assert [row for row in conditions(browser).items() if row[0] in expected] == list(expected.items())
    assert "Out of service: " in browser.one("#incidents").text


def test_search_label_and_condition_narrow_the_fleet_together(browser, site):
    browser.get(site.url)
    Select(browser.one("select")).select_by_value("station=north")
    browser.follow(browser.one("[role=search] button"))
    assert browser.texts(NAMES) == ["DOWN", "SERVICED"]
    browser.one("[name=q]").send_keys("ed")
    browser.follow(browser.one("[role=search] button"))
    assert browser.texts(NAMES) == ["SERVICED"]
    browser.follow(browser.find_element(By.PARTIAL_LINK_TEXT, "station=north"))
    browser.follow(browser.one("a[href*='condition=down']"))
    assert browser.texts(NAMES) == ["LIMITED"]


@pytest.mark.parametrize(
    ("path", "rows", "limit"),
    [
        ("/?q=e", NAMES, 4),
        (item_path("WORSE"), "#event-list tbody tr", 4),
        ("/alarms?item=LIMITED", "article[data-kind] h3", 4),
        ("/alarms?show=history&item=LIMITED", "#history tbody tr", 4),
        ("/facilities?", "article h2", 2),
    ],
)
def test_paging_shows_every_row_once(browser, site, path, rows, limit):
    browser.get(f"{site.url}{path}&limit=1000")
    browser.unfold()
    whole = browser.texts(rows)
    browser.get(f"{site.url}{path}&limit={limit}")
    browser.unfold()
    paged = browser.texts(rows)
    while following := browser.all("[rel=next]"):
        browser.follow(following[0])
        paged += browser.texts(rows)
    assert len(whole) > limit
    assert paged == whole


def test_accepting_the_baseline_ends_the_alarm(browser, site):
    browser.get(f"{site.url}/alarms?item=ACCEPTED")
    browser.one("[name=accept_baseline]").click()
    browser.follow(browser.one("article button"))
    assert browser.current_url == f"{site.url}/alarms?item=ACCEPTED"
    assert site.alarms(item="ACCEPTED")[-1]["status"] == "accepted"
    assert "Baseline accepted" in browser.one("#history").text
    assert not browser.all("article")


def test_every_alarm_says_what_to_do_and_only_a_changepoint_offers_a_baseline(browser, site):
    browser.get(f"{site.url}/alarms?item=LIMITED")
    kinds = {card.get_attribute("data-kind") for card in browser.all("article")}
    assert {
        "repair_overdue",
        "continuity_low",
        "availability_warning",
        "utilization_control_critical",
    } < kinds
    assert len(set(browser.texts("article[data-kind] dd > b"))) == 4
    assert "probability of 1%" in browser.one("[data-kind=utilization_control_critical]").text
    assert not browser.all("[name=accept_baseline]")


def test_an_outage_of_one_second_is_visible_in_a_year_on_a_phone(browser, site):
    browser.resize(PHONE)
    browser.get(site.url + item_path("STEADY"))
    outages = browser.all(".lane.repair rect")
    assert [float(bar.get_attribute("x")[:-1]) for bar in outages] == pytest.approx([25, 50, 77.5], abs=0.02)
    assert all(bar.value_of_css_property("stroke-width") == "2px" for bar in outages)
    assert all(bar.rect["width"] > 0 for bar in outages)
    browser.follow(browser.find_element(By.LINK_TEXT, "30d"))
    assert browser.texts("#state")[0].startswith("Up")
    assert not browser.all(".lane.repair rect")


def test_facilities_and_groups_show_redundancy_and_life(browser, site):
    browser.get(f"{site.url}/facilities")
    chain, pair, _ = browser.texts("article")
    assert "1 of 2 working, 2 needed: ✖ 1 short" in chain
    assert "SILENT, counted as working" in chain
    assert "1 of 2 working, 1 needed: ▲ no spare" in pair
    browser.get(f"{site.url}/groups?name=batch%3Dold")
    assert "Below the design" in browser.one("#life").text
    browser.follow(browser.one("#groups th a"))
    assert browser.texts(NAMES) == ["LIMITED", "STEADY"]


def test_a_gap_is_announced_on_every_page_and_marked_on_the_timeline(browser, start_daemon):
    daemon = start_daemon()
    browser.get(daemon.url)
    assert "No events have arrived yet" in browser.one("main").text
    assert not browser.all(".banner")
    daemon.post(event("A", "commission", 10 * DAY), outage("A", DAY), gap("events/0"))
    for path in ("/", "/groups", "/facilities", "/alarms", "/rejected", item_path("A")):
        browser.get(daemon.url + path)
        assert "Events were lost" in browser.one("#gap").text
    mark = browser.one("#lanes .gap rect")
    assert [float(mark.get_attribute(side)[:-1]) for side in ("x", "width")] == pytest.approx(
        [50, 10], abs=0.2
    )


def test_no_page_scrolls_sideways_on_a_phone(browser, site):
    site.http.post("/api/v1/events", json={"item": LONG, "event": LONG, "time": NOW})
    browser.resize(PHONE)
    pages = ["/", f"/?q={LONG}", "/groups", "/facilities", "/alarms", "/alarms?show=history", "/rejected"]
    pages += ["/incidents", "/incidents?status=closed"]
    pages += ["/logbook", f"/logbook?item={LONG}"]
    for path in pages + [
        item_path(name) for name in (HOSTILE, LONG, "LIMITED", "EARLY", "RETIRED", LONG[1:])
    ]:
        browser.get(site.url + path)
        browser.unfold()
        assert browser.title.endswith("Radiowatch"), path
        overflow = "const page = document.documentElement; return page.scrollWidth - page.clientWidth"
        assert browser.execute_script(overflow) == 0, path


def test_the_timeline_and_the_evidence_share_one_time_axis(browser, site):
    browser.get(site.url + item_path("WORSE"))
    outages = [bar.rect["x"] for bar in browser.all("#lanes .repair rect")]
    raised = browser.one("#evidence .raised line").rect["x"]
    assert len(outages) == 10
    assert min(abs(x - raised) for x in outages) < 2
