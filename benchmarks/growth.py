"""How time grows with the number of items and with the length of one item's history."""

import gc
import tempfile

from msgspec.structs import replace

from benchmarks.workload import fleet_events, in_turn
from radiowatch.cli.main import COLLECTOR_THRESHOLDS
from radiowatch.config.schema import Config
from radiowatch.model.times import wall_clock
from radiowatch.state.follower import Follower
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import open_journal
from tests.support.histories import HOUR, event, exponential, failures

BATCH = 50_000  # as the daemon takes them from Kafka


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
    assert view.items


def history(count, item="A"):
    """A failure every few hours, with costs, whose rate doubles near the end; it ends an hour ago."""
    events = failures(exponential(1, (count - count // 20, 3), (count // 20, 1.5)), item, repair=0.2)
    shift = wall_clock() - HOUR - events[-1].end
    born = event("commission", 0, item=item, labels={"model": "M", "station": f"S{sum(item.encode()) % 5}"})
    moved = (replace(e, time=e.time + shift, end=e.end + shift, cost=5.0, labour_hours=1.0) for e in events)
    return [replace(born, time=shift), *moved]


def tenfold(name, small, large):
    """The small one runs ten times in a row. A short run would more often escape the machine's noise."""
    gc.collect()
    gc.freeze()
    times = in_turn(5, lambda: [ingest(small) for _ in range(10)], lambda: ingest(large))
    short, long = times[0] / 10 / len(small), times[1] / len(large)
    print(f"  {name:<36}{10 * long / short:5.1f}  ({short * 1e6:.0f} and {long * 1e6:.0f} µs an event)")


def main():
    gc.set_threshold(*COLLECTOR_THRESHOLDS)
    print("Time for ten times the work, over the time for one; best of 5, in turn")
    tenfold("1,000 to 10,000 items", fleet_events(1000, 20), fleet_events(10_000, 20))
    small, large = history(5000), history(50_000)
    tenfold("5,000 to 50,000 events, in order", small, large)
    tenfold("the same, reversed", small[::-1], large[::-1])


if __name__ == "__main__":
    main()
