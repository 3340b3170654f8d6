"""From an event to its alarm in a scrape, in a large fleet whose old outages are being corrected."""

import gc
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from threading import Event

import httpx
import numpy as np

from benchmarks.workload import fleet_events, stopwatch, store_with
from radiowatch.model.records import id_of
from tests.support.daemon import Daemon

ITEMS, CORRECTION_SECONDS, PATIENCE_SECONDS = 10_000, 1, 120
KINDS = ("flapping", "failure_rate_above_peers")
"""One that the item raises by itself, and one that needs every member of its set of peers."""


def correct(url, failures, done):
    """Withdraws an old failure at the first full second after each reply. Returns how many."""
    with httpx.Client(base_url=url, timeout=120, trust_env=False) as http:
        for count, failure in enumerate(failures):
            if done.wait(max(CORRECTION_SECONDS - time.time() % CORRECTION_SECONDS, 0)):
                return count
            retraction = {"item": failure.item, "event": "retract", "id": id_of(failure)}
            assert http.post("/api/v1/events", json=retraction).json()["accepted"] == 1
    raise AssertionError("there are no failures left to withdraw")


def delays(daemon, item):
    """From sending a burst of failures to the end of the first scrape with each alarm."""
    began, now, found = time.perf_counter(), time.time(), {}
    starts = (now - 400 * number for number in range(1, 9))
    daemon.post(*({"item": item, "event": "failure", "time": start, "end": start + 10} for start in starts))
    while len(found) < len(KINDS):
        text = daemon.http.get("/metrics").content
        seconds = time.perf_counter() - began
        assert seconds < PATIENCE_SECONDS, f"{item} has only {list(found)}"
        for kind in KINDS:
            if f'radiowatch_alarm_active{{item="{item}",kind="{kind}"}} 1'.encode() in text:
                found.setdefault(kind, seconds)
    return found


def main(samples=200):
    events, random = fleet_events(ITEMS, 30), Random(1)
    probes = random.sample(sorted({event.item for event in events}), samples)
    failures = [
        one for one in events[: len(events) // 2] if one.event == "failure" and one.item not in probes
    ]
    random.shuffle(failures)
    quiet, times, done = [], defaultdict(list), Event()
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(Path(folder))
        store_with(daemon.store, events).database.close()
        gc.freeze()  # or this process's own collections would be timed
        with daemon, ThreadPoolExecutor() as pool:
            daemon.wait_until(lambda: "saved a snapshot" in daemon.log)
            for _ in range(20):
                with stopwatch(quiet):
                    daemon.http.get("/metrics")
            corrections = pool.submit(correct, daemon.url, failures, done)
            try:
                for item in probes:
                    time.sleep(random.random())
                    for kind, seconds in delays(daemon, item).items():
                        times[kind].append(seconds)
            finally:
                done.set()
    usual = statistics.median(quiet)
    print(f"{ITEMS:,} items, {samples} alarms of each kind, {corrections.result()} corrections meanwhile")
    print(f"  a quiet scrape: median {usual:.2f} s")
    for kind, seconds in times.items():
        median, high = np.percentile(seconds, (50, 99))
        print(f"  {kind}: median {median:.2f} s; 99th percentile {high:.2f} s, {high / usual:.1f} scrapes")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
