"""Time accounting for one item, by the rules in docs/accounting.md."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import Final, NamedTuple

from radiowatch.engine import edges
from radiowatch.engine.edges import Edge
from radiowatch.engine.marks import Marks
from radiowatch.engine.pairing import Pairing
from radiowatch.engine.totals import MAINTENANCE, REPAIR, UNOBSERVED, UP, Totals
from radiowatch.model.records import OPEN_ROW_REF, Event
from radiowatch.model.times import EARLIEST

NEVER: Final = EARLIEST - 1

# What a step can bring besides a change of state. Each implies the one before it.
NOTHING, FAULT_BEGAN, NEW_FAILURE = range(3)


class Accounting(NamedTuple):
    """The settings that shape a timeline, in microseconds."""

    since: int | None
    merge_gap: int
    cycles: int
    calendar: tuple[int, ...]


class Change(NamedTuple):
    """One step of a timeline that matters to others: a new state, a fault, or both."""

    time: int
    item: str
    before: int
    state: int
    outcome: int


class Timeline:
    """Folds edges in time order into bounded state. Edges wait in `pending` until `step` takes them."""

    __slots__ = (
        "_carried",
        "_commissioned",
        "_condition",
        "_cycle_starts",
        "_in_range",
        "at",
        "booked",
        "failures",
        "faults",
        "jobs",
        "last_repair",
        "last_repair_booked",
        "marks",
        "observed_from",
        "opened_by_failure",
        "pending",
        "rules",
        "sealed",
        "spent",
        "state",
        "state_since",
    )  # fmt: skip

    def __init__(self, rules: Accounting, awaits_commission: bool, events: Iterable[Event] = ()) -> None:
        self.rules = rules
        self.pending = sorted(edge for event in events for edge in edges.edges_of(event))
        self.at = NEVER
        """The last instant folded. `booked` runs up to it."""
        self.sealed = NEVER
        """The last instant on which a conclusion rests. An edge at or before it comes too late."""
        self.state = UNOBSERVED
        self.state_since = NEVER
        self.booked = [0, 0, 0, 0]
        self.failures = 0
        self.observed_from: int | None = None
        self.opened_by_failure = False
        self.last_repair = NEVER
        self.spent: Sequence[tuple[float, ...]] = ()
        """The (cost, labour hours) that the last step's edges gave."""
        self.faults, self.jobs, self.marks = Pairing(), Pairing(), Marks()
        self._condition = UP  # the state that the item would have if it were observed
        self._commissioned = not awaits_commission
        self._in_range = rules.since is None
        self._carried = 0  # repairs that were under way when observation began
        self.last_repair_booked = self.booked[:3]
        self._cycle_starts = array("q")
        if rules.since is not None:
            self.push(edges.bare_edge(rules.since, edges.SINCE))

    def push(self, edge: Edge) -> None:
        """The edge must be later than `sealed`."""
        heappush(self.pending, edge)

    def seal(self, time: int) -> None:
        """Note that something was concluded from the absence of edges up to `time`."""
        self.sealed = max(self.sealed, time)

    def when(self, booked: int) -> int:
        """The instant at which the time booked to the present state reaches `booked`, if it lasts."""
        return self.at + max(booked - self.booked[self.state], 0)

    def step(self) -> int:
        """Fold the edges of the earliest pending instant. Returns NOTHING, FAULT_BEGAN or NEW_FAILURE."""
        pending, before = self.pending, self.state
        edge = heappop(pending)
        time, code = edge[0], edge[1]
        self.booked[before] += time - self.at
        self.at = self.sealed = time
        if code < edges.COMMISSION and not (pending and pending[0][0] == time):
            momentary, leaving = self._pair_one(edge), False
        else:
            together = [edge]
            while pending and pending[0][0] == time:
                together.append(heappop(pending))
            momentary, leaving = self._pair_many(together)

        was_failed, in_maintenance = self._condition == REPAIR, self.jobs.active
        if self.faults.active and (was_failed or not in_maintenance):
            condition = REPAIR
        else:
            condition = MAINTENANCE if in_maintenance else UP
        began = not was_failed and (condition == REPAIR or (momentary and not in_maintenance))
        if leaving:
            self.faults.abandon(time)
            self.jobs.abandon(time)
            condition, self._commissioned = UP, False
        self._condition = condition
        state = condition if self._commissioned and self._in_range else UNOBSERVED
        if state == before and (not began or state == UNOBSERVED):
            return NOTHING
        return self._book(time, before, state, began)

    def changes(self, item: str, until: int) -> Iterator[Change]:
        """Fold everything up to `until`, and yield each step that changes something."""
        while self.pending and self.pending[0][0] <= until:
            before = self.state
            outcome = self.step()
            if outcome or self.state != before:
                yield Change(self.at, item, before, self.state, outcome)

    def totals(self, now: int, window: int = 0) -> Totals:
        """The totals at `now` for all time (0), the last cycles (1) or a calendar window (2 and on).

        No edge may be pending at or before `now`. Raises MarksGoneError if the window cannot be cut.
        """
        booked, failures, rules = self.booked[:], self.failures, self.rules
        now = max(now, self.at)
        booked[self.state] += now - self.at
        start: Sequence[int]
        if window == 1 and failures > rules.cycles:
            start, failures = self._cycle_starts, rules.cycles
            measured = repairs = failures
        elif (
            window > 1
            and self.observed_from is not None
            and now - rules.calendar[window - 2] >= self.observed_from
        ):
            start, earlier, state = self.marks.at(now - rules.calendar[window - 2])
            measured = failures = failures - earlier
            repairs = failures + (state == REPAIR)
        else:
            start, measured, repairs = (0, 0, 0), failures - self.opened_by_failure, failures + self._carried
        return Totals(
            booked[0] - start[0], booked[1] - start[1], booked[2] - start[2], failures, measured, repairs
        )

    def has_marks_for(self, now: int) -> bool:
        return self.marks.cover(max(now, self.at))

    def thin_marks(self, now: int) -> None:
        self.marks.thin(max(now, self.at), self.rules.calendar)

    def windows(self, now: int) -> list[Totals]:
        """The totals for every window."""
        return [self.totals(now, window) for window in range(2 + len(self.rules.calendar))]

    @property
    def state_name(self) -> str:
        if self.state != UNOBSERVED:
            return ("up", "repair", "maintenance")[self.state]
        return "unobserved" if self.observed_from is None else "decommissioned"

    def _pair_one(self, edge: Edge) -> bool:
        """The short way for an instant with a single edge, which is nearly every instant."""
        time, code, ref, end, spent = edge
        self.spent = (spent,) if spent else ()
        role = code & 3
        momentary = (self.faults if code < edges.JOB else self.jobs).step(
            time, (ref,) if role == edges.START else (), (ref,) if role == edges.END else (),
            end if role == edges.WHOLE else None,
        )  # fmt: skip
        return momentary and code < edges.JOB

    def _pair_many(self, together: list[Edge]) -> tuple[bool, bool]:
        """Returns whether there was a zero-length fault, and whether the item leaves service."""
        time, codes = together[0][0], {edge[1] for edge in together}
        momentary = False
        for pairing, base in ((self.jobs, edges.JOB), (self.faults, edges.FAULT)):
            starts = {edge[2] for edge in together if edge[1] == base + edges.START}
            # Named ends go first, so that an unnamed one cannot take their faults from them.
            ends = sorted({edge[2] for edge in together if edge[1] == base + edges.END}, reverse=True)
            until = max((edge[3] for edge in together if edge[1] == base + edges.WHOLE), default=None)
            momentary = pairing.step(time, starts, ends, until)
        completed = edges.FAULT + edges.WHOLE in codes
        # A set, since a row that is imported again with another cause must not double its cost.
        self.spent = [e[4] for e in set(together) if e[4] and not (completed and e[2] == OPEN_ROW_REF)]
        self._in_range |= edges.SINCE in codes
        enters, leaves = edges.COMMISSION in codes, edges.DECOMMISSION in codes
        self._commissioned |= enters and not leaves
        return momentary, leaves and not enters

    def _book(self, time: int, before: int, state: int, began: bool) -> int:
        outcome = FAULT_BEGAN if began else NOTHING
        if before == UNOBSERVED:
            self._carried += state == REPAIR and not began
            if self.observed_from is None:
                self.observed_from, self.opened_by_failure = time, began
        if began and (self.last_repair == NEVER or time - self.last_repair > self.rules.merge_gap):
            outcome = NEW_FAILURE
            self.failures += 1
            self._cycle_starts.fromlist(self.last_repair_booked)
            del self._cycle_starts[: -3 * self.rules.cycles]
        if state != REPAIR and (began or before == REPAIR):
            self.last_repair, self.last_repair_booked = time, self.booked[:3]
        self.state, self.state_since = state, time
        self.marks.add(time, self.booked, self.failures, state)
        return outcome
