"""The events that the speed benchmarks share, and ways to measure an attempt."""

import csv
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path
from random import Random

from radiowatch.config.schema import Config
from radiowatch.ingest.simulated_equipment import Reliability, fleet_of
from radiowatch.ingest.simulation import simulate
from radiowatch.model.deliveries import KAFKA, Sender
from radiowatch.model.times import wall_clock
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import open_journal

RADIOWATCH = (sys.executable, "-m", "radiowatch")
_EVENTS_PER_ITEM_DAY = 0.158


def fleet_events(items, events_per_item):
    """A simulated radio fleet in time order, ending now. Each item has a model and a station."""
    span = events_per_item / _EVENTS_PER_ITEM_DAY * 86400
    return simulate(fleet_of(items), {}, 1, 1, span, wall_clock())


def field_events(items, years, until):
    """The same, at real failure rates."""
    return simulate(fleet_of(items, Reliability.FIELD), {}, 1, 1, years * 365 * 86400, until)


def outage_rows(items, count, years=4):
    """For `write_log`, in time order, up to the end of 2025. Each item has a model and a station."""
    random, origin = Random(1), datetime(2026 - years, 1, 1, tzinfo=UTC)
    for seconds in sorted(random.randrange(years * 365 * 86400) for _ in range(count)):
        item, start = random.randrange(items), origin + timedelta(seconds=seconds)
        end = start + timedelta(seconds=round(random.expovariate(1 / 1800)))
        yield [f"item {item}", f"M{item % 6}", f"S{item // 7}", start.isoformat(), end.isoformat()]


def write_log(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([["item", "model", "station", "start", "end"], *rows])


def running(*command):
    return lambda: subprocess.run(command, check=True, capture_output=True)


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
    journal, events = open_journal(str(path), create=True), iter(events)
    while batch := list(islice(events, 100_000)):
        journal.append(Batch(batch, str, sender=Sender(KAFKA)), Admission.by(Config(), wall_clock()))
    return journal


def memory(daemon):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    now, most = (int(re.search(rf"{name}:\s+(\d+) kB", status)[1]) * 1024 for name in ("VmRSS", "VmHWM"))
    return f"{now / 1e6:,.0f} MB resident, {most / 1e6:,.0f} MB at the most"
