"""One item: its timeline, with the detectors and limits that watch it."""

from collections.abc import Sequence

from radiowatch.engine import limits
from radiowatch.engine.alarms import (
    MAINTENANCE_OVERDUE,
    RATE_DOWN,
    RATE_UP,
    REPAIR_OVERDUE,
    REPAIRS_LONGER,
    AlarmBook,
    Outbox,
)
from radiowatch.engine.corrections import is_correction
from radiowatch.engine.edges import TURNS, awaits_commission, edges_of
from radiowatch.engine.facility import Facility
from radiowatch.engine.failure_rate import FailureRate
from radiowatch.engine.forecasts import Forecasts
from radiowatch.engine.group import Group
from radiowatch.engine.labels import Labels
from radiowatch.engine.policy import Policies
from radiowatch.engine.repairs import Repairs
from radiowatch.engine.timeline import NEVER, NEW_FAILURE, Change, Timeline
from radiowatch.engine.totals import MAINTENANCE, REPAIR, UNOBSERVED, UP
from radiowatch.model.records import Acknowledgement, Event, id_of
from radiowatch.model.times import micros
from radiowatch_stats.changepoint import Watch

_MAX_ORPHANS = 16


class Item:
    """Built from all of an item's standing events, then kept up to date by those that come in order."""

    __slots__ = (
        "_first_turn", "_judged", "_orphans", "_policies", "alarms", "composites", "forecasts", "groups",
        "labels", "name", "policy", "rate", "repairs", "timeline",
    )  # fmt: skip

    def __init__(
        self, name: str, events: Sequence[Event], orphans: set[str], policies: Policies, outbox: Outbox
    ) -> None:
        """`orphans` are the ids whose correction has arrived before the record that it corrects."""
        self.name, self._policies = name, policies
        self.labels = Labels()
        for event in events:
            if event.labels:
                self.labels.take(event.time, event.labels)
        self.policy = policies.for_item(name, self.labels.current)
        self.groups = policies.groups_of(self.labels.current)
        self.timeline = Timeline(policies.accounting, awaits_commission(events), events)
        self.alarms = AlarmBook("item", name, outbox)
        self.composites: tuple[Group | Facility, ...] = ()
        self.forecasts = Forecasts()
        self._orphans = tuple(orphans) if len(orphans) <= _MAX_ORPHANS else None
        self._first_turn = min((event.time for event in events if event.event in TURNS), default=None)
        self._judged = NEVER
        self._start_watching(0)

    @property
    def watches(self) -> dict[str, Watch]:
        return {RATE_UP: self.rate.rising, RATE_DOWN: self.rate.falling, REPAIRS_LONGER: self.repairs.watch}

    def take(self, event: Event) -> bool:
        """Queue an event. Returns False if it changes the past, and the item must be built again."""
        timeline = self.timeline
        if event.time <= timeline.sealed:
            return False
        if is_correction(event) or self._orphans is None or (self._orphans and id_of(event) in self._orphans):
            return False
        if event.event in TURNS:
            if event.event == "commission" if self._first_turn is None else event.time <= self._first_turn:
                return False
            self._first_turn = event.time if self._first_turn is None else self._first_turn
        if event.labels and self.labels.take(event.time, event.labels):
            labels, policies = self.labels.current, self._policies
            if (
                policies.for_item(self.name, labels) is not self.policy
                or policies.groups_of(labels) != self.groups
            ):
                return False
        for edge in edges_of(event):
            timeline.push(edge)
        return True

    def fold(self, until: int) -> None:
        """Fold the queued edges up to `until`. Raises MarksGoneError if the item must be built again."""
        timeline = self.timeline
        pending = timeline.pending
        while pending and (time := pending[0][0]) <= until:
            self.elapse(time)
            before = timeline.state
            outcome = timeline.step()
            if outcome or timeline.state != before:
                self._changed(time, before, outcome)
            if timeline.spent:
                self.repairs.spend(timeline.spent)

    def elapse(self, until: int) -> None:
        """Draw the conclusions that follow from nothing having happened since the last edge."""
        timeline = self.timeline
        if self.repairs.began is not None:
            self.repairs.elapse(timeline, until)
        if timeline.state == UP:
            self.rate.stayed_up(timeline, until)
        elif timeline.state == MAINTENANCE:
            self._judge_maintenance(until)
        if self.policy.limits and until > (after := max(self._judged, timeline.at)):
            for limit in self.policy.limits:
                limits.judge_span(limit, timeline, self.alarms, after, until)
            self._judged = until

    def acknowledge(self, acknowledgement: Acknowledgement) -> None:
        self.fold(acknowledgement.time)
        self.elapse(acknowledgement.time)
        self.timeline.seal(acknowledgement.time)
        self.alarms.acknowledge(acknowledgement, self.watches.get(acknowledgement.kind))

    def _start_watching(self, start: int) -> None:
        self.rate = FailureRate(self.policy, self.alarms, start)
        self.repairs = Repairs(self.policy, self.alarms, start)

    def _changed(self, time: int, before: int, outcome: int) -> None:
        timeline = self.timeline
        state, opening = timeline.state, time == timeline.observed_from
        if opening:
            self._start_watching(time)
        elif before == UNOBSERVED:
            for kind, watch in self.watches.items():
                self.alarms.resume(kind, watch, time)
        if outcome == NEW_FAILURE:
            between = None if opening else self.rate.failed(time, timeline.booked[UP])
            self.repairs.begin(timeline, between, whole=True)
        elif state == REPAIR and self.repairs.began is None:
            self.repairs.begin(timeline, None, whole=False)
        if state == UNOBSERVED:
            self.alarms.close_all(time, "decommissioned")
            self.repairs.cut_short()
        elif before == REPAIR:
            self.alarms.close(REPAIR_OVERDUE, time)
        elif before == MAINTENANCE:
            self.alarms.close(MAINTENANCE_OVERDUE, time)
        if self.policy.limits:
            self._judged = time
            for limit in self.policy.limits:
                limits.judge_instant(limit, timeline, self.alarms, time)
        if self.composites:
            change = Change(time, self.name, before, state, outcome)
            for composite in self.composites:
                composite.notice(change)

    def _judge_maintenance(self, until: int) -> None:
        allowed, began = self.policy.settings.maintenance.overdue_after, self.timeline.state_since
        if allowed is not None and (time := began + micros(allowed) + 1) <= until:
            if not self.alarms.is_open(MAINTENANCE_OVERDUE):
                self.alarms.open(MAINTENANCE_OVERDUE, "threshold", time, began, None, allowed)
            self.timeline.seal(time)
