"""A scrape of 10,000 items beside prometheus-client, its bounds, and writes that come meanwhile."""

import gc
import json
import statistics
import tempfile
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import httpx
from prometheus_client import generate_latest
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.workload import best_of, fleet_events, in_turn, stopwatch, store_with
from radiowatch.config.schema import Config
from radiowatch.engine.figures import bounds_of
from radiowatch.model.times import wall_clock
from radiowatch.state.past import run_until
from tests.support.daemon import Daemon
from tests.support.histories import deteriorated

ITEMS = 10_000


def write_latencies(daemon, seconds):
    times, deadline = [], time.monotonic() + seconds
    while time.monotonic() < deadline:
        with stopwatch(times):
            daemon.post({"item": "probe", "event": "repair", "time": time.time()})
        time.sleep(0.02)
    return f"median {statistics.median(times) * 1000:.0f} ms, longest {max(times) * 1000:.0f} ms"


def time_of_bounds(journal):
    _, view = run_until(journal, Config(), wall_clock())
    items = list(view.items.values())
    totals = [item.timeline.totals(view.now) for item in items]
    return best_of(5, lambda: bounds_of(items, totals, 0.9))


def beside_peer(daemon):
    """The times of both, and the number of series. The peer's samples are made beforehand."""
    families = list(text_string_to_metric_families(daemon.http.get("/metrics").text))
    gc.freeze()
    registry = SimpleNamespace(collect=lambda: families)
    times = in_turn(5, lambda: daemon.http.get("/metrics"), lambda: generate_latest(registry))
    return *times, sum(len(family.samples) for family in families)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        daemon = Daemon(Path(scratch))
        bounds = time_of_bounds(store_with(daemon.store, fleet_events(ITEMS, 30)))
        with daemon:
            scrape, peer, series = beside_peer(daemon)
            quiet = write_latencies(daemon, 5)
            scraping = threading.Thread(
                target=lambda: [
                    httpx.get(f"{daemon.url}/metrics", timeout=60, trust_env=False) for _ in range(12)
                ]
            )
            scraping.start()
            busy = write_latencies(daemon, 5)
            scraping.join()
            daemon.http.post("/api/v1/events", content=json.dumps(deteriorated("new")))
            shown = daemon.metric("alarm_active", item="new", kind="failure_rate_increase") == 1
    print(f"{series:,} series of {ITEMS:,} items, best of 5")
    print(f"  whole scrape over HTTP {scrape:.2f} s; generate_latest alone {peer:.2f} s")
    print(f"  ratio {scrape / peer:.2f}")
    print(f"  bounds {bounds * 1000:.0f} ms: {bounds / scrape:.3f} of the scrape")
    print(f"  a durable write with no scrape: {quiet}; under scrapes without pause: {busy}")
    print(f"  a new alarm shows in the next scrape: {shown}")


if __name__ == "__main__":
    main()
