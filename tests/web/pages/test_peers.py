"""An item that fails more often than its peers, in a browser and in reports."""

import pytest
from selenium.webdriver.common.by import By

from tests.engine.test_peers import OWN, PEERS, seen_by_both
from tests.support.commands import radiowatch
from tests.support.histories import at, ending_now, write_events

pytestmark = pytest.mark.xdist_group("pages")


@pytest.fixture(scope="module")
def events():
    records, end = seen_by_both()
    return ending_now([one for one in records if one.time < at(end)])


def test_from_the_fleet_to_the_chart_and_one_acknowledgement(browser, start_daemon, events):
    daemon = start_daemon()
    daemon.post(*events)
    assert len(daemon.alarms(item="bad", status="active")) == 2
    browser.get(daemon.url)
    assert browser.texts("#items tbody th > a")[0] == "bad"
    assert "where its 20 peers would average" in browser.texts("#items .finding")[0]
    browser.follow(browser.find_element(By.LINK_TEXT, "bad"))
    browser.unfold()
    assert "in all, where its 20 peers" in browser.one("#peers").text
    browser.follow(browser.one(f"[data-kind={PEERS}] button"))
    assert {one["kind"] for one in daemon.alarms(item="bad", status="acknowledged")} == {PEERS, OWN}
    browser.follow(browser.find_element(By.PARTIAL_LINK_TEXT, "group: model=M"))
    assert len(browser.find_elements(By.CSS_SELECTOR, "#cumulative path.member")) == 21
    assert "bad" in browser.texts("figure .bad")


def test_page_shows_the_evidence_of_the_alarm_and_both_detectors_accept(browser, start_daemon, events):
    daemon = start_daemon()
    daemon.post(*events)
    [alarm] = daemon.alarms(item="bad", kind=PEERS, status="active")
    browser.get(f"{daemon.url}/item?name=bad")
    assert browser.texts("#verdict dd")[-1].startswith(f"{alarm['peers']['failures']} against ")
    assert browser.one("#peers-evidence .onset").text == f"onset {alarm['onset'][:10]}"
    browser.fill(f"[data-kind={PEERS}] form", accept_baseline=True)
    browser.press("Acknowledge", f"[data-kind={PEERS}]")
    assert {one["kind"] for one in daemon.alarms(item="bad") if one["status"] == "accepted"} == {PEERS, OWN}
    assert daemon.get("/api/v1/incidents", status="open", item="bad")["incidents"] == []


def test_the_table_and_the_reports_lead_with_it(events, tmp_path):
    quiet = [{**events[0], "item": f"a quiet one {number}"} for number in range(20)]
    log = write_events(tmp_path / "log.jsonl", events + quiet)
    table = radiowatch("analyze", log).out
    assert table.splitlines()[4].split()[0] == "bad"
    assert "Not listed, as nothing stands out: 11 items" in table
    assert radiowatch("analyze", log, "--all").out.count("a quiet one") == 20
    year = max(one["time"] for one in events)[:4]
    for page in (radiowatch("analyze", log, "--format=html"), radiowatch("report", log, "--period", year)):
        first_row = page.out.partition('id="concerns"')[2].partition("<tbody>")[2].partition("</tr>")[0]
        assert ">bad</th>" in first_row
        assert "where its 40 peers would average" in first_row
