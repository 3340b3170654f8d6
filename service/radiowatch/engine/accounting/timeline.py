"""Folds edges, in time order, into transitions."""

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from msgspec import Struct

from radiowatch.engine.accounting import rules
from radiowatch.engine.accounting.edges import (
    COMMISSION,
    END,
    FAULT,
    JOB,
    OBSERVATION,
    START,
    Edge,
    Spending,
    edges_of,
    spending_of,
)
from radiowatch.engine.accounting.ledger import Ledger
from radiowatch.engine.accounting.pairing import Pairing
from radiowatch.engine.accounting.states import LONG_AGO, NEVER, UNOBSERVED, UP, State, Transition
from radiowatch.engine.accounting.totals import Totals
from radiowatch.engine.accounting.windows import ALL_TIME, Window, Windows
from radiowatch.model.records import Event

_TIME = attrgetter("time")


class Accounting(NamedTuple):
    """The settings that shape a timeline. An instant and microseconds."""

    since: int | None
    merge_gap: int
    windows: Windows


class TimelineStatus(Struct, frozen=True, gc=False):
    """A copy of a timeline that never changes. It gives the totals for any time until the next edge."""

    ledger: Ledger
    first: int
    last: int
    """Before `first` or after `last`, the totals are held at those instants."""
    overlaps: int
    unmatched_ends: int
    starts_at_outage: bool
    """Nothing but its own first outage began the observation, so the good time before that is missing."""

    @property
    def state(self) -> State:
        return self.ledger.latest.state

    @property
    def state_name(self) -> str:
        retired = self.state is UNOBSERVED and self.observed_from is not None
        return "decommissioned" if retired else self.state.value

    @property
    def state_since(self) -> int | None:
        return None if self.observed_from is None else self.ledger.latest.time

    @property
    def observed_from(self) -> int | None:
        return self.ledger.observed_from

    def totals(self, now: int, window: Window = ALL_TIME) -> Totals:
        return self.ledger.totals(max(min(now, self.last), self.first), window)

    def windows(self, now: int) -> dict[str, Totals]:
        """The totals of every window, by its name."""
        ledger = self.ledger
        end = ledger.latest.carried_to(max(min(now, self.last), self.first))
        return {window.name: ledger.totals_up_to(end, window) for window in ledger.windows.every}


class Timeline:
    """Edges wait until `step` takes them, one instant at a time."""

    __slots__ = (
        "_condition", "_faults", "_in_commission", "_jobs", "_pending", "_since_reached", "accounting", "at",
        "ledger", "next_time", "sealed", "spending", "starts_at_outage", "state",
    )  # fmt: skip

    def __init__(self, accounting: Accounting, in_commission: bool) -> None:
        self.accounting = accounting
        self.ledger = Ledger(accounting.windows)
        self.state = UNOBSERVED
        self.at = LONG_AGO
        """The last instant folded."""
        self.next_time = NEVER
        """The next instant to fold."""
        self.sealed = LONG_AGO
        """The last instant on which a conclusion rests. An edge at or before it comes too late."""
        self.spending: Sequence[Spending] = ()
        """What the edges of the last instant spent."""
        self.starts_at_outage = False
        self._pending: list[Edge] = []  # the latest first
        self._faults, self._jobs = Pairing(FAULT), Pairing(JOB)
        self._condition = UP  # the state that it would have if it were observed
        self._in_commission, self._since_reached = in_commission, accounting.since is None
        if accounting.since is not None:
            self.push([Edge(accounting.since, OBSERVATION, START)])

    @classmethod
    def of(cls, accounting: Accounting, events: Sequence[Event]) -> "Timeline":
        """An item's timeline, with the edges of all its events waiting."""
        timeline = cls(accounting, in_commission=not rules.awaits_commission(events))
        timeline.push(edges_of(events))
        return timeline

    def push(self, edges: Iterable[Edge]) -> None:
        """The edges must be later than `sealed`."""
        self._pending += edges
        self._pending.sort(key=_TIME, reverse=True)
        self.next_time = self._pending[-1].time if self._pending else NEVER

    def seal(self, time: int) -> None:
        """Note that something was concluded from the absence of edges up to `time`."""
        self.sealed = max(self.sealed, time)

    def step(self) -> Transition | None:
        """Fold the edges at `next_time`."""
        time, together = self.next_time, self._take_instant()
        momentary = self._faults.take(time, together)
        self._jobs.take(time, together)
        condition = rules.condition_after(self._condition, self._faults.open, self._jobs.open)
        began = rules.fault_begins(self._condition, condition, momentary)
        self._condition = condition
        self._follow_commission(time, together)
        before, after = self.state, rules.state_of(self._condition, self._in_commission, self._since_reached)
        if after is before and (not began or after is UNOBSERVED):
            return None
        last_repair = None if self.ledger.last_repair is None else self.ledger.last_repair.time
        fault = rules.fault_at(time, last_repair, self.accounting.merge_gap) if began else None
        transition = Transition(time, before, after, fault)
        if self.ledger.observed_from is None and (began or after is not UP):
            self.starts_at_outage = all(edge.topic not in (COMMISSION, OBSERVATION) for edge in together)
        self.ledger.book(transition)
        self.state = after
        return transition

    def transitions(self, until: int) -> Iterator[Transition]:
        """Fold everything up to `until`."""
        while self.next_time <= until:
            if transition := self.step():
                yield transition

    def thin(self, now: int) -> None:
        """Drop the checkpoints that the windows will not need soon after `now`."""
        self.ledger.thin(max(now, self.at))

    def covers(self, now: int) -> bool:
        """Whether every window can be cut at `now`."""
        now = max(now, self.at)
        return self.ledger.uncovered_from(now) > now

    def status(self, now: int) -> TimelineStatus:
        """It must be folded up to `now`, and cover it."""
        now = max(now, self.at)
        return TimelineStatus(
            self.ledger.copy(),
            now,
            min(self.next_time, self.ledger.uncovered_from(now) - 1),
            self._faults.overlaps + self._jobs.overlaps,
            self._faults.unmatched + self._jobs.unmatched,
            self.starts_at_outage,
        )

    def _take_instant(self) -> list[Edge]:
        pending, time = self._pending, self.next_time
        together, spent = [], False
        while pending and pending[-1].time == time:
            together.append(edge := pending.pop())
            spent = spent or edge.spending is not None
        self.at = self.sealed = time
        self.next_time = pending[-1].time if pending else NEVER
        self.spending = spending_of(together) if spent else ()
        return together

    def _follow_commission(self, time: int, together: Iterable[Edge]) -> None:
        """Decommission ends whatever is open. With a commission at the same instant, nothing changes."""
        enters = leaves = False
        for edge in together:
            if edge.topic is COMMISSION:
                enters, leaves = enters or edge.role is START, leaves or edge.role is END
            elif edge.topic is OBSERVATION:
                self._since_reached = True
        if enters and not leaves:
            self._in_commission = True
        elif leaves and not enters:
            self._faults.abandon(time)
            self._jobs.abandon(time)
            self._condition, self._in_commission = UP, False
