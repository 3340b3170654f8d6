"""Where an item was during a period, or what other label it had."""

from collections.abc import Iterable
from typing import NamedTuple

from radiowatch.engine.labels import Labels
from radiowatch.model.records import Event


class Stay(NamedTuple):
    value: str | None
    start: int
    end: int


def stays_in(start: int, end: int, events: Iterable[Event], label: str = "station") -> list[Stay]:
    """They fill the period, in order. The first value that is named holds for the time before it too."""
    labels, arrivals = Labels(), dict[int, str | None]()
    for event in sorted(events, key=lambda event: event.time):
        if event.labels and labels.take(event.time, event.labels) and (arrivals or label in labels.current):
            arrivals[event.time] = labels.current.get(label)
    stays = [Stay(next(iter(arrivals.values()), None), start, end)]
    for time, value in arrivals.items():
        if time <= start:
            stays = [Stay(value, start, end)]
        elif time < end and value != stays[-1].value:
            stays[-1:] = stays[-1]._replace(end=time), Stay(value, time, end)
    return stays
