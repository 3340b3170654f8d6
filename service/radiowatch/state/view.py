"""The fleet as readers get it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from radiowatch.config.schema import Config
from radiowatch.engine import figures
from radiowatch.engine.alarms.alarm import Alarm, Status, Subject
from radiowatch.engine.facility import FacilityStatus
from radiowatch.engine.group import GroupStatus
from radiowatch.engine.item import ItemStatus
from radiowatch.model.records import Gap
from radiowatch.state.alarm_log import AlarmLog

STANDING: Sequence[Status] = ("active", "acknowledged", "historic")
"""The statuses of an alarm that still concerns staff, the most pressing first."""


@dataclass(frozen=True, eq=False)
class View:
    """It never changes, so any thread may read it with no lock. Reading it is arithmetic, never a replay."""

    config: Config
    now: int
    items: Mapping[str, ItemStatus]
    groups: Mapping[str, GroupStatus]
    facilities: Mapping[str, FacilityStatus]
    gaps: Sequence[Gap]
    last_event: int | None
    waiting: frozenset[Subject]
    """These wait for a replay, and are shown as they were before it."""
    recent_alarms: Sequence[Alarm]
    """All that may be standing, in time order."""
    alarm_log: AlarmLog
    """Every alarm so far. Unlike the rest, it moves on with the fleet."""

    def at(self, now: int) -> "View":
        """The same view a little later, so that figures move while an item is down."""
        return replace(self, now=max(now, self.now))

    def status_of(self, alarm: Alarm) -> Status:
        return alarm.status(self.now, self.config.alarms)

    @cached_property
    def standing_alarms(self) -> list[Alarm]:
        return [alarm for alarm in self.recent_alarms if self.status_of(alarm) in STANDING]

    @cached_property
    def active_alarms(self) -> list[Alarm]:
        return [alarm for alarm in self.recent_alarms if self.status_of(alarm) == "active"]

    def alarms_of(self, subject: Subject) -> Sequence[Alarm]:
        """Its standing ones, in time order."""
        return self._by_subject.get(subject, ())

    def item_figures(self, items: Sequence[ItemStatus]) -> list[figures.ItemFigures]:
        return figures.item_figures(items, self.now, self.config.confidence)

    def group_figures(self, name: str) -> figures.GroupFigures:
        return figures.group_figures(self.groups[name], self.items, self.now, self.config)

    def life_figures(self, group: str) -> figures.LifeFigures | None:
        return figures.life_figures(self.groups[group], self.items, self.now, self.config)

    def facility_figures(self, name: str) -> figures.FacilityFigures:
        return figures.facility_figures(self.facilities[name], self.items, self.now, self.config.confidence)

    @cached_property
    def _by_subject(self) -> Mapping[Subject, list[Alarm]]:
        found = defaultdict(list)
        for alarm in self.standing_alarms:
            found[alarm.subject].append(alarm)
        return found
