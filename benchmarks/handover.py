"""The handover page with a million records in the store, and what deliveries add to a day of polling."""

import tempfile
from itertools import chain
from pathlib import Path

from benchmarks.polling import POLL_SECONDS
from benchmarks.workload import fleet_events, in_turn, store_with
from radiowatch.config.schema import Config
from radiowatch.ingest.intake import Intake
from radiowatch.model.deliveries import KAFKA, Sender
from radiowatch.model.records import STATUS_REF, Event
from radiowatch.model.times import SECOND, wall_clock
from radiowatch.store.journal import Batch
from radiowatch.store.opening import open_journal
from tests.support.daemon import Daemon

RECORDS, POLLED_ITEMS, ENTRIES = 1_000_000, 50, 100


def show_page(folder, items):
    """Every record was stored within the shift, which is the worst case for the list of changes."""
    daemon = Daemon(folder)
    journal = store_with(daemon.store, fleet_events(items, RECORDS / items))
    names, count = journal.item_names(), journal.head()
    journal.database.close()
    try:
        daemon.start(wait=False).wait_until(daemon.ready, timeout=3600)
        for number, name in zip(range(ENTRIES), chain(names, names), strict=False):
            form = {"form": "labels", "item": name, "by": "staff", "new_name": "note", "new_value": number}
            assert daemon.http.post("/logbook", data=form).status_code == 303
        paths = ("/handover", "/handover?hours=720", "/", "/logbook/search?q=staff")
        times = in_turn(5, *(lambda path=path: daemon.http.get(path).raise_for_status() for path in paths))
    finally:
        daemon.kill()
    print(f"{count:,} records of {items:,} items; best of 5, in turn")
    for path, seconds in zip(paths, times, strict=True):
        print(f"  {path:28}{seconds:6.2f} s; {seconds / times[2]:5.2f} of the fleet's page", flush=True)


def bytes_of_a_day(path, step, sender):
    journal, intake = open_journal(str(path), create=True), Intake(Config(), joins_repeats=True)

    def size():
        journal.database.query("VACUUM")
        return (
            journal.database.query("PRAGMA page_count")[0][0]
            * journal.database.query("PRAGMA page_size")[0][0]
        )

    journal.database.query("PRAGMA synchronous = OFF")
    before, now = size(), wall_clock()
    for time in range(now - 86400 * SECOND, now, step * SECOND):
        polls = [Event(f"item {n}", "repair", time, ref=STATUS_REF) for n in range(POLLED_ITEMS)]
        intake.store(journal, KAFKA, Batch(polls, str, sender=sender))
    return size() - before


def show_polling(folder):
    print(f"A day of statuses from {POLLED_ITEMS} items")
    for step in (POLL_SECONDS, 600):
        kept, plain = (
            bytes_of_a_day(folder / f"{step}-{bool(one)}.db", step, one) for one in (Sender(KAFKA), None)
        )
        print(
            f"  every {step:3} s: {kept:9,} bytes; {kept / plain:.2f} of that with no deliveries", flush=True
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        show_polling(Path(scratch))
        for fleet in (700, 10_000):
            show_page(Path(scratch, str(fleet)), fleet)
