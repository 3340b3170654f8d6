"""Acknowledging an alarm, for the API and the pages alike."""

from starlette.exceptions import HTTPException

from radiowatch.daemon.service import Service
from radiowatch.engine.alarms import CHANGEPOINT_KINDS, Alarm
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import Acknowledgement
from radiowatch.model.validation import clean_text


def acknowledge(service: Service, alarm_id: str, note: str, accept_baseline: bool) -> Alarm:
    """Returns the alarm once the acknowledgement is stored. Raises HTTPException or NotReadyError."""
    with service.monitor.view() as view:
        alarm, now = view.alarms.get(alarm_id), view.now
        if alarm is None:
            raise HTTPException(404, f"there is no alarm {quoted(alarm_id)}")
        if alarm_id not in (standing.id for standing in view.standing_alarms):
            raise HTTPException(409, f"the alarm is over already: it was {alarm.ending}")
    if accept_baseline and alarm.kind not in CHANGEPOINT_KINDS:
        raise HTTPException(400, f"a {alarm.kind} alarm has no baseline to accept")
    try:
        note = clean_text(note, "the note")
    except RecordError as error:
        raise HTTPException(400, str(error)) from None
    service.acknowledge(Acknowledgement(alarm.scope, alarm.name, alarm.kind, now, note, accept_baseline))
    with service.monitor.view() as view:
        return view.alarms.get(alarm_id) or alarm
