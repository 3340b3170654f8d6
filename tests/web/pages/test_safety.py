"""Names that look like markup, and pages on other sites."""

import json
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import quote

import pytest
from selenium.webdriver.common.by import By

from tests.web.pages.fleet import HOSTILE, NOW, item_path

pytestmark = pytest.mark.xdist_group("pages")


def assert_shown_as_text(browser):
    assert HOSTILE in browser.one("main").text
    assert not browser.all("img, script, [onerror]")


def test_a_hostile_name_is_text_on_every_page(browser, site):
    site.http.post("/api/v1/events", content=HOSTILE)
    for path in (
        "/groups",
        "/facilities",
        "/alarms",
        "/alarms?show=history",
        "/incidents",
        "/incidents?status=closed",
        "/rejected",
        f"/logbook?item={quote(HOSTILE)}",
        "/",
    ):
        browser.get(site.url + path)
        assert_shown_as_text(browser)
    browser.one("[name=q]").send_keys(HOSTILE)
    browser.follow(browser.one("[role=search] button"))
    assert browser.one("[name=q]").get_attribute("value") == HOSTILE
    assert browser.texts("#items tbody th > a") == [HOSTILE]
    browser.get(site.url + item_path("<img src=x>"))
    assert browser.one("#error").text == "There is no item '<img src=x>'"


def test_a_hostile_name_works_in_links_forms_the_api_and_the_metrics(browser, site):
    assert site.item(HOSTILE)["failures"] == 11
    assert site.metric("alarm_active", item=HOSTILE, kind="failure_rate_increase") == 1
    browser.get(site.url)
    browser.follow(browser.find_element(By.LINK_TEXT, HOSTILE))
    assert browser.title == f"{HOSTILE} · Radiowatch"
    browser.one("[name=note]").send_keys(HOSTILE)
    browser.follow(browser.one("article button"))

    assert browser.one("h1").text == HOSTILE
    assert_shown_as_text(browser)
    assert [alarm["note"] for alarm in site.alarms(item=HOSTILE, status="acknowledged")] == [HOSTILE]
    assert site.metric("alarm_active", item=HOSTILE, kind="failure_rate_increase") == 0


@pytest.fixture
def other_site(site):
    """Serves forms that post to the daemon, from another port of the loopback address."""
    [alarm] = site.alarms(item="TARGET", status="active")
    # A text/plain form sends `name=value`, which is valid JSON when the sign falls inside a string.
    record = json.dumps({"item": "FORGED", "event": "failure", "time": NOW, "cause": ""}).removesuffix('"}')
    page = f"""
        <form method=post action="{site.url}/api/v1/events" enctype=text/plain>
          <input name='{record}' value='"}}'><button id=event>post</button></form>
        <form method=post action="{site.url}/alarms/acknowledge">
          <input name=id value={alarm["id"]}><button id=form>post</button></form>
        <form method=post action="{site.url}/api/v1/alarms/{alarm["id"]}/acknowledge">
          <button id=api>post</button></form>"""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(page.encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=(0.05,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("button", ["event", "form", "api"])
def test_a_page_on_another_origin_cannot_post_events_or_acknowledge(browser, site, other_site, button):
    browser.get(other_site)
    browser.follow(browser.one(f"#{button}"))
    assert "a page on another site cannot write here" in browser.page_source
    assert "FORGED" not in site.items()
    assert site.alarms(item="TARGET", status="active")
