"""Debian's headless Chromium, which fetches nothing but the pages under test."""

import contextlib
import os
from unittest import mock

from selenium import webdriver
from selenium.common import WebDriverException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from tests.support.programs import program

DESKTOP, PHONE = 1280, 360
_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Browser(webdriver.Chrome):
    def resize(self, width, height=900):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def one(self, selector):
        return self.find_element(By.CSS_SELECTOR, selector)

    def all(self, selector):
        return self.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.innerText.trim())"
        return self.execute_script(script, selector)

    def unfold(self):
        self.execute_script("document.querySelectorAll('details').forEach(one => one.open = true)")

    def fill(self, form, **values):
        """A menu takes the words of an option, or its value."""
        script = """
        for (const [name, value] of Object.entries(arguments[1])) {
            const field = document.querySelector(`${arguments[0]} [name="${name}"]`);
            const option = field.options && [...field.options].find(one => one.text.startsWith(value));
            if (field.type == "checkbox") field.checked = value;
            else field.value = option ? option.value : value;
            if (field.options && field.selectedIndex < 0) throw new Error(`${name} has no option ${value}`);
        }"""
        self.execute_script(script, form, values)

    def press(self, words, within="main"):
        """The page that follows must fit the window's width."""
        [button, *_] = [one for one in self.all(f"{within} button") if one.text == words]
        self.follow(button)
        assert self.execute_script("return document.documentElement.scrollWidth <= innerWidth")

    def follow(self, element, keys=None):
        """Click it, or press keys on it, and wait for the next page."""
        self.execute_script("window.left = true")
        element.click() if keys is None else element.send_keys(keys)
        arrived = "return !window.left && document.readyState == 'complete'"
        WebDriverWait(self, 60, 0.05, [WebDriverException]).until(lambda _: self.execute_script(arrived))


@contextlib.contextmanager
def chromium(profile):
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    for flag in [*_FLAGS, f"--user-data-dir={profile}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(flag)
    service = Service(program("chromedriver"))
    with (
        mock.patch.dict(os.environ, SE_OFFLINE="true", SE_AVOID_STATS="true"),
        Browser(options, service) as browser,
    ):
        yield browser
