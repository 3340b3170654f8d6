"""The real case: a national fleet with ten years of history at real failure rates, polled and not."""

import os
import statistics
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

from benchmarks.polling import POLL_SECONDS, polling, with_polls
from benchmarks.workload import field_events, memory, stopwatch, store_with
from radiowatch.ingest.simulated_equipment import Reliability, fleet_of
from radiowatch.metrics.catalogue import STATE_SINCE
from radiowatch.model.records import id_of
from radiowatch.model.times import SECOND, wall_clock
from radiowatch.web.pages import ROUTES
from radiowatch.web.pages.links import entry, subject, to
from tests.support.daemon import Daemon

ITEMS, YEARS = 700, 10
POLLED_YEARS = 1
"""Each year of polls leaves a million records. For all ten, run `python -m benchmarks.national 10`."""
IDLE_SECONDS, FAILURES_SENT, PAGE_LOADS = 8 * POLL_SECONDS, 20, 3
FLEET = fleet_of(ITEMS, Reliability.FIELD)
NAMES = [equipment.name for equipment in FLEET]


def facilities():
    """At each station, an ILS that needs both its parts and a radio with a standby."""
    found = {}
    for station in sorted({equipment.station.upper() for equipment in FLEET}):
        for kind, parts, needs in (("ILS", ("LOC", "GP"), "all"), ("VHF", ("MAIN", "STBY"), "any")):
            items = [f"{kind}-{station}-{part}" for part in parts]
            found[f"{kind} {station}"] = {"items": items, "needs": needs}
    return found


def pages(events):
    """Every page, each on the subject that has most to show: a radar fails most often."""
    failure = next(one for one in events if one.event == "failure" and one.item.startswith("RADAR"))
    routes = [route.path for route in ROUTES if "GET" in route.methods]
    return [
        *(path for path in routes if path not in ("/item", "/logbook/entry")),  # these need a name
        subject("item", failure.item),
        subject("group", "model=SSR-90"),
        subject("group", "model=VHF-50"),  # the largest
        subject("facility", "ILS ALDER"),
        to("/alarms", show="history"),
        to("/logbook", item=failure.item),
        entry(failure.item, id_of(failure)),
        to("/reports", period=str(time.gmtime().tm_year - 1)),
    ]


def start(daemon, how):
    times = []
    with stopwatch(times):
        daemon.start(wait=False).wait_until(daemon.ready, timeout=3600)
    print(f"  ready from the {how} after {times[0]:.1f} s; {memory(daemon)}", flush=True)


def cpu_seconds(daemon):
    fields = Path(f"/proc/{daemon.process.pid}/stat").read_text().rpartition(")")[2].split()
    user, system = map(int, fields[11:13])
    return (user + system) / os.sysconf("SC_CLK_TCK")


def show_idle(daemon):
    """No one scrapes or reads meanwhile."""
    time.sleep(2.5 * POLL_SECONDS)  # the first polls after a start begin new runs, and later ones extend them
    before = cpu_seconds(daemon)
    time.sleep(IDLE_SECONDS)
    share = (cpu_seconds(daemon) - before) / IDLE_SECONDS
    print(f"  idle for {IDLE_SECONDS} s: {share:.1%} of a core; {memory(daemon)}", flush=True)


def show_event_to_scrape(daemon):
    def is_down(item):
        return f'{STATE_SINCE.name}{{item="{item}",state="repair"}}' in daemon.http.get("/metrics").text

    quiet, delays = [], []
    for item in NAMES[:FAILURES_SENT]:
        with stopwatch(quiet):
            assert not is_down(item)
        with stopwatch(delays):
            daemon.post({"item": item, "event": "failure", "time": time.time()})
            daemon.wait_until(lambda: is_down(item))  # noqa: B023
        time.sleep(1)  # so that they span a round of polls
    usual, longest, scrape = statistics.median(delays), max(delays), statistics.median(quiet)
    print(f"  from sending a failure to the end of its scrape: median {usual * 1000:.0f} ms, ", end="")
    print(f"longest {longest * 1000:.0f} ms; a scrape alone takes {scrape * 1000:.0f} ms", flush=True)


def show_pages(daemon, paths):
    times = {path: [] for path in paths}
    for path in paths * PAGE_LOADS:
        with stopwatch(times[path]):
            daemon.http.get(path, timeout=900).raise_for_status()
    print(f"  the slowest of {len(paths)} pages, by the longest of {PAGE_LOADS} loads:")
    for path in sorted(paths, key=lambda path: -max(times[path]))[:4]:
        print(f"    {path:<36}{max(times[path]):6.2f} s, median {statistics.median(times[path]):.2f} s")


def measure(polled_years):
    now = wall_clock()
    events, config = field_events(ITEMS, YEARS, now), {"facilities": facilities()}
    records = events
    if polled_years:
        records = with_polls(events, now - polled_years * 365 * 86400 * SECOND, now)
        config["defaults"] = {"silent_after": "5m"}
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(Path(folder), config)
        journal = store_with(daemon.store, records)
        count = journal.head()
        journal.database.close()
        polled = f"Polled every {POLL_SECONDS} s for {polled_years} of those years"
        print(f"{polled if polled_years else 'Not polled'}: {count:,} records", end="")
        print(f" in {daemon.store.stat().st_size / 1e6:,.0f} MB", flush=True)
        try:
            start(daemon, "journal")
            daemon.stop()
            start(daemon, "snapshot")
            assert "started from a snapshot" in daemon.log
            with polling(daemon, NAMES) if polled_years else nullcontext():
                show_idle(daemon)
                show_event_to_scrape(daemon)
                show_pages(daemon, pages(events))
            print(f"  at the end: {memory(daemon)}", flush=True)
        finally:
            daemon.kill()


def main(polled_years=POLLED_YEARS):
    print(f"{ITEMS} items and {len(facilities())} facilities, with {YEARS} years of history")
    measure(0)
    measure(polled_years)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
