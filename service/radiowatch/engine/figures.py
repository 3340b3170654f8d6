"""The figures of items, groups and facilities at one moment. They follow from statuses by arithmetic."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from msgspec import Struct

from radiowatch.config.facilities import Member
from radiowatch.config.item_settings import Continuity
from radiowatch.config.schema import Config
from radiowatch.engine.accounting.causes import ByCause, summed
from radiowatch.engine.accounting.timeline_status import TimelineStatus
from radiowatch.engine.accounting.totals import Totals, pooled
from radiowatch.engine.accounting.windows import ALL_TIME, Window
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.alarms.book import DetectorStatus
from radiowatch.engine.alarms.kinds import Kind
from radiowatch.engine.alarms.limits import Limit
from radiowatch.engine.peer_figures import PeerFigures
from radiowatch.engine.subjects.facility import FacilityStatus
from radiowatch.engine.subjects.group import GroupStatus
from radiowatch.engine.subjects.item import ItemStatus
from radiowatch.model.times import SECOND, micros
from radiowatch_stats.changepoint import laplace_statistic
from radiowatch_stats.indicators import (
    BOUND_METHODS,
    Bounds,
    CycleSums,
    Demonstration,
    confidence_bounds,
    continuity,
    demonstrate_mtbf,
)
from radiowatch_stats.life import estimate_life


class Interval(Struct, frozen=True, gc=False):
    lower: float | None
    upper: float | None


class ItemBounds(Struct, frozen=True, gc=False):
    """Confidence bounds on the all-time figures."""

    confidence: float
    method: str
    availability: Interval
    downtime_ratio: Interval
    utilization: Interval
    mtbf: Interval


class ContinuityFigures(Struct, frozen=True, gc=False):
    """The probability of no failure in the configured interval."""

    settings: Continuity
    totals: Totals
    """The operation that the verdict rests on. The probability is for all time."""
    confidence: float
    probability: float | None
    lower_bound: float | None = None

    @classmethod
    def of(
        cls, settings: Continuity, all_time: Totals, judged: Totals, confidence: float
    ) -> ContinuityFigures:
        probability = None if all_time.mtbf is None else float(continuity(all_time.mtbf, settings.interval))
        return cls(settings, judged, confidence, probability)

    @property
    def demonstration(self) -> Demonstration | None:
        """Whether the requirement, if there is one, has been shown to be met."""
        if (required := self.settings.required_mtbf) is None:
            return None
        return demonstrate_mtbf(required, self.totals.measured, self.totals.up_seconds, self.confidence)


class LimitFigures(Struct, frozen=True, gc=False):
    limit: Limit
    bound: float
    value: float | None
    breached: bool


class ItemFigures(Struct, frozen=True, gc=False):
    status: ItemStatus
    windows: dict[str, Totals]
    bounds: ItemBounds
    continuity: ContinuityFigures
    detectors: dict[Kind, DetectorStatus]
    """Its own, and the one that watches it among its peers."""
    peers: PeerFigures | None
    by_cause: ByCause
    last_heard: int | None
    now: int
    """Only for an item with `silent_after`."""

    @property
    def subject(self) -> SubjectId:
        return SubjectId("item", self.status.name)

    @property
    def totals(self) -> Totals:
        return self.windows[ALL_TIME.name]

    @property
    def limits(self) -> list[LimitFigures]:
        found = []
        for limit in self.status.policy.limits:
            totals, breached = self.windows[limit.window.name], limit.kind in self.status.open_kinds
            found.append(LimitFigures(limit, limit.bound(totals), limit.value(totals), breached))
        return found

    @property
    def laplace(self) -> float | None:
        """The trend statistic. A failure that ends the record says nothing of a trend, and is left out."""
        count, ages, up = self.status.ages.count, self.status.ages, self.totals.up
        if count and ages.last == up:
            return laplace_statistic(count - 1, ages.total - up, up)
        return laplace_statistic(count, ages.total, up)


class LifeFigures(Struct, frozen=True, gc=False):
    """A group's mean time to failure, in seconds."""

    method: str
    mttf: float | None
    bounds: Interval
    design_mttf: float | None

    @property
    def below_design(self) -> bool | None:
        upper, design = self.bounds.upper, self.design_mttf
        return None if design is None else upper is not None and upper < design


class GroupFigures(Struct, frozen=True, gc=False):
    status: GroupStatus
    totals: Totals
    life: LifeFigures | None
    by_cause: ByCause


class FacilityFigures(Struct, frozen=True, gc=False):
    """Its failures are the service's own outages, and its MTBF is the mean time between them."""

    status: FacilityStatus
    windows: dict[str, Totals]
    members: dict[Member, str]
    """The name of each present one's state, or `no_events`."""
    continuity: ContinuityFigures

    @property
    def subject(self) -> SubjectId:
        return SubjectId("facility", self.status.name)

    @property
    def totals(self) -> Totals:
        return self.windows[ALL_TIME.name]


def item_figures(
    items: Sequence[ItemStatus],
    detectors: Iterable[dict[Kind, DetectorStatus]],
    peers: Iterable[PeerFigures | None],
    now: int,
    confidence: float,
) -> list[ItemFigures]:
    """The bounds are worked out for all the items together, which is many times quicker."""
    windows = [item.timeline.windows(now) for item in items]
    totals = [of_item[ALL_TIME.name] for of_item in windows]
    bounds = bounds_of(items, totals, confidence)
    settings = [item.policy.settings.continuity for item in items]
    intervals, (least_mtbf, _) = np.array([one.interval for one in settings]), bounds.mtbf
    chances = _defined(continuity(np.array([one.mtbf for one in totals], dtype=float) / intervals, 1.0))
    least_chances = _defined(continuity(least_mtbf / intervals, 1.0))
    each_bounds = map(
        ItemBounds,
        [confidence] * len(items),
        [BOUND_METHODS[code] for code in bounds.method.tolist()],
        *(
            map(Interval, _defined(lower), _defined(upper), strict=True)
            for lower, upper in (bounds.availability, bounds.downtime_ratio, bounds.utilization, bounds.mtbf)
        ),
        strict=True,
    )
    each_continuity = (
        ContinuityFigures(one, _in_window(one, item.timeline, now) or all_time, confidence, chance, least)
        for item, one, all_time, chance, least in zip(
            items, settings, totals, chances, least_chances, strict=True
        )
    )
    return list(
        map(
            ItemFigures,
            items,
            windows,
            each_bounds,
            each_continuity,
            detectors,
            peers,
            (item.timeline.by_cause(now) for item in items),
            (_last_heard(item, now) for item in items),
            [now] * len(items),
            strict=True,
        )
    )


def _in_window(settings: Continuity, timeline: TimelineStatus, now: int) -> Totals | None:
    """None if the verdict rests on all time."""
    length = settings.window_length
    return None if length is None else timeline.totals(now, Window(settings.window, length=micros(length)))


def _last_heard(item: ItemStatus, now: int) -> int | None:
    heard = item.timeline.heard
    return None if heard is None or item.policy.settings.silent_after is None else min(heard, now)


def bounds_of(items: Sequence[ItemStatus], all_time: Sequence[Totals], confidence: float) -> Bounds:
    rows = [(one.measured, one.up_seconds, one.repair_seconds, one.maintenance_seconds) for one in all_time]
    measured, up, repair, maintenance = np.array(rows, dtype=float).reshape(-1, 4).T
    sums = np.frombuffer(b"".join([item.cycle_sums for item in items])).reshape(-1, len(CycleSums._fields))
    design_mttr = np.array([item.policy.settings.design.mttr for item in items], dtype=float)
    return confidence_bounds(measured, up, repair, maintenance, sums, confidence, design_mttr)


def group_figures(
    group: GroupStatus, items: Mapping[str, ItemStatus], now: int, life: LifeFigures | None
) -> GroupFigures:
    totals = pooled(items[name].timeline.totals(now) for name in group.members if name in items)
    by_cause = summed(items[name].timeline.by_cause(now) for name in group.members if name in items)
    return GroupFigures(group, totals, life, by_cause)


def life_figures(
    group: GroupStatus, items: Mapping[str, ItemStatus], now: int, config: Config
) -> LifeFigures | None:
    """From the members' first failures. None unless the group is listed under `groups.life`."""
    if (settings := config.groups.life.get(group.name)) is None:
        return None
    # A member whose record opens with a failure has no known age.
    members = [
        items[n] for n in group.members if n in items and not items[n].timeline.ledger.opened_by_failure
    ]
    failed = [item.ages.first / SECOND for item in members if item.ages.first is not None]
    survived = [item.timeline.totals(now).up_seconds for item in members if item.ages.first is None]
    estimate = estimate_life(failed, survived, settings.cv, config.confidence)
    bounds = Interval(estimate.lower or None, estimate.upper)
    return LifeFigures(estimate.method, estimate.mttf, bounds, settings.design_mttf)


def facility_figures(
    facility: FacilityStatus,
    items: Mapping[str, ItemStatus],
    facilities: Mapping[str, FacilityStatus],
    now: int,
    confidence: float,
) -> FacilityFigures:
    windows, wanted = facility.timeline.windows(now), facility.settings.continuity
    members = {}
    for member in facility.members:
        status = (items if member.scope == "item" else facilities).get(member.name)
        if isinstance(status, FacilityStatus) and status.presumed_up:
            status = None
        members[member] = "no_events" if status is None else status.timeline.state_name
    all_time = windows[ALL_TIME.name]
    judged = _in_window(wanted, facility.timeline, now) or all_time
    return FacilityFigures(
        facility, windows, members, ContinuityFigures.of(wanted, all_time, judged, confidence)
    )


def _defined(values: np.ndarray) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]
