"""A seeded fleet of ground radio equipment, with chosen faults."""

import math
from collections.abc import Iterator, Mapping
from enum import StrEnum
from itertools import count, islice
from random import Random
from typing import NamedTuple

from radiowatch.model.records import Event, EventKind
from radiowatch.model.times import SECOND

_HOUR, _DAY = 3600, 86400
_STATIONS = ("north", "south", "east", "west")
_MAINTENANCE_EVERY = 30 * _DAY
_ONSET = 0.7
"""The share of the history that has passed when a deterioration begins."""


class Fault(StrEnum):
    RATE = "rate"
    """The failure rate steps up by the factor."""
    WEAR = "wear"
    """The failure rate grows in a straight line, to the factor times its first value."""
    REPAIRS = "repairs"
    """Repairs take the factor times as long, and cost that much more."""
    DOWN = "down"
    """The item failed nine hours before the end, and is not repaired."""
    MAINTENANCE = "maintenance"
    """Maintenance began an hour before the end, and goes on."""


class Equipment(NamedTuple):
    """Mean times are in seconds. They are far worse than real equipment's, to give a history worth seeing."""

    name: str
    model: str
    mtbf: float
    mttr: float
    maintenance: float
    station: str = ""


_STATION_EQUIPMENT = (
    Equipment("ILS-{}-LOC", "LOC-400", 400 * _HOUR, 0.75 * _HOUR, 2 * _HOUR),
    Equipment("ILS-{}-GP", "GP-400", 500 * _HOUR, 0.75 * _HOUR, 2 * _HOUR),
    Equipment("VOR-{}", "VOR-220", 600 * _HOUR, 1 * _HOUR, 3 * _HOUR),
    Equipment("DME-{}", "DME-150", 500 * _HOUR, 0.5 * _HOUR, 1.5 * _HOUR),
    Equipment("RADAR-{}", "SSR-90", 300 * _HOUR, 1.5 * _HOUR, 4 * _HOUR),
    Equipment("VHF-{}-MAIN", "VHF-50", 900 * _HOUR, 0.5 * _HOUR, 1 * _HOUR),
    Equipment("VHF-{}-STBY", "VHF-50", 900 * _HOUR, 0.5 * _HOUR, 1 * _HOUR),
)


def fleet_of(size: int) -> list[Equipment]:
    """Seven items a station. The first is ILS-NORTH-LOC."""
    stations = (_STATIONS[n % 4] + (str(n // 4 + 1) if n >= 4 else "") for n in count())
    equipment = (
        kind._replace(name=kind.name.format(station.upper()), station=station)
        for station in stations
        for kind in _STATION_EQUIPMENT
    )
    return list(islice(equipment, size))


def simulate(
    fleet: list[Equipment],
    faults: Mapping[str, set[Fault]],
    factor: float,
    seed: int,
    span: float,
    until: int,
) -> list[Event]:
    """`span` seconds of events in time order, ending at the instant `until`."""
    events = (
        event
        for equipment in fleet
        for event in _History(
            equipment, faults.get(equipment.name, set()), factor, seed, span, until
        ).events()
    )
    return sorted(events, key=lambda event: event.time)


class _History:
    def __init__(
        self, equipment: Equipment, faults: set[Fault], factor: float, seed: int, span: float, until: int
    ):
        self._equipment, self._faults, self._factor = equipment, faults, factor
        self._span, self._until = span, until
        self._random = Random(f"{seed} {equipment.name}")

    def events(self) -> Iterator[Event]:
        equipment, random = self._equipment, self._random
        labels = {"model": equipment.model, "station": equipment.station}
        yield Event(equipment.name, "commission", self._instant(0), labels=labels)
        last = max(self._span - 9 * _HOUR, 1)
        time, due = 0.0, random.uniform(1, _MAINTENANCE_EVERY)
        while True:
            failure = self._next_failure(time)
            start = min(failure, max(due, time))
            scale = self._factor if Fault.REPAIRS in self._faults and start > _ONSET * self._span else 1
            effort = random.lognormvariate(-0.18, 0.6) * scale
            time = start + (equipment.mttr * effort if start == failure else equipment.maintenance)
            if time >= last:
                break
            if start == failure:
                yield self._event("failure", start)
                cost, labour = round(110 * effort, 2), round(1.5 * (time - start) / _HOUR, 2)
                yield Event(equipment.name, "repair", self._instant(time), cost=cost, labour_hours=labour)
            else:
                yield self._event("maintenance_start", start)
                yield self._event("maintenance_end", time)
                due += _MAINTENANCE_EVERY
        if Fault.DOWN in self._faults:
            yield self._event("failure", last)
        if Fault.MAINTENANCE in self._faults:
            yield self._event("maintenance_start", max(self._span - _HOUR, 1))

    def _next_failure(self, time: float) -> float:
        """By thinning: draw at the highest rate, and keep each draw in proportion to the true one."""
        highest = self._multiplier(self._span)
        while time < self._span:
            time += self._random.expovariate(highest / self._equipment.mtbf)
            if self._random.random() * highest < self._multiplier(time):
                return time
        return math.inf

    def _multiplier(self, time: float) -> float:
        step = self._factor if Fault.RATE in self._faults and time > _ONSET * self._span else 1
        return step * (1 + (self._factor - 1) * time / self._span if Fault.WEAR in self._faults else 1)

    def _event(self, kind: EventKind, time: float) -> Event:
        return Event(self._equipment.name, kind, self._instant(time))

    def _instant(self, time: float) -> int:
        return self._until - round(self._span - time) * SECOND
