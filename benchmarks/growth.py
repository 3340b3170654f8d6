"""How time grows with the number of items and with the length of their history."""

import gc
import tempfile
from pathlib import Path
from random import Random

from msgspec.structs import replace

from benchmarks.workload import RADIOWATCH, fleet_events, in_turn, outage_rows, running, stopwatch, write_log
from radiowatch.cli.main import COLLECTOR_THRESHOLDS
from radiowatch.config.schema import Config
from radiowatch.model.times import wall_clock
from radiowatch.model.wire import as_json
from radiowatch.state.follower import Follower
from radiowatch.store.journal import Admission, Batch
from radiowatch.store.opening import open_journal
from tests.support.daemon import Daemon
from tests.support.histories import HOUR, event, exponential, failures

BATCH = 50_000  # as the daemon takes them from Kafka
REPAIR_HOURS = 0.2
POSTED_AT_ONCE, ROWS_A_YEAR, WHOLE_RUNS = 500, 10_000, 3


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
    events = failures(exponential(1, (count - count // 20, 3), (count // 20, 1.5)), item, repair=REPAIR_HOURS)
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


def show(name, short, long):
    print(f"  {name:<36}{long / short:5.1f}  ({short:.2f} and {long:.2f} s)", flush=True)


def shuffled(rows):
    return Random(1).sample(rows, len(rows))


def with_one_quiet(rows):
    """One item's record ends after the first hundredth of the log."""
    return [row for number, row in enumerate(rows) if row[0] != "item 0" or number < len(rows) / 100]


def analyze_tenfold(name, arrange):
    """The time of a short log is taken off both, or starting the process would hide the growth."""
    with tempfile.TemporaryDirectory() as folder:
        commands = []
        for count in (100, 40_000, 400_000):
            rows = list(outage_rows(20, count, years=max(count // ROWS_A_YEAR, 1)))
            write_log(log := Path(folder, f"{count}.csv"), arrange(rows))
            commands.append(running(*RADIOWATCH, "analyze", log, "--format=csv"))
        starting, short, long = in_turn(WHOLE_RUNS, *commands)
    show(name, short - starting, long - starting)


def post_newest_first(outages):
    """The seconds from the first request to a complete answer."""
    events, times = [as_json(event) for event in reversed(history(outages))], []
    with tempfile.TemporaryDirectory() as folder, Daemon(Path(folder)) as daemon, stopwatch(times):
        for start in range(0, len(events), POSTED_AT_ONCE):
            daemon.post(*events[start : start + POSTED_AT_ONCE])
        assert round(daemon.item("A")["repair_seconds"] / 3600 / REPAIR_HOURS) == outages
    return times[0]


def main():
    gc.set_threshold(*COLLECTOR_THRESHOLDS)
    print("Time for ten times the work, over the time for one; best of 5, in turn")
    tenfold("1,000 to 10,000 items", fleet_events(1000, 20), fleet_events(10_000, 20))
    small, large = history(5000), history(50_000)
    tenfold("5,000 to 50,000 events, in order", small, large)
    tenfold("the same, reversed", small[::-1], large[::-1])
    print(f"`analyze` on 20 items, 40,000 to 400,000 rows, less its start; best of {WHOLE_RUNS}, in turn")
    analyze_tenfold("in order", list)
    analyze_tenfold("shuffled", shuffled)
    analyze_tenfold("one item went quiet early", with_one_quiet)
    print(
        f"One item posted to a daemon newest first, {POSTED_AT_ONCE} at a time; best of {WHOLE_RUNS}, in turn"
    )
    rounds = [(post_newest_first(3000), post_newest_first(30_000)) for _ in range(WHOLE_RUNS)]
    show("3,000 to 30,000 outages", *map(min, zip(*rounds, strict=True)))


if __name__ == "__main__":
    main()
