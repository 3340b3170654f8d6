"""How time and memory grow with the number of items and with the length of one item's history."""

import gc
import sys
import tempfile
from pathlib import Path

from msgspec import Struct
from msgspec.structs import astuple, replace

from benchmarks.workload import best_of, fleet_events, store_with
from radiowatch.config.schema import Config
from radiowatch.model.times import wall_clock
from radiowatch.state.follower import Follower
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import open_journal
from tests.support.daemon import Daemon
from tests.support.histories import HOUR, event, exponential, failures

BATCH = 20_000  # as the daemon takes them from Kafka


def ingest(events):
    """Store and follow batch by batch, as the daemon does, then give one complete answer."""
    with tempfile.TemporaryDirectory() as folder:
        journal = open_journal(f"{folder}/store.db", create=True)
        follower = Follower(Config(), journal)
        for start in range(0, len(events), BATCH):
            journal.append(Batch(events[start : start + BATCH], str), Admission.by(Config(), wall_clock()))
            follower.follow(journal.head())
        view = follower.settle()
        journal.database.close()
    return follower.run.fleet, view.items, view.groups


def history(count, item="A"):
    """A failure every few hours, with costs, whose rate doubles near the end; it ends an hour ago."""
    events = failures(exponential(1, (count - count // 20, 3), (count // 20, 1.5)), item, repair=0.2)
    shift = wall_clock() - HOUR - events[-1].end
    born = event("commission", 0, item=item, labels={"model": "M", "station": f"S{sum(item.encode()) % 5}"})
    moved = (replace(e, time=e.time + shift, end=e.end + shift, cost=5.0, labour_hours=1.0) for e in events)
    return [replace(born, time=shift), *moved]


def tenfold(name, small, large):
    gc.collect()
    gc.freeze()
    short, long = (best_of(2, lambda: ingest(events)) / len(events) for events in (small, large))  # noqa: B023
    print(f"  {name:<36}{10 * long / short:5.1f}  ({short * 1e6:.0f} and {long * 1e6:.0f} µs an event)")


def live_bytes_per_item(items, count):
    events = sorted((one for n in range(items) for one in history(count, f"item {n}")), key=lambda e: e.time)
    seen, waiting, size = set(), [ingest(events)], 0
    while waiting:
        one = waiting.pop()
        if id(one) not in seen and not isinstance(one, type):
            seen.add(id(one))
            size += sys.getsizeof(one)
            waiting += astuple(one) if isinstance(one, Struct) else gc.get_referents(one)
    return size / items


def resident_bytes(events):
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(Path(folder))
        store_with(daemon.store, events).database.close()
        try:
            daemon.start(wait=False).wait_until(daemon.ready, timeout=600)
            daemon.http.get("/metrics")  # so that the memory which a scrape leaves behind counts too
            return daemon.samples("process_resident")[0].value
        finally:
            daemon.kill()


def main():
    gc.set_threshold(100_000, 20, 20)  # as the daemon has it
    print("Time for ten times the work, over the time for one; best of 2")
    tenfold("1,000 to 10,000 items", fleet_events(1000, 20), fleet_events(10_000, 20))
    small, large = history(5000), history(50_000)
    tenfold("5,000 to 50,000 events, in order", small, large)
    tenfold("the same, reversed", small[::-1], large[::-1])
    print("Memory for each item")
    for count in (100, 1000):
        print(
            f"  live objects after {count:>6,} failures each: {live_bytes_per_item(50, count) / 1000:.1f} kB"
        )
    empty, fleet, double = (resident_bytes(fleet_events(items, 20)) for items in (0, 10_000, 20_000))
    print(
        f"  a daemon's resident size: {empty / 1e6:.0f} MB empty, {fleet / 1e6:.0f} MB with 10,000 items",
        end="",
    )
    print(f" of 20 events, and {(double - fleet) / 1e7:.1f} kB for each of the next 10,000")


if __name__ == "__main__":
    main()
