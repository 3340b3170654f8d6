"""Turns events into edges: the instants at which something starts or ends."""

from collections.abc import Iterable
from typing import Final

from radiowatch.engine.pairing import NO_REF
from radiowatch.model.records import Event

# Each kind of outage has four codes in a row: start, end, whole outage, end of a whole outage.
FAULT: Final = 0
JOB: Final = 4
START, END, WHOLE, EXPIRY = range(4)
COMMISSION: Final = 8
DECOMMISSION: Final = 9
SINCE: Final = 10

TURNS: Final = ("commission", "decommission")

Edge = tuple[int, int, str, int, tuple[float, ...]]
"""Time, code, ref, the end of a whole outage, and (cost, labour hours) or nothing."""

_CODES = {
    "failure": FAULT + START,
    "repair": FAULT + END,
    "maintenance_start": JOB + START,
    "maintenance_end": JOB + END,
    "commission": COMMISSION,
    "decommission": DECOMMISSION,
}
NOT_GIVEN: Final = float("inf")


def bare_edge(time: int, code: int) -> Edge:
    return time, code, NO_REF, 0, ()


def edges_of(event: Event) -> tuple[Edge, ...]:
    code, end = _CODES[event.event], event.end
    spent: tuple[float, ...] = ()
    if (event.cost is not None or event.labour_hours is not None) and code < JOB:
        spent = tuple(NOT_GIVEN if amount is None else amount for amount in (event.cost, event.labour_hours))
    if end is None:
        return ((event.time, code, event.ref or NO_REF, 0, spent),)
    return (event.time, code + WHOLE, NO_REF, end, spent), (end, code + EXPIRY, NO_REF, 0, ())


def awaits_commission(events: Iterable[Event]) -> bool:
    """Whether the item's life opens with a `commission`, so that anything before it counts nowhere."""
    turns = [(event.time, event.event) for event in events if event.event in TURNS]
    return bool(turns) and min(turns)[1] == "commission"
