"""A first start on days of Prometheus history: the time beside Prometheus's own, the memory, the outages."""

import random
import re
import tempfile
import time
from pathlib import Path

from benchmarks.workload import stopwatch
from radiowatch.model.times import SECOND
from radiowatch.store.opening import open_journal
from tests.support.daemon import Daemon
from tests.support.monitoring import Prometheus, backfill

ITEMS, DAYS, STEP, OUTAGES = 200, 15, 60, 100
_AHEAD = 3600
"""The samples go on past the present, so that none runs out while the benchmark does."""


def plant(now):
    """The start and the end of one outage for some of the items."""
    chance, outages = random.Random(1), {}
    for number in chance.sample(range(ITEMS), OUTAGES):
        start = now - chance.randrange(600, DAYS * 1440 - 60) * STEP
        outages[f"radio-{number}"] = start, start + chance.randrange(1, 480) * STEP
    return outages


def samples(now, outages):
    for item in (f"radio-{number}" for number in range(ITEMS)):
        start, end = outages.get(item, (0, 0))
        for at in range(now - DAYS * 86400, now + _AHEAD, STEP):
            yield f'radio_tx_state{{item="{item}"}} {int(not start <= at < end)} {at}'


def first_start(folder, prometheus, history):
    """The seconds until it is ready, its peak resident size in MB, and what it stored."""
    query = {"url": prometheus.url, "query": "radio_tx_state", "states": {1: "up", 0: "down"}}
    config, times = {"queries": {"radios": query | {"step": f"{STEP}s", "history": history}}}, []
    daemon = Daemon(folder, config)
    try:
        with stopwatch(times):
            daemon.start()
            assert len(daemon.items()) == ITEMS
        peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{daemon.process.pid}/status").read_text())[1]
    finally:
        daemon.kill()
    journal = open_journal(str(daemon.store))
    return times[0], int(peak) / 1024, [one for _, page in journal.read(0, journal.head()) for one in page]


def time_of_prometheus(prometheus, now):
    """To send the same points, a day at a time, with nothing decoded."""
    with stopwatch(times := []):
        for start in range(now - DAYS * 86400, now, 86400):
            form = {"query": "radio_tx_state", "start": start, "end": start + 86400 - STEP, "step": STEP}
            prometheus.http.post("/api/v1/query_range", data=form, headers={"Accept-Encoding": "identity"})
    return times[0]


def main(folder):
    now = int(time.time()) // STEP * STEP
    outages, prometheus = plant(now), Prometheus(folder / "prometheus")
    backfill(prometheus, samples(now, outages))
    with prometheus:
        for history in ("10m", "3d", f"{DAYS}d"):
            seconds, peak, records = first_start(folder / history, prometheus, history)
            print(f"history {history}: ready in {seconds:.1f} s, peak {peak:.0f} MB, {len(records)} records")
        bare = time_of_prometheus(prometheus, now)
    print(
        f"Prometheus alone sends the points in {bare:.1f} s; the start takes {seconds / bare:.1f} times that"
    )
    last_repairs = {one.item: one.time // SECOND for one in records if one.event == "repair"}
    found = {
        one.item: (one.time // SECOND, last_repairs[one.item]) for one in records if one.event == "failure"
    }
    assert found == outages
    assert len(records) == ITEMS + 2 * OUTAGES
    print(f"all {OUTAGES} planted outages are exact, from {ITEMS * DAYS * 86400 // STEP:,} points")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
