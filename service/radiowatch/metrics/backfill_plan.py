"""Which instants a backfill samples, and what Prometheus will need in order to show them."""

import math
from collections.abc import Iterator

from radiowatch.config.schema import Config
from radiowatch.model.durations import exact_duration
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Event
from radiowatch.model.times import SECOND, rfc3339
from radiowatch.store.journal import Journal

MAX_SAMPLES = 100_000_000
MAX_STEPS = 250_000

_HEAD_BLOCK = 3 * 3600 * SECOND  # Prometheus may still be writing this much of the recent past
_DAY = 86400 * SECOND
_RETENTION = 15 * _DAY  # Prometheus's default
_LOOKBACK = 300 * SECOND  # likewise
_USUAL_SERIES = 70  # of an item or facility that no limit cuts


def usual_end(now: int, step: int, end_of_files: int | None) -> int:
    """The time of the last sample, where none is asked for."""
    # Grafana queries at round times. There Prometheus 2 would also see a sample exactly 5 minutes old,
    # and so show an item in its old state and its new one at once.
    safe = (now - _HEAD_BLOCK) // step * step - SECOND
    return safe if end_of_files is None else min(safe, end_of_files)


def planned_instants(journal: Journal, config: Config, start: int | None, until: int, step: int) -> range:
    """Counted back from `until`, as far as `start` or the first event. Raises RadiowatchError."""
    until -= until % SECOND
    if start is not None and start > until:
        raise RadiowatchError(f"--start is after the last sample, which would be at {rfc3339(until)}")
    items, first_event = set(), until + 1
    for records in journal.everything(journal.head()):
        for event in (record for record in records if isinstance(record, Event) and record.time <= until):
            items.add(event.item)
            first_event = min(first_event, event.time)
    if not items:
        raise RadiowatchError(f"there are no events up to {rfc3339(until)}; --until sets that time")
    start = max(until - _RETENTION if start is None else start, first_event)
    if start < 0:
        raise RadiowatchError("promtool cannot store samples from before 1970; give a later --start")
    instants = range(start + (until - start) % step, until + 1, step)
    series = len(items) * min(config.metrics.series_per_item, _USUAL_SERIES)
    series += len(config.facilities) * _USUAL_SERIES
    most_steps = max(min(MAX_SAMPLES // series, MAX_STEPS), 1)
    if len(instants) > most_steps:
        minutes = (until - start) // (most_steps * 60 * SECOND) + 1
        raise RadiowatchError(
            f"{len(instants):,} steps of about {series:,} series are too many: the limits are "
            f"{MAX_STEPS:,} steps and {MAX_SAMPLES:,} samples. Give a later --start, or a --step of at "
            f"least {exact_duration(60 * minutes)}"
        )
    return instants


def advice(instants: range, now: int) -> Iterator[str]:
    """Each line names a way in which the samples would load without error and then not be seen."""
    if now - instants[0] > _RETENTION + _DAY:
        days = math.ceil((now - instants[0]) / _DAY)
        yield (
            f"Prometheus deletes what is older than its retention, 15d by default. The first sample is "
            f"{days:,} days old: set --storage.tsdb.retention.time above {days}d before you add the blocks."
        )
    if instants.step > _LOOKBACK:
        yield (
            "A query sees a sample for only 5 minutes, so graphs will have gaps. Use --step 5m, "
            f"or query with last_over_time(...[{exact_duration(instants.step / SECOND)}])."
        )
    if instants[-1] > now - _HEAD_BLOCK:
        yield "Samples of the last 3 hours are safe to add only to a Prometheus that has never run."
