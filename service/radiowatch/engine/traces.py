"""One item's past in full, which the running engine does not keep: its states and its detector's path."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from radiowatch.config.schema import Config
from radiowatch.engine.alarms import RATE_UP, Alarm, Outbox, drain
from radiowatch.engine.item import Item
from radiowatch.engine.past import Past
from radiowatch.engine.policy import Policies
from radiowatch.engine.spans import Span, spans_of
from radiowatch.model.records import Event, Record
from radiowatch.model.times import LATEST


class Reading(NamedTuple):
    """The watch for a rising failure rate, at one failure."""

    time: int
    statistic: float
    threshold: float


class Trace(NamedTuple):
    """Each list is in time order."""

    events: list[Event]
    """Those that stand, after revisions and retractions."""
    spans: list[Span]
    readings: list[Reading]
    """One for each failure that has a measured time before it."""
    alarms: list[Alarm]
    """Of a rising failure rate."""


def trace_of(name: str, records: Sequence[Record], config: Config, now: int) -> Trace:
    """Replay all the records of the item `name`, given in any order, up to `now`."""
    policies, outbox = Policies(config), Outbox()
    past = Past(lambda _: records, policies.accounting, LATEST)
    events, orphans, acknowledgements = past.item(name)
    events.sort(key=lambda event: event.time)
    item = Item(name, events, orphans, policies, outbox)
    # Limits take most of a replay's time, and no watch depends on them.
    item.policy = item.policy._replace(limits=())

    readings: list[Reading] = []
    for acknowledgement in acknowledgements:
        readings += _fold(item, acknowledgement.time)
        item.acknowledge(acknowledgement)
    readings += _fold(item, now)
    item.elapse(now)

    alarms = [alarm for alarm in drain(outbox)[1] if alarm.kind == RATE_UP]
    # A watch starts again as it raises an alarm, so only the alarm has the figures that crossed.
    crossings = {a.raised_at: Reading(a.raised_at, a.value or 0.0, a.threshold or 0.0) for a in alarms}
    return Trace(
        events,
        list(spans_of(past.timeline(name, events).changes(name, now), now)),
        [crossings.get(reading.time, reading) for reading in readings],
        alarms,
    )


def _fold(item: Item, until: int) -> Iterator[Reading]:
    timeline = item.timeline
    while timeline.pending and (time := timeline.pending[0][0]) <= until:
        failures = timeline.failures
        item.fold(time)
        if timeline.failures > failures and time != timeline.observed_from:
            yield Reading(time, item.rate.rising.statistic, item.rate.rising.threshold)
