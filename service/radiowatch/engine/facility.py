"""A service that is up while enough of its member items are."""

from collections import Counter
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple

from msgspec import Struct

from radiowatch.config.schema import FacilitySettings
from radiowatch.engine.accounting import rules
from radiowatch.engine.accounting.edges import COMMISSION, END, FAULT, JOB, START, Edge
from radiowatch.engine.accounting.states import LONG_AGO, REPAIR, UNOBSERVED, UP, Transition
from radiowatch.engine.accounting.timeline import Accounting, Timeline, TimelineStatus
from radiowatch.engine.alarms.alarm import Subject
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import REDUNDANCY_LOST
from radiowatch.model.records import Acknowledgement

_MOST_QUEUED = 200


class FacilityStatus(Struct, frozen=True, gc=False):
    name: str
    settings: FacilitySettings
    timeline: TimelineStatus
    members_up: int


class _Queued(NamedTuple):
    time: int
    member: str
    transition: Transition


class Facility:
    """Turns its members' states into edges of its own timeline, so the same accounting rules apply.

    A member with no events yet counts as up, since a standby that never fails may never be reported.
    One that is decommissioned, or not yet commissioned, counts as absent.
    """

    def __init__(
        self, name: str, settings: FacilitySettings, accounting: Accounting, absent: Iterable[str] = ()
    ) -> None:
        """`absent` are the members that await their commission."""
        self.name, self.settings = name, settings
        self.timeline = Timeline(accounting._replace(since=None), in_commission=False)
        self.alarms = AlarmBook(Subject("facility", name))
        self._states = dict.fromkeys(settings.items, UP) | dict.fromkeys(absent, UNOBSERVED)
        self._service = rules.Service(in_commission=False, fault_open=False, job_open=False)
        self._queue: list[_Queued] = []
        self._sealed = LONG_AGO

    def notice(self, member: str, transition: Transition) -> bool:
        """Returns False if it comes too late, or among too many, and the facility must be built again."""
        if transition.time <= self._sealed or len(self._queue) > _MOST_QUEUED:
            return False
        self.queue(member, transition)
        return True

    def queue(self, member: str, transition: Transition) -> None:
        heappush(self._queue, _Queued(transition.time, member, transition))

    def is_due(self, now: int) -> bool:
        return bool(self._queue) and self._queue[0].time <= now

    def fold(self, until: int) -> list[Transition]:
        """Take the members' transitions up to `until`, and return the facility's own."""
        own: list[Transition] = []
        while self.is_due(until):
            time, momentary_faults = self._queue[0].time, 0
            while self.is_due(time):
                _, member, transition = heappop(self._queue)
                self._states[member] = transition.after
                momentary_faults += transition.fault is not None and transition.after is UP
            self._follow_members(time, momentary_faults)
            own += self.timeline.transitions(time)
            self._sealed = time
        return own

    def acknowledge(self, acknowledgement: Acknowledgement) -> None:
        self.fold(acknowledgement.time)
        self._sealed = max(self._sealed, acknowledgement.time)
        self.alarms.acknowledge(acknowledgement)

    def status(self, now: int) -> FacilityStatus:
        members_up = sum(state is UP for state in self._states.values())
        return FacilityStatus(self.name, self.settings, self.timeline.status(now), members_up)

    def _follow_members(self, time: int, momentary_faults: int) -> None:
        members, needed = Counter(self._states.values()), self.settings.quorum
        before, service = self._service, rules.service_of(members, needed)
        edges = [
            Edge(time, topic, START if is_now else END)
            for topic, was, is_now in (
                (COMMISSION, before.in_commission, service.in_commission),
                (FAULT, before.fault_open, service.fault_open),
                (JOB, before.job_open, service.job_open),
            )
            if was != is_now
        ]
        if service.in_commission and rules.service_drops(members[UP], momentary_faults, needed):
            edges += Edge(time, FAULT, START), Edge(time, FAULT, END)
        self.timeline.push(edges)
        self._service = service
        self._judge_redundancy(time, faulty=service.in_commission and members[REPAIR] > 0, up=members[UP])

    def _judge_redundancy(self, time: int, faulty: bool, up: int) -> None:
        """Redundancy is lost when a fault leaves no spare member."""
        needed = self.settings.quorum
        if not faulty or up > needed:
            self.alarms.close(REDUNDANCY_LOST, time)
        elif needed < len(self._states) and not self.alarms.is_open(REDUNDANCY_LOST):
            self.alarms.open(REDUNDANCY_LOST, "redundancy", time, time, value=up, threshold=needed)
