"""The memory of one worker that holds a large fleet, with ten years of history at real failure rates."""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.workload import field_events, memory, stopwatch, store_with
from radiowatch.model.times import wall_clock
from tests.support.daemon import Daemon

YEARS = 10


def scrape(daemon, items):
    """Returns the number of series."""
    text = daemon.http.get("/metrics").content
    assert text.count(b"\nradiowatch_item_info{") == items
    return text.count(b"\nradiowatch_")


def serve(daemon, items, how):
    times = []
    with stopwatch(times):
        daemon.start(wait=False).wait_until(lambda: time.sleep(0.5) or daemon.ready(), timeout=1800)
    print(f"  {how}: ready after {times[0]:.0f} s; {memory(daemon)}", flush=True)
    daemon.wait_until(lambda: time.sleep(0.5) or " a snapshot" in daemon.log, timeout=600)
    for _ in range(3):
        with stopwatch(times):
            series = scrape(daemon, items)
    print(f"    then a scrape of {series:,} series takes {min(times[1:]):.1f} s: {memory(daemon)}")


def main(items=100_000):
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(Path(folder))
        events = field_events(items, YEARS, wall_clock())
        count, failures = len(events), sum(event.event == "failure" for event in events)
        store_with(daemon.store, events).database.close()
        del events
        print(f"{items:,} items, {YEARS} years, {count:,} events of which {failures:,} are failures", end="")
        print(f"; the store has {daemon.store.stat().st_size / 1e9:.2f} GB", flush=True)
        for how in ("from the journal", "from the snapshot"):
            try:
                serve(daemon, items, how)
            finally:
                daemon.kill()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
