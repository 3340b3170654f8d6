"""Sends records to a running installation, over HTTP or Kafka."""

import re
from collections.abc import Iterable, Iterator

from radiowatch.cli import progress
from radiowatch.cli.daemon_client import DaemonClient
from radiowatch.config.connections import Kafka
from radiowatch.ingest.kafka.producer import produce
from radiowatch.model import input_limits
from radiowatch.model.records import Received, Refusal
from radiowatch.model.wire import encode_record


def send_to_kafka(kafka: Kafka, entries: Iterable[Received]) -> None:
    topic = next(iter(kafka.feed_by_topic))
    with progress.stage("Sending"):
        count = produce(kafka, topic, (entry.record for entry in entries))
    print(f"Sent {count:,} records to the topic {topic}.")


def send_to_daemon(client: DaemonClient, entries: Iterable[Received]) -> list[Refusal]:
    """Returns what the daemon refused, each at its place in the file."""
    accepted = duplicates = 0
    refusals = []
    with progress.stage("Sending"):
        for places, lines in _requests(entries):
            reply = client.call("/api/v1/events", b"[" + b",\n".join(lines) + b"]")
            accepted, duplicates = accepted + reply["accepted"], duplicates + reply["duplicates"]
            for refused in reply["rejected"]:
                element = re.fullmatch(r"element (\d+)", refused["where"])
                refusals.append(
                    Refusal(places[int(element[1]) - 1] if element else refused["where"], refused["reason"])
                )
            if len(lines) == input_limits.RECORDS_PER_IMPORT_REQUEST:
                progress.tell(f"{accepted + duplicates + len(refusals):,} records sent")
    print(f"{client.url}: {accepted:,} accepted, {duplicates:,} duplicates, {len(refusals):,} refused.")
    return refusals


def _requests(entries: Iterable[Received]) -> Iterator[tuple[list[str], list[bytes]]]:
    places: list[str] = []
    lines: list[bytes] = []
    size = 0
    for where, record in entries:
        places.append(where)
        lines.append(encode_record(record))
        size += len(lines[-1])
        if len(lines) == input_limits.RECORDS_PER_IMPORT_REQUEST or size > input_limits.MESSAGE_BYTES // 2:
            yield places, lines
            places, lines, size = [], [], 0
    if lines:
        yield places, lines
