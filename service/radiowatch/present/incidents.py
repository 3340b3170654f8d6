"""Incidents in words, and as JSON."""

from collections.abc import Iterable, Sequence
from typing import Any

from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.attribution.attribution import STATION
from radiowatch.engine.subjects.facility import REDUNDANCY_LOST
from radiowatch.engine.watchers.lost_contact import CONTACT_LOST
from radiowatch.incidents.incident import Incident
from radiowatch.incidents.strands import FAILURE, SHARED, WORK
from radiowatch.model.times import rfc3339
from radiowatch.present.alarms import figures, runbook_section
from radiowatch.present.clock import Clock
from radiowatch.present.json_output import notes_json, time_json
from radiowatch.present.parameters import course, status_behind
from radiowatch.present.wording import counted, lower_first
from radiowatch.state.view import View

_NAMED = 8


def summary(incident: Incident, view: View) -> str:
    """All that the person on call is told."""
    down = incident.still_down("facility")
    back = [name for name in incident.services_lost if name not in down]
    unspared = [
        one.name for one in incident.open_alarms if one.kind is REDUNDANCY_LOST and one.name not in down
    ]
    left = [
        one.kind.title
        for one in incident.open_alarms
        if one is not incident.root.alarm and not one.kind.parameter
    ]
    lists = (
        ("Out of service", down),
        ("Back in service", back),
        ("No standby left", unspared),
        (
            "Still standing",
            [] if incident.has_outage else [lower_first(title) for title in dict.fromkeys(left)],
        ),
    )
    return " ".join(
        [f"{headline(incident, view)}.", *(f"{words}: {_some(names)}." for words, names in lists if names)]
    )


def headline(incident: Incident, view: View) -> str:
    """The cause, and how many items it has taken with it."""
    root, name = incident.root, incident.root.subject.name
    struck = (one for one in incident.strands if one.what in (FAILURE, CONTACT_LOST.name))
    others = {
        one.subject: one.what for one in struck if one.subject.scope == "item" and one.subject != root.subject
    }
    if incident.is_withdrawn:
        return f"{name}: what this was about has been withdrawn or corrected"
    if root.alarm and (parameter := status_behind(root.alarm, view)):
        return f"{name}'s {parameter.name} {course(parameter, Clock.of(view.config, view.now))}"
    if root.what == SHARED:
        first = incident.strands[1].subject.name
        cause = f"{len(others)} items at {name.removeprefix(STATION)} failed together, {first} first"
    else:
        cause = _cause(incident)
        if others:
            verb = "failed" if FAILURE in others.values() else "fell silent"
            cause += f", and {counted(len(others), 'item')} {verb} with it"
    down = [one for one in incident.still_down("item") if one != name]
    is_recovering = down and (len(down) < len(others) or (root.what != SHARED and not _is_out(incident)))
    return f"{cause}; {_some(down, 3)} {'are' if down[1:] else 'is'} still down" if is_recovering else cause


def advice(incident: Incident) -> str:
    root = incident.root
    if alarm := root.alarm or (None if incident.has_outage else incident.open_alarms[0]):
        return alarm.kind.advice(alarm.scope)
    if root.what == SHARED:
        steps = "Look for what they share: power, a link or the site."
    elif not _is_out(incident):
        steps = "See that the rest come back."
    elif root.what == WORK:
        steps = "Ask whether the work was meant to take these down."
    else:
        steps = "Make sure that a repair is under way."
    return f"{steps} Tell those who use the service." if incident.still_down("facility") else steps


def section_of(incident: Incident) -> str:
    """Its anchor in the runbook."""
    return runbook_section(incident.root.alarm) if incident.root.alarm else "radiowatchincident"


def incident_with(incidents: Iterable[Incident], alarm: Alarm) -> Incident | None:
    return next((one for one in incidents if alarm in one.alarms), None)


def incident_json(incident: Incident, view: View) -> dict[str, Any]:
    taken = incident.acknowledgement
    return {
        "id": incident.id,
        "status": "open" if incident.is_open else "closed",
        "severity": incident.severity,
        "summary": summary(incident, view),
        "root": {incident.root.subject.scope: incident.root.subject.name},
        "began_at": rfc3339(incident.began_at),
        "ended_at": time_json(incident.ended_at),
        "items": incident.items,
        "facilities": incident.facilities,
        "alarms": [alarm.id for alarm in incident.alarms],
        "calling": incident.is_calling,
        "acknowledged_at": taken and rfc3339(taken.at),
        "acknowledged_by": taken and taken.by,
        "notes": notes_json(incident.notes),
    }


def _is_out(incident: Incident) -> bool:
    """Whether the subject of its root is, in any strand of this incident."""
    own = (one for one in incident.strands if one.subject == incident.root.subject and not one.alarm)
    return any(one.goes_on for one in own)


def _cause(incident: Incident) -> str:
    root, (scope, name) = incident.root, incident.root.subject
    if alarm := root.alarm:
        measured = f" ({text})" if (text := figures(alarm)) else ""
        return (
            f"{'' if scope == 'item' else f'The {scope} '}{name}: {lower_first(alarm.kind.title)}{measured}"
        )
    verb = "is" if _is_out(incident) else "was"
    if root.what == WORK:
        return f"{name} {verb} in maintenance"
    if root.is_remainder and scope == "item":
        return f"{name} {verb} still down after what it depends on came back"
    return f"{name} {verb} down"


def _some(names: Sequence[str], most: int = _NAMED) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
