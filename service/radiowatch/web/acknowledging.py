"""Acknowledging an incident or an alarm, and dismissing a doubt, for the API and the pages alike."""

from typing import NamedTuple

from starlette.exceptions import HTTPException
from starlette.requests import Request

from radiowatch.daemon.service import Service
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.doubts import Doubt
from radiowatch.incidents.incident import Incident
from radiowatch.incidents.listing import PastIncidents
from radiowatch.model.deliveries import Sender
from radiowatch.model.dismissals import Dismissal
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import Acknowledgement
from radiowatch.model.validation import clean_name, clean_text
from radiowatch.present.alarms import findings_among
from radiowatch.state.view import OPEN_STATUSES, View
from radiowatch.web.requests import signed_in


def author_of(request: Request, given: str) -> str | None:
    """The name that signed in, or else the one that was given."""
    try:
        return signed_in(request) or (clean_name(given, "your name") if given.strip() else None)
    except RecordError as error:
        raise HTTPException(400, str(error)) from None


class Remark(NamedTuple):
    note: str
    sender: Sender

    @classmethod
    def of(cls, request: Request, source: str, note: str, by: str) -> Remark:
        try:
            return cls(clean_text(note, "the note"), Sender(source, author_of(request, by)))
        except RecordError as error:
            raise HTTPException(400, str(error)) from None

    def on(self, alarm: Alarm, now: int, as_normal: bool) -> Acknowledgement:
        accepts = as_normal and alarm.kind.has_baseline
        return Acknowledgement(*alarm.subject, alarm.kind.key, now, self.note, accepts, self.sender.by)


def incident_in(service: Service, view: View, incident_id: str) -> Incident:
    """Also by the id of one that has become part of it. Raises HTTPException."""
    found = next((one for one in service.open_incidents(view) if one.answers_to(incident_id)), None)
    if (found := found or PastIncidents(view).find(incident_id)) is None:
        raise HTTPException(404, f"there is no incident {quoted(incident_id)}")
    return found


def acknowledge_incident(
    service: Service, incident_id: str, remark: Remark, accept_baseline: bool
) -> Incident:
    """Returns once the acknowledgement is stored and shows. Raises HTTPException or NotReadyError."""
    view = service.views.current()
    if not (incident := incident_in(service, view, incident_id)).is_open:
        raise HTTPException(409, "the incident is over already; a note can still be added to it")
    # An acknowledgement goes to the latest alarm of its kind.
    latest = {(one.subject, one.kind): one.id for one in view.recent_alarms}
    alarms = [one for one in incident.open_alarms if latest.get((one.subject, one.kind)) == one.id]
    if accept_baseline and not any(one.kind.has_baseline for one in alarms):
        raise HTTPException(400, "the incident has no alarm with a baseline to accept")
    mark = incident.mark("acknowledge", view.now, remark.note, remark.sender.by)
    service.office.acknowledge(
        [mark, *(remark.on(one, view.now, accept_baseline) for one in alarms)], remark.sender
    )
    return incident_in(service, service.views.current(), incident.id)


def add_note(service: Service, incident_id: str, remark: Remark) -> Incident:
    """Returns once the note is stored and shows. Raises HTTPException or NotReadyError."""
    view = service.views.current()
    incident = incident_in(service, view, incident_id)
    if not remark.note:
        raise HTTPException(400, "the note is empty")
    service.office.acknowledge(
        [incident.mark("note", view.now, remark.note, remark.sender.by)], remark.sender
    )
    return incident_in(service, service.views.current(), incident.id)


def acknowledge(
    service: Service, alarm_id: str, remark: Remark, accept_baseline: bool, with_effects: bool = False
) -> tuple[Alarm, View]:
    """Returns once the acknowledgement is stored and shows. Raises HTTPException or NotReadyError."""
    known = service.views.latest().alarm_log.get(alarm_id)
    view = service.views.current(*known.subject) if known else service.views.current()
    if (alarm := view.alarm_log.get(alarm_id)) is None:
        raise HTTPException(404, f"there is no alarm {quoted(alarm_id)}")
    if view.status_of(alarm) not in OPEN_STATUSES:
        raise HTTPException(409, f"the alarm is over already: it was {alarm.ending}")
    # An acknowledgement goes to the latest alarm of its kind.
    [latest] = view.alarm_log.page(
        alarm.subject, alarm.kind.key, limit=1, newest_first=True, withdrawn=False
    ).alarms
    if latest.id != alarm.id:
        raise HTTPException(
            409, f"the alarm has recovered, and a newer one of its kind has the id {latest.id}"
        )
    if accept_baseline and not alarm.kind.has_baseline:
        raise HTTPException(400, f"a {alarm.kind.name} alarm has no baseline to accept")
    findings = findings_among(view.alarms_of(alarm.subject), view) if with_effects else []
    effects = (effect for finding in findings if finding.lead.id == alarm.id for effect in finding.effects)
    others = (
        one
        for one in (*view.twins_of(alarm), *effects)
        if one.acknowledged_at is None or (accept_baseline and one.kind.has_baseline)
    )
    records = dict.fromkeys(remark.on(one, view.now, accept_baseline) for one in (alarm, *others))
    service.office.acknowledge(list(records), remark.sender)
    view = service.views.current(*alarm.subject)
    return view.alarm_log.get(alarm_id) or alarm, view


def dismiss(service: Service, doubt_id: str, remark: Remark, reopens: bool = False) -> Doubt:
    """Returns once the pages show it so. Raises HTTPException or NotReadyError."""
    view = service.views.current()
    doubts = [one for one, _ in view.dismissed] if reopens else view.doubts
    if (doubt := next((one for one in doubts if one.id == doubt_id), None)) is None:
        state, other = ("dismissed doubt", "reopened") if reopens else ("doubt", "dismissed")
        raise HTTPException(
            404, f"there is no {state} {quoted(doubt_id)}; it may have been mended or {other}"
        )
    # The last word counts, even if it comes from a worker whose clock is behind.
    time = max(view.now, view.dismissals[doubt.id].time + 1 if doubt.id in view.dismissals else 0)
    dismissal = Dismissal(*doubt.subject, doubt.id, time, remark.note, remark.sender.by, reopens)
    service.office.acknowledge([dismissal.as_record()], remark.sender)
    service.views.current(*doubt.subject)
    return doubt
