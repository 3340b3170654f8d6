"""A blackout on the pages, and the rest of what the status pages owe the person on duty."""

import pytest
from selenium.webdriver.common.by import By

from tests.support.blackouts import ON_UPS, SERVICES, commissioned, radios_of
from tests.support.histories import ending_now, hours_ago
from tests.web.pages.browser import PHONE

pytestmark = pytest.mark.xdist_group("pages")

NAMES, RADIOS = "#items tbody th > a", radios_of("N")
LIMITS = {"thresholds": {"downtime_ratio": {"warning": 0.01}, "utilization": {"critical": 0.9}}}


def report(daemon, kind, hours, *items, **more):
    daemon.post(*({"item": item, "event": kind, "time": hours_ago(hours), **more} for item in items))


@pytest.fixture
def station(start_daemon):
    daemon = start_daemon({"by_label": ON_UPS, "facilities": SERVICES, "defaults": LIMITS})
    daemon.post(*ending_now([*commissioned("N"), *commissioned("S", 1)], hours_ago=1000))
    return daemon


def test_one_blackout_is_taken_noted_and_handed_over(browser, station):
    report(station, "failure", 9.01, "UPS-N", *RADIOS, cause="mains")
    browser.get(station.url)
    [card] = browser.texts("#incidents article")
    for words in (
        "Critical UPS-N is down, and 10 items",
        "(9 h ago)",
        "Out of service: Approach, Tower",
        "No one yet",
    ):
        assert words in card
    assert browser.texts("#pooled dt") == ["Availability, 30d", "Kd, 30d", "Ku, 30d"]
    assert browser.texts("#pooled dd")[1].split() == ["1.06%", "▲", "11", "items", "past", "a", "limit"]
    browser.fill("#incidents form", note="<b>on my way</b>", by="night shift")
    browser.press("Acknowledge")
    assert station.metric("incident_since_timestamp_seconds", state="acknowledged")
    assert station.alarms(status="active") == []

    browser.resize(PHONE)
    browser.press("Add the note")
    assert "the note was empty" in browser.one("#done").text
    browser.fill("#incidents form", note="generator is running", by="day shift")
    browser.press("Add the note")
    notes = ["<b>on my way</b> – night shift", "generator is running – day shift"]
    assert [text.partition(",")[0] for text in browser.texts("#incidents .note")] == notes
    assert browser.one(".who").text.startswith("night shift")
    browser.press("Take it over")
    assert "taken it over from night shift" in browser.one("#done").text
    for path in ("/handover", "/alarms", "/incidents", "/item?name=R3-N", "/facilities?name=Tower"):
        browser.get(station.url + path)
        assert "generator is running" in browser.one("main").text, path
        assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth"), path
    assert "1 needed" in browser.one("main").text
    assert "1 working, 1 needed" not in browser.one("main").text
    assert browser.texts("#outages tbody td.wide") == ["R0-N, R1-N", "caused by UPS-N mains"]


def test_note_typed_for_an_incident_that_ends_meanwhile_is_kept(browser, station):
    report(station, "failure", 1, "R9-N")
    browser.get(f"{station.url}/alarms")
    report(station, "repair", 0, "R9-N")
    browser.fill("article form", note="fuse", by="night shift")
    browser.press("Acknowledge")
    assert "over already. Your note is added" in browser.one("#done").text
    browser.get(f"{station.url}/incidents?status=closed")
    assert "R9-N was down.\nfuse – night shift" in browser.texts("#closed td")[0]


def test_fleet_shows_services_and_planned_work_and_filters_them(browser, station):
    report(station, "maintenance_start", 1, *RADIOS[:2])
    report(station, "maintenance_start", -5, "R0-S", end=hours_ago(-6))
    report(station, "failure", 20, RADIOS[2])
    browser.get(station.url)
    assert "In maintenance The service Tower" in browser.one("#wider").text
    assert "Next: R0-S" in browser.one("#wider").text
    browser.fill("#incidents form", by="night shift")
    browser.press("Acknowledge")
    assert "No standby left: Approach" in browser.one("#incidents").text
    for condition in ("down", "acknowledged"):
        browser.get(f"{station.url}/?condition={condition}")
        assert browser.texts(NAMES) == ["R2-N"]
    assert not browser.all("#wider, #planned")
    browser.get(f"{station.url}/?q=ups+s&live=0")
    assert "UPS-S" in browser.texts(NAMES)
    assert "hides 1 open incident" in browser.one("#incidents").text
    assert not browser.all("meta[http-equiv=refresh]")


def test_item_has_kd_and_ku_on_its_first_screen_and_charts_with_their_limits(browser, station):
    report(station, "failure", 200, "R0-S", end=hours_ago(182))
    browser.get(f"{station.url}/item?name=R0-S")
    assert browser.texts("#verdict dd")[1:3] == [
        "2.50%\n▲ past its warning limit 1.00%",
        "97.50%\ncritical limit 90.00%",
    ]
    assert browser.one("#verdict .headline").rect["y"] < 400
    chart = browser.one("[data-indicator=downtime_ratio]")
    curve, limit = (
        chart.find_element(By.CSS_SELECTOR, f".plot .{style}").get_attribute("d")
        for style in ("statistic", "limit")
    )
    heights = [100 - float(point.split()[-1]) for point in curve.split("L")]
    assert (heights[0], heights[-1] / (100 - float(limit.split()[-1]))) == (0, pytest.approx(2.5, abs=0.01))
    browser.follow(browser.find_element(By.LINK_TEXT, "Runbook"))
    assert browser.one("h3:target").text == "RadiowatchLimitCrossed"


def test_missed_targets_are_one_filter_below_what_needs_someone(browser, start_daemon):
    daemon = start_daemon({"defaults": {"availability_target": 0.999}})
    daemon.post(*ending_now(commissioned("N", 3), hours_ago=1000))
    for hours, item in ((100, "R0-N"), (200, "R1-N")):
        report(daemon, "failure", hours, item, end=hours_ago(hours - 5))
    browser.get(daemon.url)
    assert "No incident is open" in browser.one("#incidents").text
    browser.follow(browser.find_element(By.PARTIAL_LINK_TEXT, "Below target 2"))
    assert sorted(browser.texts(NAMES)) == ["R0-N", "R1-N"]


def test_wall_display_says_that_it_is_stale_if_no_newer_page_comes(browser, station):
    browser.get(f"{station.url}/?live=1")
    for seconds, is_stale in ((50, False), (61, True)):
        browser.execute_script(
            f"document.querySelector('#stale').getAnimations()[0].currentTime = {seconds}e3"
        )
        assert browser.one("#stale").is_displayed() == is_stale
