"""Where an item was during a period."""

from collections.abc import Iterable
from typing import NamedTuple

from radiowatch.engine.labels import Labels
from radiowatch.model.records import Event
from radiowatch.reports.period import Period


class Stay(NamedTuple):
    station: str | None
    start: int
    end: int


def stays_in(period: Period, events: Iterable[Event]) -> list[Stay]:
    """They fill the period, in order. The first station that is named holds for the time before it too."""
    labels, arrivals = Labels(), dict[int, str | None]()
    for event in sorted(events, key=lambda event: event.time):
        if (
            event.labels
            and labels.take(event.time, event.labels)
            and (arrivals or "station" in labels.current)
        ):
            arrivals[event.time] = labels.current.get("station")
    stays = [Stay(next(iter(arrivals.values()), None), period.start, period.end)]
    for time, station in arrivals.items():
        if time <= period.start:
            stays = [Stay(station, period.start, period.end)]
        elif time < period.end and station != stays[-1].station:
            stays[-1:] = stays[-1]._replace(end=time), Stay(station, time, period.end)
    return stays
