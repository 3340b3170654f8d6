"""How long scrapes and other reads wait while a large group is replayed, after a correction or a reload."""

import gc
import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx

from benchmarks.workload import fleet_events, stopwatch
from radiowatch.model.wire import as_json
from tests.support.daemon import Daemon

ITEMS, OUTAGES, MODEL = 600, 60_000, "LOC-400"
QUIET_SECONDS, AFTER_SECONDS = 8, 5
CONFIG = {"metrics": {"series_per_item": 120}}
LIMITS = {
    "match": {"model": MODEL},
    "design": {"mtbf": "4000h", "mttr": "30m"},
    "thresholds": {"availability": {"warning": 0.9995, "critical": 0.999}},
}


def history():
    """Items of one model, up to the last of OUTAGES failures. Each failure has an id, for corrections."""
    events, failures = [], 0
    for event in map(as_json, fleet_events(ITEMS, 4 * OUTAGES / ITEMS)):
        if "labels" in event:
            event["labels"] = event["labels"] | {"model": MODEL}
        if event["event"] == "failure":
            failures += 1
            event["id"] = str(failures)
        if failures > OUTAGES:
            return events
        if not event["event"].startswith("maintenance"):
            events.append(event)
    raise AssertionError(f"the simulation has only {failures:,} failures")


@contextmanager
def reading(daemon, paths):
    """Reads each path without pause while the block runs. Gives the seconds of each read, by path."""
    times, done = {path: [] for path in paths}, threading.Event()

    def read(path, http):
        with http:
            while not done.is_set():
                with stopwatch(times[path]):
                    reply = http.get(path).raise_for_status()
                if path == "/metrics":  # a scrape that is quick because it lacks the fleet does not count
                    assert reply.content.count(b"\nradiowatch_item_info{") == ITEMS

    with ThreadPoolExecutor() as pool:
        clients = [httpx.Client(base_url=daemon.url, timeout=600, trust_env=False) for _ in paths]
        readers = list(map(pool.submit, [read] * len(paths), paths, clients, strict=True))
        try:
            yield times
        finally:
            done.set()
    for reader in readers:
        reader.result()


def correct(daemon, failure):
    """Withdraws an old failure. Returns the seconds of the POST, and until the groups show it."""

    def group_failures():
        return next(g["failures"] for g in daemon.get("/api/v1/groups")["groups"] if MODEL in g["group"])

    before, times = group_failures(), []
    with stopwatch(times):
        with stopwatch(times):
            daemon.post({"item": failure["item"], "event": "retract", "id": failure["id"]})
        assert group_failures() == before - 1
    return times


def reload(daemon, item, with_limits):
    """Returns the seconds until the item shows the new settings."""
    times = []
    daemon.write_config(CONFIG | {"by_label": [LIMITS] if with_limits else []})
    with stopwatch(times):
        daemon.http.post("/-/reload", timeout=600).raise_for_status()
        daemon.wait_until(lambda: bool(daemon.item(item)["limits"]) == with_limits, timeout=600)
    return times[0]


def measure(daemon, paths, failure):
    """The reads in a quiet spell, around a correction and around a reload; and how long those two took."""
    with reading(daemon, paths) as quiet:
        time.sleep(QUIET_SECONDS)
    with reading(daemon, paths) as corrected:
        posted, complete = correct(daemon, failure)
        time.sleep(AFTER_SECONDS)
    with reading(daemon, paths) as reloaded:
        reloading = reload(daemon, failure["item"], with_limits=True)
        time.sleep(AFTER_SECONDS)
    for path in paths:
        usual = statistics.median(quiet[path])
        print(f"  GET {path}: quiet median {usual * 1000:,.0f} ms of {len(quiet[path])}")
        for name, times in (("quiet", quiet), ("correction", corrected), ("reload", reloaded)):
            longest = max(times[path])
            target = " (target: at most 3)" if path == "/metrics" and times is not quiet else ""
            print(f"    longest, {name}: {longest * 1000:,.0f} ms, ratio {longest / usual:.1f}{target}")
    print(f"  correction: POST {posted * 1000:,.0f} ms, complete in {complete:.1f} s")
    print(f"  reload: complete in {reloading:.1f} s", flush=True)


def main():
    events = history()
    gc.freeze()  # or this process's own collections would be timed as slow reads
    first, second = [event for event in events if event["event"] == "failure"][1000:1002]
    other = next(event["item"] for event in events if event["item"] not in (first["item"], second["item"]))
    with tempfile.TemporaryDirectory() as scratch, Daemon(Path(scratch), CONFIG) as daemon:
        for start in range(0, len(events), 50_000):
            daemon.post(*events[start : start + 50_000])
        daemon.get("/api/v1/groups")
        daemon.wait_until(lambda: daemon.metric("items") == ITEMS)
        print(f"{ITEMS} items of one model with {OUTAGES:,} outages\nScraping without pause")
        measure(daemon, ["/metrics"], first)
        reload(daemon, other, with_limits=False)
        daemon.get("/api/v1/groups")
        print("Reading another item and the fleet page without pause")
        measure(daemon, [f"/api/v1/items/{other}", "/"], second)


if __name__ == "__main__":
    main()
