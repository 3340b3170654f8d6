"""A blackout of 1,000 items on one UPS: whether the next scrape shows it, and how long that takes."""

import json
import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.workload import stopwatch
from tests.support.blackouts import ON_UPS, commissioned, radios_of
from tests.support.daemon import Daemon
from tests.support.histories import YEAR_HOURS, ending_now, exponential, failures

ITEMS, ROUNDS = 1000, 5


def scrapes(daemon):
    times = []
    for _ in range(9):
        with stopwatch(times):
            daemon.http.get("/metrics")
    return times


def main():
    radios = radios_of("N", ITEMS)
    history = [
        one for n, name in enumerate(radios) for one in failures(exponential(n, (10, YEAR_HOURS)), name)
    ]
    history = [one for one in history if one.end < 5 * YEAR_HOURS * 3600e6]
    quiet_scrapes, next_scrapes, shown, settled = [], [], [], []
    with (
        tempfile.TemporaryDirectory() as scratch,
        Daemon(Path(scratch), {"by_label": ON_UPS, "merge_gap": "0s"}) as daemon,
    ):

        def report(kind):
            now = time.time()
            events = [{"item": name, "event": kind, "time": now} for name in (*radios, "UPS-N")]
            daemon.http.post("/api/v1/events", content=json.dumps(events)).raise_for_status()

        daemon.post(*ending_now([*commissioned("N", ITEMS), *history], hours_ago=24))
        daemon.items()
        for _ in range(ROUNDS):
            report("failure")
            with stopwatch(next_scrapes):
                text = daemon.http.get("/metrics").text
            shown.append(f"and {ITEMS:,} items failed with it" in text)
            daemon.items()
            settled.append(statistics.median(scrapes(daemon)))
            report("repair")
            daemon.items()
            time.sleep(1)
            quiet_scrapes.append(statistics.median(scrapes(daemon)))
    quiet, first, later = map(statistics.median, (quiet_scrapes, next_scrapes, settled))
    print(f"{ITEMS:,} items on one UPS, {ROUNDS} blackouts; a quiet scrape takes {quiet * 1000:.0f} ms")
    print(f"  the next scrape has the one incident: {sum(shown)} of {ROUNDS} times")
    print(
        f"  that scrape over a quiet one: median {first / quiet:.2f}, worst {max(next_scrapes) / quiet:.2f}"
    )
    print(f"  a later scrape in the blackout over a quiet one: {later / quiet:.2f}")


if __name__ == "__main__":
    main()
