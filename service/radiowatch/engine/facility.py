"""A service that is up while enough of its member items are."""

from collections import Counter
from collections.abc import Iterable
from heapq import heappop, heappush

from radiowatch.config.schema import FacilitySettings
from radiowatch.engine import edges
from radiowatch.engine.alarms import REDUNDANCY_LOST, AlarmBook
from radiowatch.engine.timeline import NEVER, Accounting, Change, Timeline
from radiowatch.engine.totals import MAINTENANCE, REPAIR, UNOBSERVED, UP
from radiowatch.model.records import Acknowledgement

_MOST_QUEUED = 200


class Facility:
    """Turns its members' states into edges of its own timeline, so the same accounting rules apply.

    A member with no events yet counts as up, since a standby that never fails may never be reported.
    One that is decommissioned, or not yet commissioned, counts as absent.
    """

    def __init__(
        self,
        name: str,
        alarms: AlarmBook,
        settings: FacilitySettings,
        rules: Accounting,
        absent: Iterable[str] = (),
    ) -> None:
        """`absent` are the members that await their commission."""
        self.name, self.settings, self._alarms = name, settings, alarms
        self.stale = False
        """It has missed a change, and another must be built from the members' histories."""
        self._sealed = NEVER
        self.timeline = Timeline(rules._replace(since=None), awaits_commission=True)
        self.states = dict.fromkeys(settings.items, UP) | dict.fromkeys(absent, UNOBSERVED)
        self.queued: list[Change] = []
        self._in_service = self._failed = self._maintained = False

    @property
    def members_up(self) -> int:
        return sum(state == UP for state in self.states.values())

    def notice(self, change: Change) -> None:
        self.stale |= change.time <= self._sealed or len(self.queued) > _MOST_QUEUED
        if not self.stale:
            self.queue(change)

    def acknowledge(self, acknowledgement: Acknowledgement) -> None:
        self.advance(acknowledgement.time)
        self._sealed = max(self._sealed, acknowledgement.time)
        self._alarms.acknowledge(acknowledgement)

    def queue(self, change: Change) -> None:
        heappush(self.queued, change)

    def advance(self, until: int) -> None:
        queued = self.queued
        while queued and (time := queued[0].time) <= until:
            together = []
            while queued and queued[0].time == time:
                together.append(heappop(queued))
            self._take(time, together)
            self._sealed = time

    def _take(self, time: int, changes: list[Change]) -> None:
        for change in changes:
            self.states[change.item] = change.state
        count, quorum = Counter(self.states.values()), self.settings.quorum
        in_service = len(self.states) - count[UNOBSERVED] >= quorum
        failed = in_service and count[UP] < quorum and count[REPAIR] > 0
        maintained = in_service and count[MAINTENANCE] > 0 and count[UP] + count[REPAIR] < quorum
        for was, is_now, start, end in (
            (self._in_service, in_service, edges.COMMISSION, edges.DECOMMISSION),
            (self._failed, failed, edges.FAULT + edges.START, edges.FAULT + edges.END),
            (self._maintained, maintained, edges.JOB + edges.START, edges.JOB + edges.END),
        ):
            if was != is_now:
                self.timeline.push(edges.bare_edge(time, start if is_now else end))
        self._in_service, self._failed, self._maintained = in_service, failed, maintained
        momentary = sum(bool(change.outcome) and change.state == UP for change in changes)
        if in_service and count[UP] >= quorum > count[UP] - momentary:
            self.timeline.push(edges.bare_edge(time, edges.FAULT + edges.START))
            self.timeline.push(edges.bare_edge(time, edges.FAULT + edges.END))
        if self.timeline.pending:
            self.timeline.step()
        self._judge_redundancy(time, in_service and count[REPAIR] > 0, count[UP] - quorum)

    def _judge_redundancy(self, time: int, faulty: bool, spare: int) -> None:
        """Redundancy is lost when a fault leaves no spare member."""
        if not faulty or spare > 0:
            self._alarms.close(REDUNDANCY_LOST, time)
        elif self.settings.quorum < len(self.states) and not self._alarms.is_open(REDUNDANCY_LOST):
            self._alarms.open(
                REDUNDANCY_LOST, "redundancy", time, time, self.members_up, self.settings.quorum
            )
