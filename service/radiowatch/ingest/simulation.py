"""A seeded fleet of ground radio equipment, with chosen faults."""

import math
from collections.abc import Iterator, Mapping
from enum import StrEnum
from random import Random

from radiowatch.ingest.simulated_equipment import HOUR, Equipment
from radiowatch.model.records import Event, EventKind
from radiowatch.model.times import SECOND

_ONSET = 0.7
"""The share of the history that has passed when a deterioration begins, unless its age is given."""
_DAY = 24 * HOUR
_DAYS_OF_READINGS, _LONGEST_DRIFT = 730, 70 * _DAY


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
    DRIFT = "drift"
    """Its `rf_power` is read daily. It falls from 15 W, and by the end is at 13 W."""


def simulate(
    fleet: list[Equipment],
    faults: Mapping[str, set[Fault]],
    factor: float,
    seed: int,
    span: float,
    until: int,
    trouble_for: float | None = None,
) -> list[Event]:
    """`span` seconds of events in time order, ending at the instant `until`."""
    events = (
        event
        for equipment in fleet
        for event in _History(
            equipment, faults.get(equipment.name, set()), factor, seed, span, until, trouble_for
        ).events()
    )
    return sorted(events, key=lambda event: event.time)


class _History:
    def __init__(
        self,
        equipment: Equipment,
        faults: set[Fault],
        factor: float,
        seed: int,
        span: float,
        until: int,
        trouble_for: float | None,
    ):
        self._equipment, self._faults, self._factor = equipment, faults, factor
        self._span, self._until = span, until
        self._onset = _ONSET * span if trouble_for is None else span - trouble_for
        self._wear_from = 0 if trouble_for is None else self._onset
        self._random = Random(f"{seed} {equipment.name}")

    def events(self) -> Iterator[Event]:
        equipment, random = self._equipment, self._random
        labels = {"model": equipment.model, "station": equipment.station}
        yield Event(equipment.name, "commission", self._instant(0), labels=labels)
        last = max(self._span - 9 * HOUR, 1)
        time, due = 0.0, random.uniform(1, equipment.maintenance_every)
        while True:
            failure = self._next_failure(time)
            start = min(failure, max(due, time))
            scale = self._factor if Fault.REPAIRS in self._faults and start > self._onset else 1
            effort = random.lognormvariate(-0.18, 0.6) * scale
            time = start + (equipment.mttr * effort if start == failure else equipment.maintenance)
            if time >= last:
                break
            if start == failure:
                yield self._event("failure", start)
                cost, labour = round(110 * effort, 2), round(1.5 * (time - start) / HOUR, 2)
                yield Event(equipment.name, "repair", self._instant(time), cost=cost, labour_hours=labour)
            else:
                yield self._event("maintenance_start", start)
                yield self._event("maintenance_end", time)
                due += equipment.maintenance_every
        if Fault.DOWN in self._faults:
            yield self._event("failure", last)
        if Fault.MAINTENANCE in self._faults:
            yield self._event("maintenance_start", max(self._span - HOUR, 1))
        if Fault.DRIFT in self._faults:
            yield from self._readings()

    def _readings(self) -> Iterator[Event]:
        """With seasons, noise and rounding. Its random numbers are drawn last, so they change no outage."""
        onset = max(self._onset, self._span - _LONGEST_DRIFT) if not self._wear_from else self._onset
        for day in range(min(int(self._span / _DAY), _DAYS_OF_READINGS) - 1, -1, -1):
            time = self._span - day * _DAY
            power = 15 + 0.15 * math.sin(2 * math.pi * day / 365) + self._random.gauss(0, 0.06)
            power -= 2 * max(time - onset, 0) / (self._span - onset)
            yield Event(
                self._equipment.name, "reading", self._instant(time), values={"rf_power": round(power, 1)}
            )

    def _next_failure(self, time: float) -> float:
        """By thinning: draw at the highest rate, and keep each draw in proportion to the true one."""
        highest = self._multiplier(self._span)
        while time < self._span:
            time += self._random.expovariate(highest / self._equipment.mtbf)
            if self._random.random() * highest < self._multiplier(time):
                return time
        return math.inf

    def _multiplier(self, time: float) -> float:
        step = self._factor if Fault.RATE in self._faults and time > self._onset else 1
        worn = (self._factor - 1) * max(time - self._wear_from, 0) / (self._span - self._wear_from)
        return step * (1 + worn if Fault.WEAR in self._faults else 1)

    def _event(self, kind: EventKind, time: float) -> Event:
        return Event(self._equipment.name, kind, self._instant(time))

    def _instant(self, time: float) -> int:
        return self._until - round(self._span - time) * SECOND
