"""The equipment of a simulated fleet. The models and the stations are invented."""

from enum import StrEnum
from itertools import count, islice
from typing import NamedTuple

HOUR, DAY = 3600, 86400


class Reliability(StrEnum):
    POOR = "poor"
    """A failure every few weeks, which gives each item a long history of its own."""
    FIELD = "field"
    """A failure every few months to two years, as in service."""


class Equipment(NamedTuple):
    """Mean times are in seconds."""

    name: str
    model: str
    mtbf: float
    mttr: float
    maintenance: float
    maintenance_every: float = 30 * DAY
    station: str = ""


_STATIONS = {
    Reliability.POOR: ["north", "south", "east", "west"],
    Reliability.FIELD: [
        "alder", "birch", "cedar", "elm", "fir", "hazel", "holly", "juniper", "larch", "laurel", "linden",
        "maple", "myrtle", "oak", "olive", "pine", "poplar", "rowan", "spruce", "walnut", "willow", "yew",
    ],
}  # fmt: skip
_AT_A_STATION = {
    Reliability.POOR: (
        Equipment("ILS-{}-LOC", "LOC-400", 400 * HOUR, 0.75 * HOUR, 2 * HOUR),
        Equipment("ILS-{}-GP", "GP-400", 500 * HOUR, 0.75 * HOUR, 2 * HOUR),
        Equipment("VOR-{}", "VOR-220", 600 * HOUR, 1 * HOUR, 3 * HOUR),
        Equipment("DME-{}", "DME-150", 500 * HOUR, 0.5 * HOUR, 1.5 * HOUR),
        Equipment("RADAR-{}", "SSR-90", 300 * HOUR, 1.5 * HOUR, 4 * HOUR),
        Equipment("VHF-{}-MAIN", "VHF-50", 900 * HOUR, 0.5 * HOUR, 1 * HOUR),
        Equipment("VHF-{}-STBY", "VHF-50", 900 * HOUR, 0.5 * HOUR, 1 * HOUR),
    ),
    Reliability.FIELD: (
        Equipment("ILS-{}-LOC", "LOC-400", 365 * DAY, 3 * HOUR, 2 * HOUR, 120 * DAY),
        Equipment("ILS-{}-GP", "GP-400", 450 * DAY, 3 * HOUR, 2 * HOUR, 120 * DAY),
        Equipment("VOR-{}", "VOR-220", 550 * DAY, 5 * HOUR, 3 * HOUR, 180 * DAY),
        Equipment("DME-{}", "DME-150", 270 * DAY, 2 * HOUR, 1.5 * HOUR, 180 * DAY),
        Equipment("RADAR-{}", "SSR-90", 100 * DAY, 4 * HOUR, 4 * HOUR, 90 * DAY),
        Equipment("VHF-{}-MAIN", "VHF-50", 730 * DAY, 0.5 * HOUR, 1 * HOUR, 365 * DAY),
        Equipment("VHF-{}-STBY", "VHF-50", 730 * DAY, 0.5 * HOUR, 1 * HOUR, 365 * DAY),
    ),
}


def fleet_of(size: int, reliability: Reliability = Reliability.POOR) -> list[Equipment]:
    """Seven items a station. The first is a localizer."""
    stations = (name + (str(n) if n > 1 else "") for n in count(1) for name in _STATIONS[reliability])
    equipment = (
        kind._replace(name=kind.name.format(station.upper()), station=station)
        for station in stations
        for kind in _AT_A_STATION[reliability]
    )
    return list(islice(equipment, size))
