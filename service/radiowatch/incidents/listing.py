"""Finds the incidents in a view: the open ones quickly, and the past ones from every outage and alarm."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from radiowatch.engine.accounting.states import NEVER, REPAIR
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.alarms.twins import TWINS, repeats_among
from radiowatch.incidents.incident import (
    Incident,
    id_of,
    incident_of,
    keeps_open,
    marked_root,
    withdrawn_incident,
)
from radiowatch.incidents.strands import FAILURE, Strand
from radiowatch.incidents.tracing import Tracer
from radiowatch.state.view import View

_IN_TROUBLE = SubjectId("source", "incidents")
"""Is set aside if the tracing fails."""


class _Known(NamedTuple):
    basis: tuple[object, ...]
    until: int
    incidents: Sequence[Incident]


def open_incidents(view: View) -> Sequence[Incident]:
    """The worst first. They are worked out again only when something that they rest on has changed."""
    basis = view.causes, view.recent_alarms, view.marks.count, [*map(view.status_of, view.recent_alarms)]
    known = view.memo.get(__name__)
    if not (isinstance(known, _Known) and known.basis == basis and view.now < known.until):
        if (known := view.contained(_IN_TROUBLE, partial(_worked_out, view, basis))) is None:
            return _one_by_one(view)
        view.memo[__name__] = known
    return known.incidents


def _worked_out(view: View, basis: tuple[object, ...]) -> _Known:
    tracer = Tracer(view, view.recent_alarms, view.repeats)
    roots = {tracer.root_of(one) for one in _unresolved(tracer)}
    incidents = sorted(
        (incident_of(tracer.tree_of(root), tracer) for root in roots), key=lambda one: one.rank
    )
    return _Known(basis, tracer.outages.holds_until, incidents)


def _one_by_one(view: View) -> list[Incident]:
    """Should the tracing fail, too many calls are better than none."""
    strands = [Strand(since, subject, FAILURE, NEVER) for subject, since in _down(view)]
    return [
        Incident(
            id_of(one, view.marks), [one], [one], one.alarm.kind.severity if one.alarm else "critical", ()
        )
        for one in (*strands, *map(Strand.of, view.active_alarms))
    ]


def involves(incident: Incident, subject: SubjectId | None) -> bool:
    return subject is None or any(one.subject == subject for one in incident.strands)


class PastIncidents:
    """The closed ones, or those of them that involve one subject. The newest are first."""

    def __init__(self, view: View, subject: SubjectId | None = None) -> None:
        alarms = view.alarm_log.page(withdrawn=False).alarms
        twins = (one for one in alarms if one.scope == "item" and one.kind in TWINS)
        self._tracer = tracer = Tracer(view, alarms, repeats_among(twins))
        subjects = [subject] if subject else {*_with_outages(view), *(one.subject for one in alarms)}
        over = (one for each in subjects for one in tracer.strands_of(each) if not one.goes_on)
        roots = {tracer.root_of(one) for one in over if one.alarm or one.what == FAILURE}
        roots -= {tracer.root_of(one) for one in _unresolved(tracer)}
        orphans = [
            withdrawn_incident(marks)
            for marks in list(view.marks.by_id.values())
            if any(mark.act != "show" for mark in marks) and marked_root(marks, tracer) is None
        ]
        self._withdrawn = {one.root: one for one in orphans if involves(one, subject)}
        self._roots = sorted(roots | self._withdrawn.keys(), reverse=True)

    def __len__(self) -> int:
        return len(self._roots)

    def among(self, rows: slice) -> list[Incident]:
        return [self._withdrawn.get(root) or self._incident(root) for root in self._roots[rows]]

    def find(self, incident_id: str) -> Incident | None:
        tracer = self._tracer
        if marks := tracer.view.marks.by_id.get(incident_id):
            root = marked_root(marks, tracer)
            return withdrawn_incident(marks) if root is None else self._incident(root)
        root = next((one for one in self._roots if id_of(one, tracer.view.marks) == incident_id), None)
        return None if root is None else self._incident(root)

    def _incident(self, root: Strand) -> Incident:
        return incident_of(self._tracer.tree_of(root), self._tracer)


def _with_outages(view: View) -> list[SubjectId]:
    return [
        *map(partial(SubjectId, "item"), view.items),
        *map(partial(SubjectId, "facility"), view.facilities),
    ]


def _down(view: View) -> list[tuple[SubjectId, int]]:
    """Each with the time since when."""
    timelines = [
        (SubjectId("item", one.name), one.timeline)
        for one in view.items.values()
        if one.timeline.state is REPAIR
    ]
    timelines += [(SubjectId("facility", one.name), one.timeline) for one in view.facilities.values()]
    return [(subject, one.ledger.latest.time) for subject, one in timelines if one.state is REPAIR]


def _unresolved(tracer: Tracer) -> list[Strand]:
    view = tracer.view
    strands = [one for subject, since in _down(view) for one in tracer.outages.of(subject, since, NEVER)]
    return [one for one in (*strands, *map(Strand.of, view.recent_alarms)) if keeps_open(one, tracer)]
