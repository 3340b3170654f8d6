"""Acknowledging an alarm and dismissing a doubt, for the API and the pages alike."""

from typing import NamedTuple

from starlette.exceptions import HTTPException

from radiowatch.daemon.service import Service
from radiowatch.engine.alarms.alarm import Alarm, SubjectId
from radiowatch.engine.doubts import Doubt
from radiowatch.model.dismissals import Dismissal
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import Acknowledgement
from radiowatch.model.validation import clean_name, clean_text
from radiowatch.present.alarms import findings_among
from radiowatch.state.view import OPEN_STATUSES, View


class Remark(NamedTuple):
    note: str
    by: str

    def on(self, subject: SubjectId, kind: str, now: int, accept_baseline: bool = False) -> Acknowledgement:
        note, by = self._cleaned()
        return Acknowledgement(*subject, kind, now, note, accept_baseline, by)

    def dismissing(self, doubt: Doubt, now: int) -> Dismissal:
        return Dismissal(*doubt.subject, doubt.id, now, *self._cleaned())

    def _cleaned(self) -> tuple[str, str | None]:
        try:
            return clean_text(self.note, "the note"), clean_name(self.by, "`by`") if self.by.strip() else None
        except RecordError as error:
            raise HTTPException(400, str(error)) from None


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
        alarm.subject, alarm.kind.name, limit=1, newest_first=True, withdrawn=False
    ).alarms
    if latest.id != alarm.id:
        raise HTTPException(
            409, f"the alarm has recovered, and a newer one of its kind has the id {latest.id}"
        )
    if accept_baseline and not alarm.kind.has_baseline:
        raise HTTPException(400, f"a {alarm.kind.name} alarm has no baseline to accept")
    service.acknowledge(remark.on(alarm.subject, alarm.kind.name, view.now, accept_baseline))
    findings = findings_among(view.alarms_of(alarm.subject), view) if with_effects else []
    effects = (effect for finding in findings if finding.lead.id == alarm.id for effect in finding.effects)
    for kind in dict.fromkeys(
        one.kind for one in (*view.twins_of(alarm), *effects) if one.acknowledged_at is None
    ):
        service.acknowledge(remark.on(alarm.subject, kind.name, view.now))
    view = service.views.current(*alarm.subject)
    return view.alarm_log.get(alarm_id) or alarm, view


def dismiss(service: Service, doubt_id: str, remark: Remark) -> Doubt:
    """Returns once the doubt has gone from the pages. Raises HTTPException or NotReadyError."""
    view = service.views.current()
    if (doubt := next((one for one in view.doubts if one.id == doubt_id), None)) is None:
        raise HTTPException(
            404, f"there is no doubt {quoted(doubt_id)}; it may have been mended or dismissed"
        )
    service.acknowledge(remark.dismissing(doubt, view.now).as_record())
    service.views.current(*doubt.subject)
    return doubt
