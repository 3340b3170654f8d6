"""The two rules that look at later edges: the lead before a job, and a cause that only the repair names."""

from collections.abc import Iterable
from itertools import groupby, takewhile
from operator import attrgetter

from radiowatch.engine.accounting.edges import END, FAULT, JOB, NO_REF, START, WHOLE, Edge
from radiowatch.model.records import STATUS_REF


def job_beginning_by(time: int, later: Iterable[Edge]) -> int | None:
    """When the first job begins, if that is no later than `time`. The edges are in time order."""
    soon = takewhile(lambda edge: edge.time <= time, later)
    return next((edge.time for edge in soon if edge.topic is JOB and edge.role in (START, WHOLE)), None)


def with_cause_of_its_end(start: Edge, from_its_instant: Iterable[Edge]) -> Edge:
    for _, edges in groupby(from_its_instant, attrgetter("time")):
        if ends := [edge for edge in edges if _ends_fault(edge, start.ref)]:
            cause = max(end.cause or "" for end in ends) or None
            return Edge(start.time, FAULT, START, start.ref, 0, start.spending, cause)
    return start


def without_end_among(refs: tuple[str, ...], edges: list[Edge]) -> tuple[str, ...]:
    return tuple([ref for ref in refs if not any(_ends_fault(edge, ref) for edge in edges)])


def _ends_fault(edge: Edge, ref: str) -> bool:
    return edge.topic is FAULT and edge.role is END and edge.ref in (ref, NO_REF, STATUS_REF)
