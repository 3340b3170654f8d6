"""A daemon's start on daily readings of 10 parameters: its memory, and how the time grows with them."""

import random
import tempfile
from pathlib import Path

from benchmarks.workload import memory, stopwatch, store_with
from radiowatch.model.records import Event
from radiowatch.model.times import wall_clock
from tests.support.daemon import Daemon
from tests.support.histories import DAY

NAMES = [f"p{number}" for number in range(10)]
CONFIG = {"defaults": {"parameters": {name: {"lower": -1, "upper": 1} for name in NAMES}}}


def readings(items, days):
    noise, now = random.Random(1).gauss, wall_clock()
    for day in range(days, 0, -1):
        for item in range(items):
            values = {name: round(noise(0, 0.05), 2) for name in NAMES}
            yield Event(f"item {item}", "reading", now - day * DAY, values=values)


def start_on(items, days):
    with tempfile.TemporaryDirectory() as scratch:
        daemon, seconds = Daemon(Path(scratch), CONFIG), []
        store_with(daemon.store, readings(items, days)).database.close()
        try:
            with stopwatch(seconds):
                daemon.start(wait=False).wait_until(daemon.ready, 900)
            assert len(daemon.items()["item 0"]["parameters"]) == len(NAMES)
            with stopwatch(seconds):
                daemon.http.get("/metrics")
            used = memory(daemon)
        finally:
            daemon.kill()
    print(
        f"{items:,} items, {days} days: ready in {seconds[0]:.1f} s, a scrape in {seconds[1]:.2f} s; {used}"
    )
    return seconds[0]


def main():
    fewer_items, fewer_days, whole = start_on(100, 730), start_on(1000, 73), start_on(1000, 730)
    print(f"ten times the items take {whole / fewer_items:.1f} times as long")
    print(f"ten times the days take {whole / fewer_days:.1f} times as long")


if __name__ == "__main__":
    main()
