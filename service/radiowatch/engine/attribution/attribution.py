"""Keeps every item's excuses up to date with the histories of the items and facilities around it."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from radiowatch.config.facilities import Makeup, Member
from radiowatch.config.schema import Config
from radiowatch.engine.accounting.excuses import NO_EXCUSES, Excuse, Excuses, replaced_from
from radiowatch.engine.accounting.states import LONG_AGO, NEVER
from radiowatch.engine.accounting.transition_log import TransitionLog
from radiowatch.engine.attribution.coincidences import FaultOf, coincidences_in, common_causes, shared_among
from radiowatch.engine.attribution.consequences import consequences
from radiowatch.engine.attribution.dependencies import Dependencies, Need, needs_of
from radiowatch.engine.doubts import Doubt
from radiowatch.engine.policy import Policy
from radiowatch.model.times import micros

STATION = "station="
"""Begins the name of a station's group."""

_NO_LOG = TransitionLog.empty()


class Station(NamedTuple):
    shared: Sequence[FaultOf] = ()
    coincidences: Sequence[Sequence[FaultOf]] = ()
    doubts: Sequence[Doubt] = ()


@dataclass(frozen=True, eq=False)
class Causes:
    """What readers get. A new one takes its place whenever any outage, or the cause of one, changes."""

    excuses: Mapping[str, Excuses]
    dependencies: Dependencies
    stations: Mapping[str, Station]
    """By the name of its group. Only those with a shared fault."""

    def of(self, item: str) -> Excuses:
        return self.excuses.get(item, NO_EXCUSES)

    @property
    def doubts(self) -> list[Doubt]:
        return [*self.dependencies.doubts, *(one for each in self.stations.values() for one in each.doubts)]


def station_of(labels: Mapping[str, str]) -> str | None:
    """The name of its group."""
    return STATION + labels["station"] if "station" in labels else None


class _Placing(NamedTuple):
    station: str | None
    needs: list[Need]
    lead: int
    recovery: int


class Attribution:
    """Tell it of each item and facility as it is derived. Then call `step` while it `has_work`."""

    def __init__(self, config: Config, makeups: Mapping[str, Makeup]) -> None:
        self._makeups, self._aliases = makeups, config.item_names
        self._within = micros(config.groups.coincidence)
        self._logs: dict[Member, TransitionLog] = {}
        self._placings: dict[str, _Placing] = {}
        self._items_at: dict[str, set[str]] = {}
        self._dependencies = Dependencies({}, {}, [])
        self._stations: dict[str, Station] = {}
        self._excuses: dict[str, Excuses] = {}
        self._shown: Causes | None = None
        self._needs_changed = False
        self._stale_items: dict[str, int] = {}  # from which instant on
        self._stale_stations: dict[str, int] = {}

    @property
    def has_work(self) -> bool:
        return bool(self._needs_changed or self._stale_items or self._stale_stations)

    def excuses_of(self, item: str) -> Excuses:
        return self._excuses.get(item, NO_EXCUSES)

    def causes(self) -> Causes:
        self._shown = self._shown or Causes(dict(self._excuses), self._dependencies, dict(self._stations))
        return self._shown

    def take_item(self, name: str, log: TransitionLog, policy: Policy, labels: Mapping[str, str]) -> None:
        rule = policy.settings.dependency
        placing = _Placing(
            station_of(labels), needs_of(policy, labels), micros(rule.lead), micros(rule.recovery)
        )
        if placing != self._placings.get(name):
            self.drop_item(name)
            self._placings[name], self._stale_items[name] = placing, LONG_AGO
            if placing.station is not None:
                self._items_at.setdefault(placing.station, set()).add(name)
        if (since := self._take_log(Member("item", name), log)) != NEVER:
            _mark(self._stale_items, name, since)

    def drop_item(self, name: str) -> None:
        self._needs_changed = True
        self._take_log(item := Member("item", name), _NO_LOG)
        del self._logs[item]
        self._excuses.pop(name, None)
        self._stale_items.pop(name, None)
        if (placing := self._placings.pop(name, None)) is not None and placing.station is not None:
            self._items_at[placing.station].remove(name)
            self._stale_stations[placing.station] = LONG_AGO

    def take_facility(self, name: str, log: TransitionLog) -> None:
        self._take_log(Member("facility", name), log)

    def note_new_makeup(self) -> None:
        self._needs_changed = True

    def step(self) -> list[str]:
        """One small piece of work. Returns the items whose excuses it changed."""
        self._shown = None
        if self._needs_changed:
            self._resolve_needs()
            return []
        if self._stale_items:
            return self._judge_item(*self._stale_items.popitem())
        return self._judge_station(*self._stale_stations.popitem())

    def _take_log(self, member: Member, log: TransitionLog) -> int:
        """Returns the first instant that has changed."""
        since = log.differs_from(self._logs.get(member, _NO_LOG), in_blame_too=False)
        self._logs[member] = log
        if since != NEVER:
            self._shown = None
            for item in self._dependencies.dependents.get(member, ()):
                if item in self._placings:
                    _mark(self._stale_items, item, LONG_AGO)  # a late end bears on faults long before it
        return since

    def _resolve_needs(self) -> None:
        needs = {name: placing.needs for name, placing in self._placings.items() if placing.needs}
        old, new = self._dependencies, Dependencies.resolved(needs, self._logs, self._makeups, self._aliases)
        self._stale_items |= {name: LONG_AGO for name in needs if old.of.get(name) != new.of.get(name)}
        self._dependencies, self._needs_changed = new, False

    def _judge_item(self, name: str, since: int) -> list[str]:
        """A fault that is not consequential keeps its excuse as a shared one, until its station is judged."""
        placing, old = self._placings[name], self.excuses_of(name)
        new: Excuses = NO_EXCUSES
        if needed := {one: self._logs.get(one, _NO_LOG) for one in self._dependencies.of.get(name, ())}:
            faults = self._logs[Member("item", name)].faults_from(since)
            new = consequences(faults, needed, placing.lead, placing.recovery)
        if placing.station is not None:
            _mark(self._stale_stations, placing.station, since)
        shared = {time: one for time, one in old.items() if one.is_shared and time >= since}
        return self._revise(name, since, shared | dict(new))

    def _judge_station(self, station: str, changed: int) -> list[str]:
        since, old = changed - self._within, self._stations.get(station, Station()).shared
        faults = sorted(
            FaultOf(time, item)
            for item in self._items_at[station]
            for time in self._logs[Member("item", item)].faults_from(since - self._within)
            if (excuse := self.excuses_of(item).get(time)) is None or excuse.is_shared
        )
        new = [fault for fault in shared_among(faults, self._within) if fault.time >= since]
        kept = bisect_left(old, FaultOf(since, ""))
        if new != list(old[kept:]):
            coincidences = list(coincidences_in(shared := [*old[:kept], *new], self._within))
            self._stations[station] = Station(shared, coincidences, list(common_causes(coincidences)))
        revised = {
            item: {time: one for time, one in self.excuses_of(item).items() if not one.is_shared}
            for item in {fault.item for fault in (*old[kept:], *new)} & self._items_at[station]
        }
        for time, item in new:
            revised[item][time] = Excuse("group", station, time)
        return [name for item, excuses in revised.items() for name in self._revise(item, since, excuses)]

    def _revise(self, item: str, since: int, excuses: Excuses) -> list[str]:
        old = self.excuses_of(item)
        if (new := replaced_from(since, old, excuses)) is old:
            return []
        self._excuses[item] = new
        return [item]


def _mark(stale: dict[str, int], name: str, since: int) -> None:
    stale[name] = min(since, stale.get(name, NEVER))
