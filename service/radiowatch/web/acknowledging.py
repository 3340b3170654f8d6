"""Acknowledging an alarm and dismissing a doubt, for the API and the pages alike."""

from starlette.exceptions import HTTPException

from radiowatch.daemon.service import Service
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.doubts import Doubt
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import DISMISSAL, Acknowledgement
from radiowatch.model.validation import clean_text
from radiowatch.state.view import STANDING, View


def acknowledge(service: Service, alarm_id: str, note: str, accept_baseline: bool) -> tuple[Alarm, View]:
    """Returns once the acknowledgement is stored and shows. Raises HTTPException or NotReadyError."""
    known = service.views.latest().alarm_log.get(alarm_id)
    view = service.views.current(*known.subject) if known else service.views.current()
    if (alarm := view.alarm_log.get(alarm_id)) is None:
        raise HTTPException(404, f"there is no alarm {quoted(alarm_id)}")
    if view.status_of(alarm) not in STANDING:
        raise HTTPException(409, f"the alarm is over already: it was {alarm.ending}")
    # An acknowledgement goes to the latest alarm of its kind.
    [latest] = view.alarm_log.page(
        alarm.subject, alarm.kind.name, limit=1, newest_first=True, withdrawn=False
    ).alarms
    if latest.id != alarm.id:
        raise HTTPException(
            409, f"the alarm has recovered, and a newer one of its kind has the id {latest.id}"
        )
    if accept_baseline and not alarm.kind.has_baseline:
        raise HTTPException(400, f"a {alarm.kind.name} alarm has no baseline to accept")
    note = _cleaned(note)
    service.acknowledge(Acknowledgement(*alarm.subject, alarm.kind.name, view.now, note, accept_baseline))
    for twin in view.twins_of(alarm):
        if twin.acknowledged_at is None:
            service.acknowledge(Acknowledgement(*twin.subject, twin.kind.name, view.now, note, False))
    view = service.views.current(*alarm.subject)
    return view.alarm_log.get(alarm_id) or alarm, view


def dismiss(service: Service, doubt_id: str, note: str) -> Doubt:
    """Returns once the doubt has gone from the pages. Raises HTTPException or NotReadyError."""
    view = service.views.current()
    if (doubt := next((one for one in view.doubts if one.id == doubt_id), None)) is None:
        raise HTTPException(
            404, f"there is no doubt {quoted(doubt_id)}; it may have been mended or dismissed"
        )
    service.acknowledge(Acknowledgement(*doubt.subject, DISMISSAL + doubt.id, view.now, _cleaned(note)))
    service.views.current(*doubt.subject)
    return doubt


def _cleaned(note: str) -> str:
    try:
        return clean_text(note, "the note")
    except RecordError as error:
        raise HTTPException(400, str(error)) from None
