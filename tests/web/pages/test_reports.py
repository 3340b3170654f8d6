"""The reports page, and the workbook."""

import csv
import io
from datetime import datetime

import openpyxl
import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from tests.support.commands import radiowatch
from tests.support.daemon import Daemon
from tests.web.pages.browser import DESKTOP, PHONE

NAMES = ["=1+1", "<r><t>x&</t></r>", "{=A1}", "http://example.org/", "007"]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("reports"), {"timezone": "Europe/Kyiv"}) as daemon:
        outage = {"event": "failure", "time": "2025-03-01T10:00:00Z", "end": "2025-03-01T11:00:00Z"}
        daemon.post(*({"item": name, "cause": name, **outage} for name in NAMES))
        drops = [{"time": 1740900000 + 300 * n, "end": 1740900020 + 300 * n} for n in range(5)]
        daemon.post(*({"item": "NDB", "event": "failure", **drop} for drop in drops))
        daemon.post({"item": "NDB", "event": "relabel", "time": 1740900000, "labels": {"station": "A&B"}})
        yield daemon


def command(daemon, *flags):
    result = radiowatch(
        "report", "--period=2025-03", "--config", daemon.config_path, "--store", daemon.store, *flags
    )
    assert result.status == 0, result.err
    return result.out


def test_wrong_period_is_kept_and_then_viewed(browser, daemon):
    def view(period):
        browser.one("input[name=period]").clear()
        browser.one("input[name=period]").send_keys(period)
        browser.follow(browser.find_element(By.XPATH, "//button[.='View']"))

    browser.get(f"{daemon.url}/reports")
    assert browser.texts("main button") == ["View", "HTML", "CSV", "XLSX", "Compare"]
    for width, period, reason in (
        (DESKTOP, '"><b>March', "is not a period"),
        (PHONE, "2999", "has not begun"),
    ):
        browser.resize(width)
        view(period)
        assert reason in browser.one("#error").text
        assert browser.one("input[name=period]").get_attribute("value") == period
        assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    view("2025-03")
    assert "March 2025" in browser.one("h1").text


def test_one_station_is_reported_and_compared(browser, daemon):
    def compare(day):
        browser.execute_script("arguments[0].value = arguments[1]", browser.one("input[name=at]"), day)
        browser.follow(browser.one("#compare button"))

    browser.get(f"{daemon.url}/reports")
    Select(browser.one("form[action='/reports'] [name=label]")).select_by_visible_text("station A&B")
    browser.follow(browser.find_element(By.XPATH, "//button[.='View']"))
    assert "station A&B" in browser.one("h1").text
    assert NAMES[0] not in browser.one("main").text
    browser.back()
    Select(browser.one("#compare [name=label]")).select_by_visible_text("station A&B")
    compare("2020-01-01")
    assert "both before and after" in browser.one("#error").text
    compare("2025-04-01")
    assert "station A&B" in browser.one("h1").text
    assert browser.texts("tbody td:nth-child(5)") == ["1", "0"]


def test_csv_has_the_figures_of_the_command_and_a_plain_name(daemon):
    reply = daemon.http.get("/reports", params={"period": "2025-03-01 00:00/2025-04-01\r\n", "format": "csv"})
    assert (
        reply.headers["content-disposition"]
        == 'attachment; filename="radiowatch-2025-03-01_00_00_2025-04-01.csv"'
    )
    page, own = (
        [row | {"as_of": "", "period": ""} for row in csv.DictReader(io.StringIO(text))]
        for text in (reply.text, command(daemon, "--format=csv"))
    )
    assert page == own
    assert page[0]["repair_seconds"] == "18100"


def test_workbook_has_numbers_local_times_and_text_that_stays_text(daemon, tmp_path):
    command(daemon, "--output", tmp_path / "march.xlsx")
    download = io.BytesIO(daemon.http.get("/reports?period=2025-03&format=xlsx").content)
    for book in map(openpyxl.load_workbook, (download, tmp_path / "march.xlsx")):
        header, *rows = book["Figures"].values
        repairs = {row[1]: row[header.index("repair_seconds")] for row in rows if row[0] == "item"}
        assert repairs == dict.fromkeys(NAMES, 3600) | {"NDB": 100}
        assert ("item", "NDB", "flapping") in [row[:3] for row in book["Alarms"].values]
        outages = {(row[1], row[3], row[7]) for row in list(book["Outages"].values)[1:] if row[1] != "NDB"}
        assert outages == {(name, datetime.fromisoformat("2025-03-01 12:00"), name) for name in NAMES}
        assert not any(
            cell.data_type == "f" or cell.hyperlink for sheet in book for row in sheet for cell in row
        )
        assert "Europe/Kyiv" in book["Notes"]["A2"].value
