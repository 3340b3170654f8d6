"""One tree of strands, with what people have added to it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from typing import NamedTuple

from radiowatch.engine.alarms.alarm import Alarm, Note, SubjectId
from radiowatch.engine.marks import Marks
from radiowatch.incidents.severity import SEVERITIES, severity_of, worst
from radiowatch.incidents.strands import FAILURE, Strand
from radiowatch.incidents.tracing import Tracer
from radiowatch.model.records import Act, Anchor, Mark, Scope, Severity

_ANCHORS = 4
"""With more than one, a mark still finds its incident after the root has been withdrawn."""


class Taken(NamedTuple):
    """An acknowledgement, and how bad the incident was then."""

    at: int
    by: str | None
    severity: Severity
    services: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Incident:
    id: str
    strands: Sequence[Strand]
    """The root first, and then in time order."""
    unresolved: Sequence[Strand]
    """Those that keep it open."""
    severity: Severity
    marks: Sequence[Mark]
    """In time order. Those of incidents that have become part of this one are among them."""
    is_withdrawn: bool = False
    """All its records were, so it is known only from its marks."""

    @property
    def root(self) -> Strand:
        return self.strands[0]

    @property
    def is_open(self) -> bool:
        return bool(self.unresolved)

    @property
    def has_outage(self) -> bool:
        """One that goes on."""
        return any(one.alarm is None for one in self.unresolved)

    @cached_property
    def began_at(self) -> int:
        """Work that brings no trouble is no incident."""
        return min(one.start for one in self._troubles)

    @property
    def ended_at(self) -> int | None:
        return None if self.is_open else max(one.end for one in self._troubles)

    @cached_property
    def items(self) -> list[str]:
        return _names(self.strands, "item")

    @cached_property
    def facilities(self) -> list[str]:
        return _names(self.strands, "facility")

    @cached_property
    def services_lost(self) -> list[str]:
        return _names((one for one in self.strands if one.what == FAILURE), "facility")

    def still_down(self, scope: Scope) -> list[str]:
        return _names((one for one in self.unresolved if one.what == FAILURE), scope)

    @cached_property
    def alarms(self) -> list[Alarm]:
        return [one.alarm for one in self.strands if one.alarm]

    @property
    def open_alarms(self) -> list[Alarm]:
        return [one.alarm for one in self.unresolved if one.alarm]

    @cached_property
    def notes(self) -> list[Note]:
        own = (Note(mark.time, mark.by, mark.text) for mark in self.marks if mark.text)
        every = {*own, *(note for alarm in self.alarms for note in alarm.notes)}
        return sorted(every, key=lambda note: (note.at, note.text, note.by or ""))

    @cached_property
    def acknowledgements(self) -> list[Taken]:
        """In time order. That of its first alarm counts, and so does that of its last one still open."""
        found = {
            mark.time: Taken(mark.time, mark.by, mark.severity, mark.services)
            for mark in self.marks
            if mark.act == "acknowledge"
        }
        if (first := self.root.alarm) and (at := first.acknowledged_at) is not None:
            severity = self.severity if first.kind.casts_doubt_on_service else first.kind.severity
            found.setdefault(at, Taken(at, first.acknowledged_by, severity, ()))
        seen = {one.acknowledged_at: one for one in self.open_alarms if one.acknowledged_at is not None}
        if seen and all(one.alarm and one.alarm.acknowledged_at for one in self.unresolved):
            at = max(seen)
            found[at] = Taken(at, seen[at].acknowledged_by, self.severity, ())
        return [found[at] for at in sorted(found)]

    @property
    def acknowledgement(self) -> Taken | None:
        return self.acknowledgements[-1] if self.acknowledgements else None

    @cached_property
    def is_calling(self) -> bool:
        """No one has it, or it has grown worse since someone took it."""
        if not (self.is_open and self.acknowledgements):
            return self.is_open
        known = {name for one in self.acknowledgements for name in one.services}
        severity = worst([self.severity, taken := worst(one.severity for one in self.acknowledgements)])
        return severity != taken or not known.issuperset(self.still_down("facility"))

    @property
    def rank(self) -> tuple[object, ...]:
        """A sort key for open incidents: the worst first, and among equals the newest."""
        urgency = max((one.kind.urgency for one in self.open_alarms), default=0)
        down = -len(self.still_down("facility")), -len(self.still_down("item"))
        return SEVERITIES.index(self.severity), not self.is_calling, down, -urgency, -self.began_at, self.id

    def answers_to(self, incident_id: str) -> bool:
        return incident_id == self.id or any(mark.incident == incident_id for mark in self.marks)

    def mark(self, act: Act, now: int, text: str = "", by: str | None = None) -> Mark:
        anchors = tuple(
            Anchor(*one.subject, one.what, one.start, max(one.start, min(one.end - 1, now)))
            for one in self.strands[:_ANCHORS]
        )
        services = tuple(self.still_down("facility")) if act == "acknowledge" else ()
        return Mark(self.id, now, act, anchors, self.severity, services, text, by)

    @property
    def _troubles(self) -> Sequence[Strand]:
        return [one for one in self.strands if one.alarm or one.what == FAILURE] or self.strands


def incident_of(strands: Sequence[Strand], tracer: Tracer) -> Incident:
    """From a whole tree. Once its outages are over, it is only as severe as the alarms that they left."""
    root = strands[0]
    unresolved = [one for one in strands if keeps_open(one, tracer)]
    only_alarms_left = unresolved and all(one.alarm for one in unresolved)
    severity = worst(severity_of(one, tracer) for one in (unresolved if only_alarms_left else strands))
    marks = _marks_on(strands, tracer)
    return Incident(
        marks[0].incident if marks else id_of(root, tracer.view.marks), strands, unresolved, severity, marks
    )


def withdrawn_incident(marks: Sequence[Mark]) -> Incident:
    first, last = marks[0], marks[-1]
    strands = [Strand(a.since, SubjectId(a.scope, a.name), a.what, a.until) for a in last.anchors]
    return Incident(first.incident, strands, (), last.severity, marks, is_withdrawn=True)


def keeps_open(strand: Strand, tracer: Tracer) -> bool:
    """An alarm that is over, but is held so that it is seen, does so only if it is all there is to see."""
    if strand.alarm is None:
        return strand.goes_on and strand.what == FAILURE
    status = tracer.view.status_of(strand.alarm)
    if strand.goes_on:
        return status in ("active", "acknowledged")
    parent = tracer.parent_of(strand)
    return status == "active" and (parent is None or strand.alarm.kind.is_effect)


def id_of(root: Strand, marks: Marks) -> str:
    """For an incident that has no mark. It is the same on every worker, and is no marked incident's."""
    identity = f"{root.subject.key}\n{root.what}\n{root.start}"
    while (identity := blake2b(identity.encode(), digest_size=8).hexdigest()) in marks.by_id:
        pass
    return identity


def marked_root(marks: Sequence[Mark], tracer: Tracer) -> Strand | None:
    """The marks of one id all go where the latest leads."""
    anchors = (anchor for mark in reversed(marks) for anchor in mark.anchors)
    return next((tracer.root_of(strand) for strand in map(tracer.at, anchors) if strand), None)


def _marks_on(strands: Sequence[Strand], tracer: Tracer) -> list[Mark]:
    index = tracer.view.marks
    ids = {
        incident_id
        for strand in strands
        for anchor, incident_id in index.by_subject.get(strand.subject, ())
        if strand.touches(anchor.since, anchor.until)
    }
    ours = (index.by_id[one] for one in ids if marked_root(index.by_id[one], tracer) == strands[0])
    return sorted((mark for marks in ours for mark in marks), key=index.order)


def _names(strands: Iterable[Strand], scope: Scope) -> list[str]:
    return sorted({one.subject.name for one in strands if one.subject.scope == scope})
