"""Incidents through the API and the command line, and what people add to them."""

import pytest

from tests.support.blackouts import ON_UPS, SERVICES, commissioned, radios_of
from tests.support.commands import radiowatch
from tests.support.histories import deteriorated, ending_now, hours_ago
from tests.support.processes import eventually

CONFIG = {"by_label": ON_UPS, "facilities": SERVICES}
RADIOS = radios_of("N")


def failure(item, hours, **more):
    return {"item": item, "event": "failure", "time": hours_ago(hours), "id": f"{item} down", **more}


def incidents(daemon, status="open", **filters):
    return daemon.get("/api/v1/incidents", status=status, **filters)["incidents"]


def act(daemon, incident, route, status=200, **body):
    reply = daemon.http.post(f"/api/v1/incidents/{incident['id']}/{route}", json=body)
    assert reply.status_code == status, reply.text
    return reply.json()


def said(incident):
    return (
        incident["id"],
        incident["acknowledged_by"],
        [(one["by"], one["text"]) for one in incident["notes"]],
    )


@pytest.fixture
def station(start_daemon):
    def started(*flags):
        daemon = start_daemon(CONFIG, *flags)
        daemon.post(*ending_now(commissioned("N"), hours_ago=1000))
        return daemon

    return started


def test_what_people_said_survives_a_new_root_a_restart_and_reaches_a_second_worker(
    station, start_daemon, postgres
):
    daemon = station("--store", store := postgres.new_database())
    daemon.post(failure("R9-N", 1))
    [first] = incidents(daemon)
    act(daemon, first, "acknowledge", note="on my way", by="night shift")
    daemon.post(failure("R8-N", 0.9))
    [other] = incidents(daemon, item="R8-N")
    act(daemon, other, "notes", note="dark too", by="day shift")
    expected = first["id"], "night shift", [("night shift", "on my way"), ("day shift", "dark too")]

    daemon.post(failure("UPS-N", 1.01))
    [merged] = incidents(daemon)
    assert (said(merged), merged["root"], merged["calling"]) == (expected, {"item": "UPS-N"}, False)
    assert daemon.get(f"/api/v1/incidents/{other['id']}") == merged
    second = start_daemon(CONFIG, "--store", store)
    daemon.kill()
    assert incidents(daemon.start()) == incidents(second) == [merged]

    second.post(failure("UPS-N", 1.2, revision=1), *(failure(name, 0.5) for name in RADIOS[:2]))
    [worse] = incidents(daemon, facility="Tower")
    assert (said(worse), worse["calling"]) == (expected, True)
    assert daemon.metric("incident_since_timestamp_seconds", state="calling", call="2", station="N")

    daemon.post(*({"item": name, "event": "repair", "time": hours_ago(0.1)} for name in worse["items"]))
    [closed] = incidents(second, "closed")
    assert (said(closed), incidents(second)) == (expected, [])
    assert "over already" in act(daemon, closed, "acknowledge", 409)["error"]
    assert len(act(daemon, closed, "notes", note="new batteries")["notes"]) == 3


def test_id_that_was_shown_stays_when_the_cause_reports_late(station):
    daemon = station()
    daemon.post(failure("R9-N", 1))
    [shown] = incidents(daemon)
    daemon.post(failure("UPS-N", 1.01))
    assert [(one["id"], one["root"]) for one in incidents(daemon)] == [(shown["id"], {"item": "UPS-N"})]
    outages = daemon.get("/api/v1/outages")["outages"]
    assert [(one["item"], one["caused_by"]) for one in outages] == [("UPS-N", None), ("R9-N", "UPS-N")]


def test_acknowledgement_does_not_reach_the_next_outage_and_notes_outlive_a_withdrawal(station, start_daemon):
    daemon = station()
    daemon.post(failure("R9-N", 1))
    [first] = incidents(daemon)
    act(daemon, first, "acknowledge", note="wrong radio")
    daemon.post({"item": "R9-N", "event": "retract", "id": "R9-N down"}, failure("R9-N", 0, id="real"))
    [real], [withdrawn] = incidents(daemon), incidents(daemon, "closed")
    assert (real["calling"], real["notes"], said(withdrawn)) == (
        True,
        [],
        (first["id"], None, [(None, "wrong radio")]),
    )

    (export := daemon.folder / "export.jsonl").write_text(radiowatch("export", "--store", daemon.store).out)
    copy = start_daemon(CONFIG)
    assert radiowatch("import", export, "--url", copy.url).status == 0
    assert copy.get("/api/v1/incidents") == daemon.get("/api/v1/incidents")


def test_acknowledgement_reaches_every_alarm_and_can_accept_a_new_level(start_daemon):
    daemon = start_daemon({"defaults": {"thresholds": {"failures": {"warning": 12}}}})
    daemon.post(*deteriorated(), failure("B", 1))
    [outage, worn] = incidents(daemon)
    assert (
        "no alarm with a baseline" in act(daemon, outage, "acknowledge", 400, accept_baseline=True)["error"]
    )
    assert "empty" in act(daemon, outage, "notes", 400, note=" ")["error"]
    act(daemon, {"id": "none"}, "notes", 404, note="lost")
    act(daemon, worn, "acknowledge", note="first", by="one")
    assert daemon.alarms(status="active") == []
    assert said(act(daemon, worn, "acknowledge", note="second", by="two", accept_baseline=True))[1:] == (
        "two",
        notes := [("one", "first"), ("two", "second")],
    )
    [accepted] = daemon.alarms(kind="failure_rate_increase")
    assert (accepted["status"], said(accepted)[1:]) == ("accepted", ("two", notes))


def test_acknowledging_its_alarm_stops_an_incident_calling(start_daemon):
    daemon = start_daemon()
    daemon.post(*deteriorated())
    [alarm] = daemon.alarms(status="active")
    daemon.http.post(f"/api/v1/alarms/{alarm['id']}/acknowledge", json={"note": "seen", "by": "one"})
    [incident] = incidents(daemon)
    assert (incident["calling"], said(incident)[1:]) == (False, ("one", [("one", "seen")]))


def test_command_lists_incidents_and_acknowledges_one_by_any_of_its_names(station):
    daemon = station()
    daemon.post(*(failure(name, 1) for name in ("UPS-N", *RADIOS[:2])), failure("other", 2))
    eventually(lambda: len(incidents(daemon)) == 2)
    assert "UPS-N is down" in radiowatch("acknowledge", "--url", daemon.url).out
    for name in ("R1-N", "Tower", "other"):
        done = radiowatch("acknowledge", name, "--note", name, "--by", "one", "--url", daemon.url)
        assert done.status == 0, done.err
    assert [[note["text"] for note in one["notes"]] for one in incidents(daemon)] == [
        ["R1-N", "Tower"],
        ["other"],
    ]
    assert daemon.metric("incident_since_timestamp_seconds", state="calling") is None
