from tests.reports.logs import event
from tests.support.histories import hours_ago


def test_page_shows_inner_facilities_empty_places_unknown_service_and_doubts(start_daemon):
    facilities = {
        "ILS": {"items": ["LOC", "GP"], "needs": "all"},
        "LOC": {"items": ["A", "B", {"item": "later", "from": "2999-01-01"}]},
    }
    daemon = start_daemon({"facilities": facilities})
    daemon.post(
        event("A", "failure", hours_ago(9)),
        event("B", "contact_lost", hours_ago(5)),
        event("GP", "failure", hours_ago(4)),
        event("GP", "decommission", hours_ago(3)),
    )
    [doubt] = daemon.get("/api/v1/doubts", facility="LOC")["doubts"]
    assert doubt["kind"] == "unreported_member"
    _, outer, inner = daemon.http.get("/facilities").text.split("<article")
    assert 'href="/facilities?name=LOC"' in outer
    assert "The place of <bdi>GP</bdi> is empty" in outer
    assert "members that cannot be seen" in inner
    assert "These figures are in doubt" in inner
    assert "<bdi>later</bdi>" not in inner
    page = daemon.http.get("/facilities?name=LOC").text
    assert "with no record by then" in page
    assert 'http-equiv="refresh"' not in page
    assert daemon.http.post("/doubts/dismiss", data={"id": doubt["id"]}).status_code == 303
    assert "in doubt" not in daemon.http.get("/facilities?name=LOC").text
