"""A service that is up while enough of its members are. A member is an item or another facility."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from msgspec import Struct

from radiowatch.config.facilities import FacilitySettings, Makeup, Member
from radiowatch.engine.accounting import rules
from radiowatch.engine.accounting.edges import COMMISSION, CONTACT, END, FAULT, JOB, START, Edge
from radiowatch.engine.accounting.states import (
    LONG_AGO,
    NEVER,
    REPAIR,
    UNKNOWN,
    UNOBSERVED,
    UP,
    State,
    Transition,
)
from radiowatch.engine.accounting.suspicions import MOST_KEPT
from radiowatch.engine.accounting.timeline import Accounting, Timeline
from radiowatch.engine.accounting.timeline_status import TimelineStatus
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import REDUNDANCY_LOST
from radiowatch.engine.doubts import Doubt, unreported_members
from radiowatch.engine.membership import Membership
from radiowatch.model.records import Acknowledgement

_MOST_QUEUED = 200


class FacilityStatus(Struct, frozen=True, gc=False):
    name: str
    settings: FacilitySettings
    timeline: TimelineStatus
    members: tuple[Member, ...]
    """The present ones."""
    taken_out: tuple[Member, ...]
    members_up: int
    needed: int
    doubts: tuple[Doubt, ...]

    @property
    def presumed_up(self) -> bool:
        """It is not observed yet, but members with no events are enough for it."""
        return self.timeline.observed_from is None and self.members_up >= self.needed


class _Queued(NamedTuple):
    time: int
    item: str
    transition: Transition


def nested_in(name: str, makeups: Mapping[str, Makeup]) -> list[Makeup]:
    """The facility and all within it, each after those within itself."""
    found: dict[str, Makeup] = {}
    path = [name]
    while path:
        members = (term.member for term in makeups[path[-1]].terms)
        if inner := [one.name for one in members if one.scope == "facility" and one.name not in found]:
            path += inner
        else:
            found.setdefault(done := path.pop(), makeups[done])
    return list(found.values())


def items_in(makeups: Iterable[Makeup]) -> set[str]:
    return {term.member.name for one in makeups for term in one.terms if term.member.scope == "item"}


class _Level:
    """Turns the states of one facility's members into edges, so the same accounting rules apply to it."""

    def __init__(self, makeup: Makeup, accounting: Accounting) -> None:
        self.as_member, self.membership = Member("facility", makeup.name), Membership(makeup)
        self.timeline = Timeline(accounting._replace(since=None), in_commission=False)
        self.service = rules.service_of(Counter(), 1)
        self.begun = False
        """It is not observed before one of its members is."""

    def state(self, states: Mapping[Member, State]) -> State:
        """As a member of another facility. Before it has begun it is like an item with no events."""
        if self.begun:
            return self.timeline.state
        return UP if self.membership.count(states)[UP] >= self.membership.needed else UNOBSERVED

    def step(
        self,
        time: int,
        states: Mapping[Member, State],
        changes: Mapping[Member, Transition],
        seen: set[Member],
    ) -> Transition | None:
        """`changes` are the transitions at `time`, and `seen` all that have had one so far."""
        membership = self.membership
        faulty = {m for m in membership.members if m not in changes and states[m] is REPAIR}
        faulty |= {
            m for m, one in changes.items() if one.before is REPAIR or (one.fault and one.after is UNOBSERVED)
        }
        membership.follow(time, states, faulty)
        self.begun = self.begun or not seen.isdisjoint(membership.members)
        if not self.begun:
            return None
        members, needed = membership.count(states), membership.needed
        before, self.service = self.service, rules.service_of(members, needed)
        edges = [
            Edge(time, topic, START if is_now else END)
            for topic, was, is_now in (
                (COMMISSION, before.in_commission, self.service.in_commission),
                (FAULT, before.fault_open, self.service.fault_open),
                (JOB, before.job_open, self.service.job_open),
                (CONTACT, before.unknown, self.service.unknown),
            )
            if was != is_now
        ]
        own = (changes[member] for member in membership.members if member in changes)
        momentary_faults = sum(one.fault is not None and one.after in (UP, UNKNOWN) for one in own)
        if self.service.in_commission and rules.service_drops(members, momentary_faults, needed):
            edges += [Edge(time, FAULT, START), Edge(time, FAULT, END)]
            edges += [Edge(time, CONTACT, START)] * self.service.unknown  # a fault would restore contact
        self.timeline.push(edges)
        return self.timeline.step() if edges else None


class Facility:
    """It follows the facilities within it by itself, so it needs only items' transitions, and waits for none.

    A member with no events yet counts as up, since a standby that never fails may never be reported.
    One that is decommissioned, or not yet commissioned, counts as absent.
    """

    def __init__(
        self,
        makeups: Sequence[Makeup],
        accounting: Accounting,
        absent: Iterable[str] = (),
        first_records: Mapping[str, int] = {},
    ) -> None:
        """`makeups` are from `nested_in`. `absent` are the items that await their commission.

        `first_records` has the time of each item's first event, if it has one.
        """
        self.makeups, self.items = makeups, items_in(makeups)
        self.name, self.settings = makeups[-1].name, makeups[-1].settings
        self.alarms = AlarmBook(SubjectId("facility", self.name))
        self._levels = [_Level(makeup, accounting) for makeup in makeups]
        self._own = self._levels[-1]
        self.timeline = self._own.timeline
        self._states = {Member("item", name): UP for name in self.items}
        self._states |= {Member("item", name): UNOBSERVED for name in absent}
        self._first_records = {Member("item", name): first_records.get(name, NEVER) for name in self.items}
        for level, makeup in zip(self._levels, makeups, strict=True):
            self._states[level.as_member] = level.state(self._states)
            self._first_records[level.as_member] = min(self._first_records[t.member] for t in makeup.terms)
        self._doubts: tuple[Doubt, ...] = ()
        self._in_doubt = False
        self._seen: set[Member] = set()
        self._queue: list[_Queued] = []
        self._sealed = LONG_AGO

    def notice(self, item: str, transition: Transition) -> bool:
        """Returns False if it comes too late, or among too many, and the facility must be built again."""
        if transition.time <= self._sealed or len(self._queue) > _MOST_QUEUED:
            return False
        self.queue(item, transition)
        return True

    def queue(self, item: str, transition: Transition) -> None:
        heappush(self._queue, _Queued(transition.time, item, transition))

    def is_due(self, now: int) -> bool:
        return self._next_time() <= now

    def fold(self, until: int) -> list[Transition]:
        """Take the items' transitions and the members' dates up to `until`. Returns its own transitions."""
        own: list[Transition] = []
        while (time := self._next_time()) <= until:
            if transition := self._step(time):
                own.append(transition)
            self._judge_redundancy(time)
            self._judge_cover(time)
            self._sealed = time
        for level in self._levels[:-1]:
            level.timeline.thin(until)
        return own

    def acknowledge(self, acknowledgement: Acknowledgement) -> None:
        self.fold(acknowledgement.time)
        self._sealed = max(self._sealed, acknowledgement.time)
        self.alarms.acknowledge(acknowledgement)

    def status(self, now: int) -> FacilityStatus:
        membership = self._own.membership
        return FacilityStatus(
            self.name,
            self.settings,
            self.timeline.status(now),
            tuple(membership.members),
            tuple(membership.taken_out),
            membership.count(self._states)[UP],
            membership.needed,
            self._doubts,
        )

    def _next_time(self) -> int:
        dates = (level.membership.next_date for level in self._levels)
        return min(self._queue[0].time if self._queue else NEVER, *dates)

    def _step(self, time: int) -> Transition | None:
        changes: dict[Member, Transition] = {}
        while self._queue and self._queue[0].time == time:
            _, item, change = heappop(self._queue)
            member = Member("item", item)
            changes[member], self._states[member] = change, change.after
            self._seen.add(member)
        for level in self._levels:
            if transition := level.step(time, self._states, changes, self._seen):
                changes[level.as_member] = transition
                self._seen.add(level.as_member)
            self._states[level.as_member] = level.state(self._states)
        return changes.get(self._own.as_member)

    def _judge_redundancy(self, time: int) -> None:
        """Redundancy is lost when a fault leaves no spare member."""
        membership = self._own.membership
        members, needed = membership.count(self._states), membership.needed
        if not (self._own.service.in_commission and members[REPAIR]) or members[UP] > needed:
            self.alarms.close(REDUNDANCY_LOST, time)
        elif needed < membership.places and not self.alarms.is_open(REDUNDANCY_LOST):
            self.alarms.open(REDUNDANCY_LOST, "redundancy", time, time, value=members[UP], threshold=needed)

    def _judge_cover(self, time: int) -> None:
        """One doubt for each stretch in which the service rests on members that have no record yet."""
        membership, states = self._own.membership, self._states
        unreported = [m.name for m in membership.members if states[m] is UP and self._first_records[m] > time]
        in_doubt = rules.rests_on_unreported(membership.count(states), len(unreported), membership.needed)
        if in_doubt and not self._in_doubt:
            self._doubts = (*self._doubts, unreported_members(self.name, unreported, time))[-MOST_KEPT:]
        self._in_doubt = in_doubt
