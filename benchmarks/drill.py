"""The fault drill: three workers, a real broker and a real PostgreSQL, under a seeded run of faults."""

import json
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from radiowatch.ingest.simulation import Fault, fleet_of, simulate
from radiowatch.model.records import Event
from radiowatch.model.times import wall_clock
from radiowatch.model.wire import encode_record
from radiowatch.store.opening import open_journal
from tests.support.agreement import assert_agrees_with_analyze
from tests.support.brokers import Noida
from tests.support.daemon import Daemon
from tests.support.postgres import Postgres
from tests.support.processes import eventually

SESSION_SECONDS = 6
FULL = ["kill"] * 20 + ["stall"] * 6 + ["broker"] * 3 + ["database"] * 3


class Result(NamedTuple):
    sent: int
    stored: int
    refused: int
    alarms: int


def fleet_messages(count, seed):
    fleet = fleet_of(count // 180 + 1)
    faults = {
        equipment.name: {random.Random(equipment.name).choice(list(Fault))} for equipment in fleet[::10]
    }
    return [encode_record(event) for event in simulate(fleet, faults, 4, seed, 3 * 365 * 86400, wall_clock())]


def inflict(fault, victim, broker, database):
    if fault == "kill":
        victim.kill()
        victim.start(wait=False)
    elif fault == "stall":
        victim.process.send_signal(signal.SIGSTOP)
        time.sleep(SESSION_SECONDS + 2)
        victim.process.send_signal(signal.SIGCONT)
    else:
        server = broker if fault == "broker" else database
        server.stop(signal.SIGTERM if fault == "broker" else signal.SIGQUIT)
        time.sleep(1)
        server.start()


def drill(folder, events, faults, seed):
    """Raises AssertionError unless every worker ends with the figures and alarms of `analyze`."""
    rng, messages, log = random.Random(seed), fleet_messages(events, seed), folder / "events.jsonl"
    log.write_bytes(b"\n".join(messages))
    with ExitStack() as stack:
        broker, database = stack.enter_context(Noida(folder / "broker")), stack.enter_context(Postgres())
        topic, store = broker.create_topic(partitions=6), database.new_database()
        config = {"kafka": broker.settings(topic, session_timeout=f"{SESSION_SECONDS}s"), "store": store}
        workers = [Daemon(folder / f"worker-{number}", config) for number in range(3)]
        for worker in workers:
            stack.callback(worker.start(wait=False).kill)
        eventually(lambda: all(worker.ready() for worker in workers), 120)
        journal = open_journal(store)
        stack.callback(journal.database.close)
        share = len(messages) // len(faults) + 1
        for number, fault in enumerate(faults):
            # Refusals are not deduplicated, so one bad message a round would show a batch stored twice.
            batch = [*messages[number * share : (number + 1) * share], b"malformed"]
            journal.database.close()
            before, late = journal.head(), len(batch) // 2
            broker.send(topic, batch[:late], key=_key)
            eventually(lambda: journal.head() > before, 120)  # noqa: B023
            broker.send(topic, batch[late:], key=_key)
            time.sleep(rng.random() * 0.1)
            assert [worker.log for worker in workers if worker.process.poll() is not None] == []
            inflict(fault, rng.choice(workers), broker, database)
        journal.database.close()

        def stored():
            return sum(
                isinstance(record, Event) for _, page in journal.read(0, journal.head()) for record in page
            )

        eventually(
            lambda: time.sleep(1) or (all(w.ready() for w in workers) and stored() >= len(messages)), 180
        )
        eventually(
            lambda: journal.refusals.count() >= len(faults) and all(w.metric("workers") == 3 for w in workers)
        )
        for worker in workers:
            analysis = assert_agrees_with_analyze(worker, log)
            assert worker.get("/api/v1/items", limit=1)["gaps"] == []
        assert journal.refusals.count() == len(faults)
        return Result(len(messages), stored(), journal.refusals.count(), len(analysis["alarms"]))


def _key(message):
    return json.loads(message)["item"].encode() if message.startswith(b"{") else None


def main(seed=1):
    faults, began = random.Random(seed).sample(FULL, len(FULL)), time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        result = drill(Path(folder), 200_000, faults, seed)
    print(f"faults: {dict(Counter(faults))}, in {time.monotonic() - began:.0f} s")
    print(f"{result}: every worker's figures and alarms equal those of analyze")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
