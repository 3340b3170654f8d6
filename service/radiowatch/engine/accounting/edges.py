"""Turns events into edges: the instants at which something starts or ends."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Final

from msgspec import Struct

from radiowatch.model.records import OPEN_ROW_REF, Event

NO_REF: Final = ""


class Topic(StrEnum):
    """What an edge starts or ends."""

    FAULT = "fault"
    JOB = "job"
    COMMISSION = "commission"
    OBSERVATION = "observation"
    """It starts at `observed_from`."""


class Role(StrEnum):
    START = "start"
    END = "end"
    WHOLE = "whole"
    """The start of an outage that came with its own end."""
    EXPIRY = "expiry"
    """That end."""


FAULT, JOB, COMMISSION, OBSERVATION = Topic.FAULT, Topic.JOB, Topic.COMMISSION, Topic.OBSERVATION
START, END, WHOLE, EXPIRY = Role.START, Role.END, Role.WHOLE, Role.EXPIRY


class Spending(Struct, frozen=True, gc=False):
    cost: float | None = None
    labour_hours: float | None = None


class Edge(Struct, frozen=True, gc=False):
    time: int
    topic: Topic
    role: Role
    ref: str = NO_REF
    end: int = 0
    """Only for a whole outage."""
    spending: Spending | None = None


_MEANINGS = {
    "failure": (FAULT, START),
    "repair": (FAULT, END),
    "maintenance_start": (JOB, START),
    "maintenance_end": (JOB, END),
    "commission": (COMMISSION, START),
    "decommission": (COMMISSION, END),
}


def edges_of(events: Iterable[Event]) -> list[Edge]:
    edges = []
    for event in events:
        topic, role = _MEANINGS[event.event]
        spending = None
        if topic is FAULT and (event.cost is not None or event.labour_hours is not None):
            spending = Spending(event.cost, event.labour_hours)
        if event.end is None:
            edges.append(Edge(event.time, topic, role, event.ref or NO_REF, spending=spending))
        else:
            edges.append(Edge(event.time, topic, WHOLE, end=event.end, spending=spending))
            edges.append(Edge(event.end, topic, EXPIRY))
    return edges


def spending_of(together: Sequence[Edge]) -> list[Spending]:
    """What the edges of one instant spent. A row sent again, with its end or another cause, counts once."""
    completed = any(edge.topic is FAULT and edge.role is WHOLE for edge in together)
    return [
        edge.spending
        for edge in set(together)
        if edge.spending is not None and not (completed and edge.ref == OPEN_ROW_REF)
    ]
