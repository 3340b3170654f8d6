"""The fault drill: three workers, a real broker and a real PostgreSQL, under a seeded run of faults."""

import json
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from benchmarks.drill_watch import CANARIES, Watch
from radiowatch.ingest.simulated_equipment import fleet_of
from radiowatch.ingest.simulation import Fault, simulate
from radiowatch.model.records import Announcement, Event, Mark, id_of
from radiowatch.model.times import SECOND, wall_clock
from radiowatch.model.wire import decode_record, encode_record
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.opening import open_journal
from tests.support.agreement import assert_agrees_with_analyze, assert_agrees_with_its_export
from tests.support.brokers import Tansu, external_cluster
from tests.support.daemon import Daemon
from tests.support.postgres import Postgres
from tests.support.processes import eventually
from tests.support.relay import Relay

SESSION_SECONDS = 6
MOST_MISSING_SECONDS, MOST_STALE_SECONDS = 15, 30
FULL = {
    "kill": 28,
    "no snapshot": 28,
    "stall": 7,
    "cut off": 4,
    "frozen": 5,
    "full disk": 10,
    "database": 12,
    "broker": 6,
}


class Result(NamedTuple):
    sent: int
    stored: int
    refused: int
    alarms: int
    longest_missing: float
    longest_stale: float


class Site:
    """Each worker reaches the database through a relay of its own."""

    def __init__(self, folder, stack):
        cluster = external_cluster() if os.environ.get("RADIOWATCH_TEST_KAFKA_CONTROL") else None
        self.broker = cluster or stack.enter_context(Tansu(folder / "broker"))
        # Tansu's rebalance can stall for minutes if it begins while a dead member is still in the group.
        self.takes_turns = cluster is None
        self.database = stack.enter_context(Postgres())
        self.topic, self.store = self.broker.create_topic(partitions=6), self.database.new_database()
        self.links = [stack.enter_context(Relay(self.database.port)) for _ in range(3)]
        self.workers = []
        for number, link in enumerate(self.links):
            config = {
                "kafka": self.broker.settings(self.topic, session_timeout=f"{SESSION_SECONDS}s"),
                "store": self.store.replace(f":{self.database.port}/", f":{link.port}/"),
                "by_item": {name: {"repair": {"overdue_after": "1h"}} for name in [*CANARIES, "seen"]},
            }
            self.workers.append(Daemon(folder / f"worker-{number}", config))
            stack.callback(self.workers[-1].start(wait=False).kill)
        eventually(self.all_ready, 120)
        self.journal = open_journal(self.store)
        stack.callback(self.journal.database.close)

    def all_ready(self):
        return all(worker.ready() and worker.metric("workers") == 3 for worker in self.workers)

    def refused(self):
        with suppress(StoreUnavailableError):
            return self.journal.refusals.count()

    def inflict(self, fault, number):
        victim = self.workers[number]
        if fault == "kill":
            victim.kill()
            if self.takes_turns:
                time.sleep(SESSION_SECONDS + 2)
            victim.start(wait=False)
        elif fault == "no snapshot":
            victim.wait_until(lambda: victim.http.get("/-/healthy"))
            assert victim.stop() == 0, victim.log[-3000:]
            self.journal.database.change("DELETE FROM snapshot")
            victim.start(wait=False)
        elif fault == "stall":
            victim.process.send_signal(signal.SIGSTOP)
            time.sleep(12)  # past its session and its lease
            victim.process.send_signal(signal.SIGCONT)
        elif fault == "cut off":
            self.links[number].cut()
            time.sleep(MOST_STALE_SECONDS + 4)
            self.links[number].mend()
        elif fault in ("frozen", "full disk"):
            with self.database.frozen() if fault == "frozen" else self.database.unable_to_write():
                time.sleep(12 if fault == "frozen" else 2)
        elif fault == "database":
            self.database.kill()
            self.database.start()
        else:
            self.broker.interrupt()


def fleet_records(count, seed):
    """One event in a hundred is corrected or retracted, and that may arrive before the event itself."""
    fleet, rng = fleet_of(count // 180 + 1), random.Random(seed)
    faults = {one.name: {random.Random(one.name).choice(list(Fault))} for one in fleet[::10]}
    records = list(simulate(fleet, faults, 4, seed, 3 * 365 * 86400, wall_clock()))
    for event in rng.sample(records, len(records) // 100):
        revision = replace(event, id=id_of(event), revision=1, time=event.time - SECOND)
        retraction = Event(event.item, "retract", 0, id=id_of(event))
        records.insert(rng.randrange(len(records)), rng.choice([revision, retraction]))
    return records


def drill(folder, events, faults, seed):
    """Raises AssertionError unless every worker ends with the figures and alarms of `analyze`."""
    rng, messages = random.Random(seed), list(map(encode_record, fleet_records(events, seed)))
    share = len(messages) // len(faults) + 1
    with ExitStack() as stack:
        site = Site(folder, stack)
        with Watch(site.workers) as watch:
            watch.post([{"item": "seen", "event": "failure", "time": time.time() - 86400}])
            for number, fault in enumerate(faults):
                # Every refusal is counted, so one bad message a round would show a batch stored twice.
                batch = [b"malformed", *messages[number * share : (number + 1) * share]]
                site.broker.send(site.topic, batch[: len(batch) // 2], key=_key)
                eventually(lambda: (site.refused() or 0) > number, 120)  # noqa: B023
                seen = {"item": "seen", "event": "acknowledge", "kind": "repair_overdue"}
                watch.post([{**seen, "time": time.time(), "note": f"round {number}"}])
                site.broker.send(site.topic, batch[len(batch) // 2 :], key=_key)
                time.sleep(rng.random() * 0.1)
                assert [worker.log for worker in site.workers if worker.process.poll() is not None] == []
                print(f"{time.strftime('%X')} {number + 1}: {fault}", file=sys.stderr)
                site.inflict(fault, rng.randrange(3))
                if site.takes_turns:
                    eventually(site.all_ready, 120)
            eventually(site.all_ready, 180)
        return _verdict(folder, site, watch, [*messages, *watch.sent], len(faults))


def _verdict(folder, site, watch, messages, rounds):
    (log := folder / "events.jsonl").write_bytes(b"\n".join(messages))
    journal = site.journal
    journal.database.close()

    def stored():
        records = (record for _, page in journal.read(0, journal.head()) for record in page)
        return [encode_record(record) for record in records if not isinstance(record, Announcement | Mark)]

    eventually(lambda: len(stored()) >= len(messages) and site.all_ready(), 180)
    assert Counter(stored()) == Counter(encode_record(decode_record(message, None)) for message in messages)
    for worker in site.workers:
        analysis = assert_agrees_with_analyze(worker, log, "--config", worker.config_path)
        assert_agrees_with_its_export(worker, site.store)
        assert worker.get("/api/v1/items", limit=1)["gaps"] == []
        assert worker.alarms(item="seen", kind="repair_overdue")[-1]["note"] == f"round {rounds - 1}"
    waits = round(watch.longest_missing, 1), round(watch.longest_stale, 1)
    result = Result(len(messages), len(stored()), site.refused(), len(analysis["alarms"]), *waits)
    assert result.refused == rounds, result
    assert result.longest_missing <= MOST_MISSING_SECONDS, result
    assert result.longest_stale <= MOST_STALE_SECONDS, result
    return result


def _key(message):
    return json.loads(message)["item"].encode() if message.startswith(b"{") else None


def main(seed=1, events=10_000):
    faults, began = list(Counter(FULL).elements()), time.monotonic()
    random.Random(seed).shuffle(faults)
    with tempfile.TemporaryDirectory() as folder:
        result = drill(Path(folder), events, faults, seed)
    print(f"faults: {FULL}, in {time.monotonic() - began:.0f} s")
    print(f"{result}: every worker's figures and alarms equal those of analyze")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
