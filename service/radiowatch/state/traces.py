"""One item's past in full, which the running engine does not keep: its states and its detector's path."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from radiowatch.config.schema import Config
from radiowatch.engine.accounting.spans import Span, spans_of
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.alarms.kinds import RATE_UP
from radiowatch.engine.history import History
from radiowatch.engine.item import Item
from radiowatch.engine.pace import ALL_AT_ONCE
from radiowatch.engine.policy import Policies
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


def trace_of(
    name: str,
    records: Sequence[Record],
    config: Config,
    now: int,
    pause: Callable[[], None] = ALL_AT_ONCE.pause,
) -> Trace:
    """Replay all the records of the item `name`, given in any order, just as the fleet does."""
    policies = Policies(config)
    history = History(lambda _: records, policies, LATEST).item(name)
    item = Item(name, history.events, policies, history.orphans, history.strays)
    item.drop_limits()
    transitions, readings = [], []
    for transition in item.replay(history.acknowledgements, now):
        transitions.append(transition)
        if transition.is_own_failure and transition.time != item.timeline.ledger.observed_from:
            watch = item.watches[RATE_UP]
            readings.append(Reading(transition.time, watch.statistic, watch.threshold))
            pause()
    item.elapse(now)

    news = item.alarms.take_news()
    alarms = [alarm for alarm in (news.alarms if news else ()) if alarm.kind is RATE_UP]
    # A watch starts again as it raises an alarm, so only the alarm has the figures that crossed.
    crossings = {a.raised_at: Reading(a.raised_at, a.value or 0.0, a.threshold or 0.0) for a in alarms}
    return Trace(
        sorted(history.events, key=lambda event: event.time),
        list(spans_of(transitions, now)),
        [crossings.get(reading.time, reading) for reading in readings],
        alarms,
    )
