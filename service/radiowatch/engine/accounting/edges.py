"""Turns events into edges: the instants at which something starts or ends."""

import math
from enum import StrEnum
from typing import Final, NamedTuple

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.causes import Category, category_of
from radiowatch.engine.accounting.states import LONG_AGO
from radiowatch.model.poll_runs import PollRun
from radiowatch.model.records import OPEN_ROW_REF, STATUS_REF, Event

NO_REF: Final = ""


class Topic(StrEnum):
    """What an edge starts or ends."""

    FAULT = "fault"
    JOB = "job"
    COMMISSION = "commission"
    OBSERVATION = "observation"
    """It starts at `observed_from`."""
    CONTACT = "contact"
    """The loss of contact: it starts with `contact_lost`, and a heartbeat ends it."""
    EXCUSE = "excuse"
    """It ends where a consequential outage becomes the item's own."""


class Role(StrEnum):
    START = "start"
    END = "end"
    WHOLE = "whole"
    """The start of an outage that came with its own end."""
    EXPIRY = "expiry"
    """That end."""
    REPEATS = "repeats"
    """The first or the last poll of a run."""


FAULT: Final = Topic.FAULT
JOB: Final = Topic.JOB
COMMISSION: Final = Topic.COMMISSION
OBSERVATION: Final = Topic.OBSERVATION
CONTACT: Final = Topic.CONTACT
EXCUSE: Final = Topic.EXCUSE
START: Final = Role.START
END: Final = Role.END
WHOLE: Final = Role.WHOLE
EXPIRY: Final = Role.EXPIRY
REPEATS: Final = Role.REPEATS


class Spending(NamedTuple):
    cost: float | None = None
    labour_hours: float | None = None


@mypyc_attr(serializable=True, acyclic=True)
class Edge:
    def __init__(
        self,
        time: int,
        topic: Topic,
        role: Role,
        ref: str = NO_REF,
        end: int = 0,
        spending: Spending | None = None,
        cause: str | None = None,
        status: tuple[str, ...] = (),
    ) -> None:
        self.time, self.topic, self.role, self.ref, self.spending = time, topic, role, ref, spending
        self.end = end
        """Only for a whole outage, and for the first poll of a run."""
        self.cause = cause
        """A fault's category. None is `other`."""
        self.status = status
        """That of a run's polls."""


_MEANINGS: Final = {
    "failure": (FAULT, START),
    "repair": (FAULT, END),
    "maintenance_start": (JOB, START),
    "maintenance_end": (JOB, END),
    "commission": (COMMISSION, START),
    "decommission": (COMMISSION, END),
    "contact_lost": (CONTACT, START),
    "contact_restored": (CONTACT, END),
    "heartbeat": (CONTACT, END),
}


def edges_of(events: list[Event], categories: tuple[Category, ...] = ()) -> list[Edge]:
    edges = []
    for event in events:
        if event.event not in _MEANINGS:  # a `relabel` or a `reading`
            continue
        topic, role = _MEANINGS[event.event]
        time, end, ref = event.time, event.end, event.ref or NO_REF
        spending: Spending | None = None
        cause: str | None = None
        if topic is FAULT:
            if event.cost is not None or event.labour_hours is not None:
                spending = Spending(event.cost, event.labour_hours)
            if categories:
                cause = category_of(event.cause, categories)
        if end is None:
            edges.append(Edge(time, topic, role, ref, 0, spending, cause))
        elif (run := PollRun.of(event)) is not None:
            edges += edges_of_run(run)
        else:
            edges += Edge(time, topic, WHOLE, ref, end, spending, cause), Edge(end, topic, EXPIRY)
    return edges


def edges_of_run(run: PollRun) -> tuple[Edge, Edge]:
    return (
        Edge(run.first, CONTACT, REPEATS, end=run.last, status=run.status),
        Edge(run.last, CONTACT, REPEATS, end=LONG_AGO, status=run.status),
    )


def status_edges(time: int, status: tuple[str, ...]) -> list[Edge]:
    """Those of one poll in a run."""
    meanings = (_MEANINGS[kind] for kind in status if kind in _MEANINGS)
    return [Edge(time, topic, role, STATUS_REF) for topic, role in meanings if topic in (FAULT, JOB)]


def is_report(edge: Edge) -> bool:
    """Whether it shows that the item could be seen. The times of work that may have been planned do not."""
    if edge.topic is JOB:
        return edge.role in (START, END)
    return edge.topic not in (OBSERVATION, EXCUSE) and not (edge.topic is CONTACT and edge.role is START)


def total_stated(amounts: list[float | None]) -> float | None:
    """Of costs, or of hours of labour. None if none is stated."""
    given = [one for one in amounts if one is not None]
    return math.fsum(given) if given else None


def spending_of(together: list[Edge]) -> list[Spending]:
    """What the edges of one instant spent. A row sent again, with its end or another cause, counts once."""
    if len(together) == 1 and (spending := together[0].spending) is not None:
        return [spending]
    completed = any(edge.topic is FAULT and edge.role is WHOLE for edge in together)
    rows = {
        (edge.role, NO_REF if edge.role is WHOLE else edge.ref, edge.end, edge.spending)
        for edge in together
        if edge.spending is not None and not (completed and edge.role is START and edge.ref == OPEN_ROW_REF)
    }
    return [row[3] for row in rows]
