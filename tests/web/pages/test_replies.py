"""Errors, banners and times, as the daemon sends them."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.processes import free_port
from tests.web.pages.fleet import NOW, deteriorating, item_path

pytestmark = pytest.mark.xdist_group("pages")


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/item", 400, "Name the item"),
        ("/item?name=NONE", 404, "There is no item"),
        ("/item?name=NEW&period=2d", 400, "Unknown period"),
        ("/?condition=fine", 400, "Unknown condition"),
        ("/?label=station", 400, "label=NAME=VALUE"),
        ("/rejected?offset=-1", 400, "whole number"),
        ("/groups?name=x", 404, "There is no group"),
        ("/facilities?name=x", 404, "There is no facility"),
        ("/nowhere", 404, "There is no such page"),
        ("/alarms/acknowledge", 405, "only takes"),
    ],
)
def test_a_bad_address_gets_a_page_that_names_the_cause(site, path, status, words):
    reply = site.http.get(path, headers={"Accept": "text/html"})
    assert (reply.status_code, reply.headers["content-type"]) == (status, "text/html; charset=utf-8")
    assert words in reply.text


@pytest.mark.parametrize("path", ["/api/v1/items/NONE", "/api/v1/nowhere", "/-/nowhere"])
def test_the_api_keeps_its_errors_in_json_even_for_a_browser(site, path):
    reply = site.http.get(path, headers={"Accept": "text/html"})
    assert (reply.status_code, list(reply.json())) == (404, ["error"])


@pytest.mark.parametrize(
    ("form", "status", "words"),
    [
        ("note=x", 400, "does not name an alarm"),
        ("id=0", 404, "There is no alarm"),
        ("id=ID&note=%FF", 400, "not in UTF-8"),
        ("id=ID&accept_baseline=false", 400, "or leave it out"),
        ("id=ID&note=" + "x" * 2001, 400, "longer than the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_form_is_refused_and_acknowledges_nothing(site, form, status, words):
    [alarm] = site.alarms(item="TARGET", status="active")
    reply = site.http.post("/alarms/acknowledge", content=form.replace("ID", alarm["id"]))
    assert reply.status_code == status
    assert words in reply.text
    assert site.alarms(item="TARGET", status="active") == [alarm]


def test_times_are_in_the_configured_zone_which_is_named(site):
    local = datetime.fromtimestamp(NOW - 600, UTC) + timedelta(hours=5, minutes=30)
    page = site.http.get(item_path("DOWN")).text
    assert f"{local:%Y-%m-%d %H:%M:%S} IST" in page
    assert "Times are in Asia/Kolkata" in page


def test_pages_load_nothing_from_outside_and_none_reloads_under_a_form(site):
    reloading = []
    for path in ("/", "/?live=1", item_path("WORSE"), "/groups", "/facilities", "/alarms", "/rejected"):
        page = site.http.get(path).text
        assert not re.search(r"<script|https?://|@import", page)
        if 'http-equiv="refresh"' in page:
            assert "<form" not in page
            reloading.append(path)
    assert reloading == ["/?live=1", "/groups", "/facilities"]


def test_every_page_warns_while_the_broker_is_away(start_daemon):
    daemon = start_daemon(None, "--kafka", f"127.0.0.1:{free_port()}", "--topic", "events", wait=False)
    daemon.wait_until(lambda: daemon.http.get("/").status_code == 200)
    daemon.post(*deteriorating("A"))
    for path in ("/", item_path("A"), item_path("B"), "/groups", "/facilities", "/alarms", "/rejected"):
        assert "Radiowatch is not ready" in daemon.http.get(path).text


def test_a_page_says_why_and_tries_again_while_the_store_is_away(start_daemon):
    pytest.importorskip("psycopg")
    daemon = start_daemon(None, "--store", f"postgresql://127.0.0.1:{free_port()}/absent", wait=False)
    reply = daemon.wait_until(lambda: daemon.http.get("/"))
    assert (reply.status_code, reply.headers["retry-after"]) == (503, "2")
    assert "Radiowatch is not ready" in reply.text
    assert 'http-equiv="refresh"' in reply.text
