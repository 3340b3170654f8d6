"""How badly each strand needs someone."""

from collections.abc import Iterable
from typing import get_args

from radiowatch.engine.accounting.states import MAINTENANCE, REPAIR, UP
from radiowatch.engine.subjects.facility import FacilityStatus
from radiowatch.incidents.strands import FAILURE, Strand
from radiowatch.incidents.tracing import Tracer
from radiowatch.model.records import Severity

SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""The worst first."""


def worst(severities: Iterable[Severity]) -> Severity:
    return min(severities, key=SEVERITIES.index, default="info")


def severity_of(strand: Strand, tracer: Tracer) -> Severity:
    """A member's failure can wait, since the loss of its service would be a strand of its own."""
    if strand.alarm is not None:
        if not strand.alarm.kind.casts_doubt_on_service:
            return strand.alarm.kind.severity
        facilities = _facilities(strand, tracer)
        has_standby = facilities and all(len(one.members) > one.needed for one in facilities)
        return "warning" if has_standby else "critical"
    if strand.what != FAILURE:
        return "info"
    return "warning" if strand.subject.scope == "item" and _facilities(strand, tracer) else "critical"


def _facilities(strand: Strand, tracer: Tracer) -> list[FacilityStatus]:
    """One whose state is unknown may be down with no sign, so it is no cover for its members."""
    time = min(strand.end, tracer.view.now)
    named = [tracer.view.facilities[name] for _, name in tracer.outages.facilities_of(strand.subject)]
    for date in (date for one in named for date in one.makeup.dates):
        tracer.outages.has_come(date)  # so that it is judged again when the members change
    return [
        one
        for one in named
        if one.timeline.state in (UP, REPAIR, MAINTENANCE)
        and any(
            (*term.member,) == strand.subject and term.start <= time < term.end for term in one.makeup.terms
        )
    ]
