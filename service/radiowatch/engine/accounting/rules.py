"""The rules that decide a state. Each is one function, and docs/reference/accounting.md has examples."""

from collections.abc import Iterable, Mapping
from typing import Final, NamedTuple

from radiowatch.engine.accounting.states import (
    FAILURE,
    MAINTENANCE,
    RELAPSE,
    REPAIR,
    UNKNOWN,
    UNOBSERVED,
    UP,
    Fault,
    State,
)
from radiowatch.model.records import Event

_SERVICE_CHANGES: Final = frozenset(("commission", "decommission"))


def changes_service(event: Event) -> bool:
    return event.event in _SERVICE_CHANGES


def awaits_commission(events: Iterable[Event]) -> bool:
    """An item whose life opens with a `commission` is not observed before it."""
    first = min(filter(changes_service, events), key=lambda event: (event.time, event.event), default=None)
    return first is not None and first.event == "commission"


def observed_only_from(events: list[Event], since: int | None) -> int | None:
    """The instant before which an outage is in no figure. None if the first record starts the observation."""
    if not awaits_commission(events):
        return since
    commission = min([event.time for event in events if event.event == "commission"])
    return commission if since is None else max(commission, since)


def state_of(condition: State, in_commission: bool, since_reached: bool, contact_lost: bool) -> State:
    """Time counts only in commission, and from `observed_from` on. Unknown time replaces up time only."""
    if not (in_commission and since_reached):
        return UNOBSERVED
    return UNKNOWN if contact_lost and condition is UP else condition


def condition_after(before: State, fault_open: bool, job_open: bool) -> State:
    """A fault from before a job stays repair time. One that begins inside a job is part of the work."""
    if fault_open and (before is REPAIR or not job_open):
        return REPAIR
    return MAINTENANCE if job_open else UP


def fault_begins(before: State, after: State, momentary: bool) -> bool:
    """A fault begins where repair time does. One of no length counts too, unless it is inside a job."""
    return before is not REPAIR and (after is REPAIR or (momentary and after is UP))


def fault_at(time: int, last_repair: int | None, merge_gap: int) -> Fault:
    """A fault within `merge_gap` of the last repair is the same failure."""
    return RELAPSE if last_repair is not None and time - last_repair <= merge_gap else FAILURE


class Service(NamedTuple):
    """What a facility's members amount to."""

    in_commission: bool
    fault_open: bool
    job_open: bool
    unknown: bool


def service_of(members: Mapping[State, int], needed: int) -> Service:
    """`members` counts them by state. It is a job if too few would be up even with every fault repaired.

    An outage needs evidence as much as service does, so for that the unknown members count as up.
    """
    in_commission = sum(members.values()) - members[UNOBSERVED] >= needed
    may_be_up = members[UP] + members[UNKNOWN]
    return Service(
        in_commission,
        fault_open=in_commission and members[REPAIR] > 0 and may_be_up < needed,
        job_open=in_commission and members[MAINTENANCE] > 0 and may_be_up + members[REPAIR] < needed,
        unknown=members[UP] < needed <= may_be_up,
    )


def rests_on_unreported(members: Mapping[State, int], unreported: int, needed: int) -> bool:
    """Whether members' outages would stop the service, but for those that count as up with no record."""
    is_out = members[REPAIR] + members[MAINTENANCE] > 0
    return is_out and members[UP] >= needed > members[UP] - unreported


def service_drops(members: Mapping[State, int], momentary_faults: int, needed: int) -> bool:
    """Members' faults of no length are one for the facility too, if they leave too few up."""
    may_be_up = members[UP] + members[UNKNOWN]
    return may_be_up >= needed > may_be_up - momentary_faults
