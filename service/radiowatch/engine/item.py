"""One item: its timeline, with the watchers that raise its alarms."""

from array import array
from collections.abc import Collection, Iterable, Iterator
from typing import Final, NamedTuple

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.corrections import is_correction
from radiowatch.engine.accounting.edges import edges_of
from radiowatch.engine.accounting.rules import changes_service
from radiowatch.engine.accounting.states import (
    FAILURE,
    MAINTENANCE,
    NEVER,
    REPAIR,
    UNKNOWN,
    UNOBSERVED,
    Transition,
)
from radiowatch.engine.accounting.suspicions import STRAY_GAP, Suspicion, after_stray_gap
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.accounting.timeline_status import TimelineStatus
from radiowatch.engine.alarms.alarm import Origin, SubjectId
from radiowatch.engine.alarms.book import AlarmBook, DetectorStatus
from radiowatch.engine.alarms.failure_rate import FailureAges, FailureRate
from radiowatch.engine.alarms.flapping import FlappingWatch
from radiowatch.engine.alarms.forecasts import Forecast, forecasts_at, renewal_after
from radiowatch.engine.alarms.kinds import (
    MAINTENANCE_OVERDUE,
    RATE_DOWN,
    RATE_UP,
    REPAIR_OVERDUE,
    REPAIRS_LONGER,
    Kind,
    kind_named,
)
from radiowatch.engine.alarms.limit_watch import LimitWatch
from radiowatch.engine.alarms.lost_contact import follow_contact
from radiowatch.engine.alarms.maintenance import Maintenance
from radiowatch.engine.alarms.repairs import Quantity, RepairFigures, Repairs
from radiowatch.engine.labels import Labels
from radiowatch.engine.policy import Policies, Policy
from radiowatch.model.poll_runs import PollRun
from radiowatch.model.records import Acknowledgement, Event, id_of
from radiowatch_stats.changepoint import Watch

_MOST_ORPHANS: Final = 16


class ItemStatus(NamedTuple):
    """A copy of all that readers need. It holds until the item's next event or deadline."""

    name: str
    labels: dict[str, str]
    composites: tuple[Origin, ...]
    policy: Policy
    timeline: TimelineStatus
    open_kinds: tuple[Kind, ...]
    detectors: dict[Kind, DetectorStatus]
    repairs: dict[Quantity, RepairFigures]
    cycle_sums: "array[float]"
    ages: FailureAges
    forecasts: tuple[Forecast, ...]
    strays: tuple[Suspicion, ...]

    @property
    def groups(self) -> list[str]:
        return [one.name for one in self.composites if one.scope == "group"]

    @property
    def peers(self) -> str | None:
        """The name of its set of peers, unless it is not compared with any."""
        return next((one.name for one in self.composites if one.scope == "peers"), None)


@mypyc_attr(serializable=True, acyclic=True)
class Item:
    """Built from all the events that stand, then kept up to date by those that come in order.

    Folding raises CheckpointsGoneError if the item must be built again.
    """

    __slots__ = (
        "_first", "_first_service_change", "_flapping", "_last", "_limits", "_maintenance", "_orphans",
        "_policies", "_rate", "_repairs", "alarms", "composites", "labels", "name", "policy", "strays",
        "timeline",
    )  # fmt: skip

    def __init__(
        self,
        name: str,
        events: list[Event],
        policies: Policies,
        orphans: Collection[str] = (),
        strays: tuple[Suspicion, ...] = (),
    ) -> None:
        """`orphans` are the ids whose correction has arrived before the record that it corrects."""
        self.name, self._policies = name, policies
        self.labels, self.strays = Labels.of(events), strays
        times = [one.time for one in events]
        self._first, self._last = min(times), max(times)
        self.policy = policy = policies.for_item(name, self.labels.current)
        self.composites = policies.composites_of(policy, self.labels.current)
        self.timeline = Timeline.of(policy.accounting, events)
        self.alarms = AlarmBook(SubjectId("item", name))
        self._orphans = tuple(orphans) if len(orphans) <= _MOST_ORPHANS else None
        self._first_service_change = min([e.time for e in events if changes_service(e)], default=None)
        self._maintenance = Maintenance(policy.settings.maintenance.overdue_after, self.timeline, self.alarms)
        self._flapping = FlappingWatch(policy, self.timeline, self.alarms)
        self._limits = LimitWatch(policy, self.timeline, self.alarms) if policy.limits else None
        self._rate = FailureRate(policy, self.timeline, self.alarms)
        self._repairs = Repairs(policy, self.timeline, self.alarms)

    @property
    def watches(self) -> dict[Kind, Watch]:
        return {RATE_UP: self._rate.rise, RATE_DOWN: self._rate.fall, REPAIRS_LONGER: self._repairs.watch}

    def drop_limits(self) -> None:
        """For a replay that is after the detectors alone: limits take most of the time."""
        self._limits = None

    def take(self, events: list[Event]) -> bool:
        """Queue the events. Returns False if one changes the past, and the item must be built again."""
        events = [
            one
            for one in events
            if not ((run := PollRun.of(one)) and not one.id and self.timeline.extend_run(run))
        ]
        if not (all(self._follows_on(one) for one in events) and self._keeps_strays(events)):
            return False
        self.timeline.push(edges_of(events, self.policy.accounting.causes))
        return True

    def fold(self, until: int) -> Iterator[Transition]:
        """Fold the queued edges up to `until`. Each transition is yielded once the watchers have had it."""
        timeline = self.timeline
        while timeline.next_time <= until:
            self.elapse(timeline.next_time)
            if transition := timeline.step():
                self._watch(transition)
            if timeline.spending:
                self._repairs.spend(timeline.spending)
            if transition:
                yield transition

    def replay(self, acknowledgements: Iterable[Acknowledgement], until: int) -> Iterator[Transition]:
        """Like `fold`, for a new item, with each acknowledgement in its place."""
        for acknowledgement in acknowledgements:
            yield from self.fold(acknowledgement.time)
            self.elapse(acknowledgement.time)
            self.timeline.seal(acknowledgement.time)
            self.alarms.acknowledge(acknowledgement, self.watches.get(kind_named(acknowledgement.kind)))
        yield from self.fold(until)

    def elapse(self, until: int) -> None:
        """Draw the conclusions that follow from nothing having happened since the last edge."""
        self._repairs.elapse(until)
        self._rate.elapse(until)
        self._maintenance.elapse(until)
        self._flapping.elapse(until)
        if self._limits:
            self._limits.elapse(until)

    def deadline(self, now: int) -> int:
        """Until this instant nothing changes but by an event."""
        return min(
            self.timeline.next_time,
            self.timeline.ledger.uncovered_from(max(now, self.timeline.at)),
            self._repairs.deadline(),
            self._rate.deadline(),
            self._maintenance.deadline(),
            self._flapping.deadline(),
            self._limits.deadline(now) if self._limits else NEVER,
            renewal_after(now, self.timeline, self._rate, self.policy),
        )

    def status(self, now: int) -> ItemStatus:
        return ItemStatus(
            self.name,
            self.labels.current,
            self.composites,
            self.policy,
            self.timeline.status(now),
            self.alarms.open_kinds,
            {kind: DetectorStatus.of(watch) for kind, watch in self.watches.items()},
            self._repairs.figures(),
            array("d", self._repairs.cycle_sums),
            self._rate.ages,
            forecasts_at(now, self.timeline, self._rate, self.policy),
            self.strays,
        )

    def _follows_on(self, event: Event) -> bool:
        return (
            self.timeline.can_take(event)
            and not is_correction(event)
            and not self._was_corrected(event)
            and (not changes_service(event) or self._keeps_start_of_life(event))
            and (not (labels := event.labels) or self._keeps_settings(event.time, labels))
        )

    def _keeps_strays(self, events: list[Event]) -> bool:
        """Whether the same records, if any, are still too early to be believed."""
        times = [event.time for event in events]
        times.append(self._last)
        has_gap = after_stray_gap(times) is not None
        first, self._first, self._last = self._first, min(self._first, times[0]), times[-1]
        earlier = times[0] < first and (bool(self.strays) or first - times[0] > STRAY_GAP)
        return not (earlier or has_gap)

    def _was_corrected(self, event: Event) -> bool:
        """With too many orphans to remember, any event may be the original of one."""
        return self._orphans is None or (bool(self._orphans) and id_of(event) in self._orphans)

    def _keeps_start_of_life(self, event: Event) -> bool:
        """The first commission or decommission decides whether the time before it was observed."""
        if self._first_service_change is not None:
            return event.time > self._first_service_change
        self._first_service_change = event.time
        return event.event == "decommission"

    def _keeps_settings(self, time: int, labels: dict[str, str]) -> bool:
        """The present labels decide an item's settings, groups and peers for its whole history."""
        if not self.labels.take(time, labels):
            return True
        policies, current = self._policies, self.labels.current
        return (
            policies.for_item(self.name, current) is self.policy
            and policies.composites_of(self.policy, current) == self.composites
        )

    def _watch(self, transition: Transition) -> None:
        time = transition.time
        opens_observation = time == self.timeline.ledger.observed_from
        if opens_observation:
            self.alarms.earliest_onset = time
        elif transition.before is UNOBSERVED:
            for kind, watch in self.watches.items():
                self.alarms.resume(kind, watch, time)
        if transition.fault is FAILURE:
            up_before = None if opens_observation else self._rate.failed(time, transition.external)
            self._repairs.begin(up_before, external=transition.external)
        elif transition.after is REPAIR:
            self._repairs.carry_on()
        if transition.fault is not None:
            self._flapping.dropped(time)
        if transition.after is UNOBSERVED:
            self.alarms.close_all(time, "decommissioned")
            self._repairs.cut_short()
        elif transition.before is REPAIR:
            self.alarms.close(REPAIR_OVERDUE, time)
        elif transition.before is MAINTENANCE:
            self.alarms.close(MAINTENANCE_OVERDUE, time)
        if (transition.before is UNKNOWN) != (transition.after is UNKNOWN):
            follow_contact(transition, self.timeline, self.alarms)
        if self._limits:
            self._limits.judge(transition)
