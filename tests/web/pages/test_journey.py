"""From an empty daemon to the month's report, in a real browser and with no shell."""

import csv
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from tests.support.agreement import assert_agrees_with_its_export
from tests.support.commands import radiowatch
from tests.support.processes import eventually
from tests.web.pages.browser import DESKTOP, PHONE

pytestmark = pytest.mark.xdist_group("pages")


class Staff:
    """Reaches each control with the mouse, or else with the Tab key alone."""

    def __init__(self, browser, by_keyboard):
        self.browser, self.by_keyboard = browser, by_keyboard

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def reach(self, element):
        if not self.by_keyboard:
            return self.browser.execute_script("arguments[0].focus()", element)
        for _ in range(150):
            if self.browser.switch_to.active_element == element:
                return None
            self.press(Keys.TAB)
        raise AssertionError(f"Tab never reaches {element.get_attribute('outerHTML')}")

    def use(self, words, leaves=True):
        element = self.browser.find_element(By.XPATH, f"(//a|//button)[normalize-space()='{words}']")
        self.reach(element)
        self.browser.execute_script("window.left = true")
        self.press(Keys.ENTER) if self.by_keyboard else element.click()
        if leaves:
            arrived = "return !window.left && document.readyState == 'complete'"
            WebDriverWait(self.browser, 60, 0.05).until(lambda browser: browser.execute_script(arrived))
            overflow = "const page = document.documentElement; return page.scrollWidth - page.clientWidth"
            assert self.browser.execute_script(overflow) == 0, self.browser.current_url

    def fill(self, form, **values):
        for name, value in values.items():
            self.reach(field := self.browser.one(f"{form} [name={name}]"))
            if isinstance(value, datetime):
                self.press(f"{value:%m%d%Y}", Keys.TAB, f"{value:%I%M%p}"[:5])
                assert field.get_attribute("value") == f"{value:%Y-%m-%dT%H:%M}"
            else:
                if field.tag_name == "input":
                    ActionChains(self.browser).key_down(Keys.CONTROL).send_keys("a").key_up(
                        Keys.CONTROL
                    ).perform()
                self.press(value)


@pytest.mark.parametrize(
    ("width", "by_keyboard"),
    [(DESKTOP, False), pytest.param(PHONE, True, marks=pytest.mark.long)],
    ids=["mouse", "phone-keys"],
)
def test_upload_record_end_correct_plan_and_download(width, by_keyboard, browser, start_daemon, tmp_path):
    daemon, staff, book = start_daemon(), Staff(browser, by_keyboard), openpyxl.Workbook()
    book.active.append(["Equipment", "Start", "End"])
    for item, day, hours in (("LOC-27", 1, 2), ("DME-9", 3, 1), ("LOC-27", 5, 4)):
        book.active.append(
            [item, start := datetime.fromisoformat(f"2025-03-0{day}T10:00"), start + timedelta(hours=hours)]
        )
    book.save(tmp_path / "log.xlsx")
    browser.resize(width)
    browser.execute_cdp_cmd("Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})

    browser.get(daemon.url)
    staff.use("Upload a log")
    staff.reach(chooser := browser.one("input[type=file]"))
    chooser.send_keys(str(tmp_path / "log.xlsx"))  # in place of the system's own dialogue
    staff.use("Read the file")
    staff.use("Import")

    staff.use("Logbook")
    staff.fill(
        "#record",
        item="LOC-27",
        start=datetime(2025, 3, 20, 14, 30, tzinfo=UTC),
        cause="feeder",
        by="night shift",
    )
    staff.use("Record")
    assert daemon.item("LOC-27")["state"] == "repair"
    staff.use("Fleet")
    staff.use("Back in service now")
    assert browser.all("form.end") == []

    staff.use("LOC-27")
    staff.use("Record or correct an outage")
    staff.use("Correct")
    staff.fill("#correct", end=datetime(2025, 3, 20, 16, tzinfo=UTC), by="day shift")
    staff.use("Save")
    staff.use("Correct")
    assert browser.texts("#revisions bdi")[1::2] == ["day shift", "night shift", "night shift"]

    staff.use("Its logbook")
    planned = datetime.now(UTC) + timedelta(days=30)
    staff.fill("#record", kind="M", start=planned, end=planned + timedelta(hours=4), cause="flight check")
    staff.use("Record")
    assert [one["cause"] for one in daemon.get("/api/v1/planned")["planned"]] == ["flight check"]

    staff.use("Reports")
    staff.fill("form", period="2025-03")
    staff.use("CSV", leaves=False)
    [downloaded] = eventually(lambda: [*tmp_path.glob("*.csv")])

    def figures(text):
        return {
            row["name"]: row | {"as_of": ""}
            for row in csv.DictReader(text.removeprefix("\ufeff").splitlines())
        }

    month = figures(downloaded.read_text())
    assert month["LOC-27"]["failures"] == "3"
    assert float(month["LOC-27"]["repair_seconds"]) == 7.5 * 3600
    assert_agrees_with_its_export(daemon)
    export = daemon.folder / "export.jsonl"
    assert month == figures(
        radiowatch("report", export, "--period=2025-03", "--until=2025-05-01", "--format=csv").out
    )
