"""Sends records to a running installation, over HTTP or Kafka."""

import re
from collections.abc import Iterable, Iterator

from radiowatch.cli import progress
from radiowatch.cli.daemon_client import DaemonClient
from radiowatch.config.connections import Kafka
from radiowatch.ingest.kafka.producer import produce
from radiowatch.model import input_limits
from radiowatch.model.deliveries import Delivery
from radiowatch.model.records import PAPERWORK, Record, Refusal
from radiowatch.model.wire import encode_record
from radiowatch.store.journal import Outcome

Line = tuple[str, Record, Delivery | None]
"""A record after its place. That of an export has its delivery."""


def send_to_kafka(kafka: Kafka, records: Iterable[Record]) -> None:
    topic = next(iter(kafka.feed_by_topic))
    with progress.stage("Sending"):
        count = produce(kafka, topic, (one for one in records if not isinstance(one, PAPERWORK)))
    print(f"Sent {count:,} records to the topic {topic}.")


def send_to_daemon(client: DaemonClient, lines: Iterable[Line], path: str = "/api/v1/events") -> Outcome:
    """What the daemon refused is given at its place in the file."""
    accepted = duplicates = 0
    refusals = []
    with progress.stage("Sending"):
        for places, records in _requests(lines):
            reply = client.call(path, b"[" + b",\n".join(records) + b"]")
            accepted, duplicates = accepted + reply["accepted"], duplicates + reply["duplicates"]
            for refused in reply["rejected"]:
                element = re.fullmatch(r"element (\d+)", refused["where"])
                refusals.append(
                    Refusal(places[int(element[1]) - 1] if element else refused["where"], refused["reason"])
                )
            if len(records) == input_limits.RECORDS_PER_IMPORT_REQUEST:
                progress.tell(f"{accepted + duplicates + len(refusals):,} records sent")
    return Outcome(accepted, duplicates, refusals)


def print_outcome(client: DaemonClient, *outcomes: Outcome) -> list[Refusal]:
    """Returns the refusals of them all."""
    accepted, duplicates = sum(one.accepted for one in outcomes), sum(one.duplicates for one in outcomes)
    refusals = [refusal for one in outcomes for refusal in one.refusals]
    print(f"{client.url}: {accepted:,} accepted, {duplicates:,} duplicates, {len(refusals):,} refused.")
    return refusals


def _requests(entries: Iterable[Line]) -> Iterator[tuple[list[str], list[bytes]]]:
    places: list[str] = []
    lines: list[bytes] = []
    size = 0
    for where, record, delivery in entries:
        places.append(where)
        lines.append(encode_record(record, delivery))
        size += len(lines[-1])
        if len(lines) == input_limits.RECORDS_PER_IMPORT_REQUEST or size > input_limits.MESSAGE_BYTES // 2:
            yield places, lines
            places, lines, size = [], [], 0
    if lines:
        yield places, lines
