"""The events that the speed benchmarks share, and a way to time an attempt."""

import time
from contextlib import contextmanager

from radiowatch.config.schema import Config
from radiowatch.ingest.simulated_equipment import fleet_of
from radiowatch.ingest.simulation import simulate
from radiowatch.model.times import wall_clock
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import open_journal

_EVENTS_PER_ITEM_DAY = 0.158


def fleet_events(items, events_per_item):
    """A simulated radio fleet in time order, ending now. Each item has a model and a station."""
    span = events_per_item / _EVENTS_PER_ITEM_DAY * 86400
    return simulate(fleet_of(items), {}, 1, 1, span, wall_clock())


@contextmanager
def stopwatch(times):
    """Appends the seconds that the block took."""
    began = time.perf_counter()
    yield
    times.append(time.perf_counter() - began)


def best_of(runs, action):
    times = []
    for _ in range(runs):
        with stopwatch(times):
            action()
    return min(times)


def in_turn(runs, *actions):
    """The best time of each. They take turns, so that a slow spell of the machine falls on all."""
    rounds = [[best_of(1, action) for action in actions] for _ in range(runs)]
    return [min(times) for times in zip(*rounds, strict=True)]


def store_with(path, events):
    journal = open_journal(str(path), create=True)
    for start in range(0, len(events), 100_000):
        journal.append(Batch(events[start : start + 100_000], str), Admission.by(Config(), wall_clock()))
    return journal
