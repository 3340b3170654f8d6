"""Kafka to durable store to detectors, beside Quix Streams and a bare decode loop; then a restart."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from datetime import datetime
from pathlib import Path

from kafka import KafkaConsumer, TopicPartition

import radiowatch.ingest.kafka.client  # noqa: F401  (the bare loop gets the same quick checksum)
from benchmarks.workload import fleet_events, stopwatch
from radiowatch.model.wire import encode_record
from tests.support.brokers import Tansu
from tests.support.daemon import Daemon

PARTITIONS = 4
WORKLOADS = {"long histories": (10_000, 100), "interleaved": (50_000, 5)}
"""The items, and about how many events each has. All are sent in time order."""


def bare_loop(broker, topic, total):
    consumer = KafkaConsumer(
        bootstrap_servers=broker.address, auto_offset_reset="earliest", max_poll_records=20_000
    )
    consumer.assign([TopicPartition(topic, number) for number in range(PARTITIONS)])
    times, seen = [], 0
    with stopwatch(times):
        while seen < total:
            seen += sum(len([json.loads(m.value) for m in batch]) for batch in consumer.poll(200).values())
    consumer.close()
    return times[0]


def quix(broker, topic, total):
    with tempfile.TemporaryDirectory() as folder:
        peer = sys.executable, "-W", "ignore", "-m", "benchmarks.quix_peer"
        command = [*peer, broker.address, topic, str(total), folder]
        done = subprocess.run(command, capture_output=True, text=True, timeout=1800, check=False)
    assert done.returncode == 0, done.stderr
    return float(done.stdout)


def wait_until_answered(daemon, items):
    """Ready, and able to answer with every stored event taken into account."""
    daemon.wait_until(lambda: time.sleep(0.1) or daemon.ready(), timeout=900)
    assert daemon.get("/api/v1/items", limit=1)["total"] == items


def ingest(daemon, items, total):
    """From the daemon's first line of log to the first complete answer."""
    wait_until_answered(daemon.start(wait=False), items)
    ended = time.time()
    assert daemon.metric("records_total", source="kafka", outcome="accepted") == total
    first = next(line for line in daemon.log.splitlines() if line.startswith("{"))
    return ended - datetime.fromisoformat(json.loads(first)["time"]).timestamp()


def restart(daemon, items):
    """After a SIGKILL: from starting the process to the first complete answer, with Kafka left out."""
    daemon.kill()
    daemon.write_config({})
    times = []
    with stopwatch(times):
        wait_until_answered(daemon.start(wait=False), items)
    return times[0]


def measure(items, events_per_item, rounds):
    """Returns the number of events, and each consumer's times."""
    events = fleet_events(items, events_per_item)
    keys, total = iter([event.item.encode() for event in events]), len(events)
    seconds = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch, Tansu(Path(scratch) / "broker") as broker:
        topic = broker.create_topic(None, PARTITIONS, {"retention.ms": "-1", "retention.bytes": "-1"})
        broker.send(topic, map(encode_record, events), key=lambda _: next(keys))
        del events
        for number in range(rounds):
            seconds["Quix, hand-kept window"].append(quix(broker, topic, total))
            daemon = Daemon(Path(scratch) / str(number), {"kafka": broker.settings(topic)})
            try:
                seconds["Radiowatch"].append(ingest(daemon, items, total))
                if not number:
                    daemon.wait_until(lambda: "saved a snapshot" in daemon.log, timeout=300)  # noqa: B023
                    seconds["restart"].append(restart(daemon, items))
            finally:
                daemon.kill()
        seconds["bare decode loop"].append(bare_loop(broker, topic, total))
    return total, seconds


def main(rounds=3):
    for workload, (items, events_per_item) in WORKLOADS.items():
        total, seconds = measure(items, events_per_item, rounds)
        [restarting], own = seconds.pop("restart"), statistics.median(seconds["Radiowatch"])
        print(f"{workload}: {total:,} events, {items:,} items, median of {rounds} rounds")
        for name, times in seconds.items():
            median = statistics.median(times)
            print(f"  {name:<24}{median:6.1f} s ({min(times):.1f} to {max(times):.1f})", end="")
            print(f"{total / median:10,.0f} events/s; Radiowatch's speed over it: {median / own:.2f}")
        print(
            f"  a restart takes {restarting:.1f} s, {restarting / own:.2f} of the time of ingestion",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
