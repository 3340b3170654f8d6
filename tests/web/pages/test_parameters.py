"""The weekly check, the chart and the fleet's list, in a browser."""

import pytest
from selenium.webdriver.common.by import By

from tests.support.histories import ending_now, event
from tests.support.readings import powers
from tests.web.pages.browser import PHONE

pytestmark = pytest.mark.xdist_group("pages")

ODD = "<b>ddm</b>"
PARAMETERS = {"rf_power": {"unit": "W", "lower": 12}, ODD: {"lower": -0.015, "upper": 0.015}}


@pytest.fixture
def daemon(start_daemon):
    daemon = start_daemon({"defaults": {"parameters": PARAMETERS}})
    items = {"SOUND": (None, 0), "SLOW": (330, 0.01), "FAST": (390, 0.05)}
    history = [
        one
        for item, how in items.items()
        for one in (event("commission", 0, item=item), *powers(420, *how, item))
    ]
    daemon.post(*ending_now(history, hours_ago=20))
    return daemon


def values(daemon, item="SOUND"):
    return {one["parameter"]: one["value"] for one in daemon.item(item)["parameters"]}


def test_from_the_list_to_the_chart_and_accepting_the_level(browser, daemon):
    browser.get(f"{daemon.url}/parameters")
    assert browser.texts("#parameter-list tbody th") == ["FAST", "SLOW", "SOUND"]
    browser.follow(browser.find_element(By.LINK_TEXT, "FAST"))
    assert "will reach 12 W between" in browser.one(".course").text
    for part in ("measured", "usual", "limit", "interval", "forecast", "onset"):
        assert browser.all(f"[data-parameter=rf_power] .plot .{part}"), part
    assert "speeds up arrives sooner" in browser.one("[data-parameter=rf_power]").text
    browser.fill("article form", accept_baseline=True)
    browser.press("Acknowledge")
    assert daemon.item("FAST")["parameters"][0]["margin_used"] == pytest.approx(0, abs=1e-6)
    assert browser.one(".course").text == "It shows no drift."


def test_check_with_a_slip_that_is_questioned_then_corrected_and_withdrawn(browser, daemon):
    before = values(daemon)
    browser.resize(PHONE)
    browser.get(f"{daemon.url}/readings?item=SOUND")
    browser.fill("#reading", by="day shift", **{"value:rf_power": "151", f"value:{ODD}": "0.003"})
    browser.press("Save")
    assert "rf_power is 151 W, far from its recent level of 1" in browser.one(".error").text
    browser.fill("#reading", **{"value:rf_power": "1.51"})
    browser.press("It is as I measured it")
    assert ("rf_power is 1.51 W" in browser.one(".error").text, values(daemon)) == (True, before)
    browser.fill("#reading", **{"value:rf_power": "15.1"})
    browser.press("Save")
    assert (browser.one("#done").text, values(daemon)) == ("Saved 2 values.", {ODD: 0.003, "rf_power": 15.1})

    browser.follow(browser.find_element(By.LINK_TEXT, "Correct"))
    [saved] = [one for one in daemon.get("/api/v1/records", item="SOUND")["records"] if one.get("by")]
    daemon.post(saved | {"revision": 1, "by": "night shift", "values": {"rf_power": 15.2}})
    browser.fill("#reading", **{"value:rf_power": "14.9"})
    browser.press("Save")
    assert "night shift has corrected that reading meanwhile" in browser.one(".error").text
    browser.press("Save")
    assert values(daemon) == {ODD: 0.003, "rf_power": 14.9}
    browser.follow(browser.find_element(By.LINK_TEXT, "Correct"))
    browser.press("Withdraw this reading")
    assert values(daemon) == before
    browser.get(f"{daemon.url}/handover")
    assert "rf_power 15.1" in browser.one("#by-people").text
    assert all(
        daemon.http.get(link.get_attribute("href")).status_code == 200 for link in browser.all("#by-people a")
    )


def test_form_that_is_sent_twice_stores_once_and_a_true_surprise_can_be_saved(browser, daemon):
    form = {
        "form": "reading",
        "item": "SOUND",
        "token": "t",
        "by": "x",
        "time": "2026-01-05T10:00",
        "value:rf_power": "15",
    }
    assert [daemon.http.post("/logbook", data=form).status_code for _ in range(2)] == [303, 303]
    assert daemon.get("/api/v1/changes", item="SOUND", limit=1)["total"] == 422
    browser.get(f"{daemon.url}/readings?item=SOUND")
    browser.fill("#reading", by="day shift", **{"value:rf_power": "11"})
    browser.press("Save")
    browser.press("It is as I measured it")
    assert values(daemon) == {"rf_power": 11}


def test_sheet_is_uploaded(browser, daemon, tmp_path):
    (sheet := tmp_path / "check.csv").write_text("Date;Item;code\n13.03.2026;NEW;14\n20.03.2026;NEW;13\n")
    browser.get(f"{daemon.url}/upload")
    browser.one("input[type=file][name=file]").send_keys(str(sheet))
    browser.one("[name=holds][value=readings]").click()
    browser.press("Read the file")
    assert "code 14" in browser.one("#first-rows").text
    browser.fill("form", by="day shift")
    browser.press("Import")
    assert values(daemon, "NEW") == {"code": 13}
