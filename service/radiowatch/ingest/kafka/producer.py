"""Sends records to a topic, keyed by item."""

from collections.abc import Iterable

from kafka import KafkaProducer
from kafka.errors import KafkaError

from radiowatch.config.connections import Kafka
from radiowatch.ingest.kafka.client import Client, client_settings
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Event, Record
from radiowatch.model.wire import encode_record

_FLUSH_EVERY = 10_000


def produce(kafka: Kafka, topic: str, records: Iterable[Record]) -> int:
    """Returns how many were sent, once the broker has acknowledged them all. Raises RadiowatchError."""
    sent, failures = 0, list[Exception]()
    try:
        Client(**client_settings(kafka)).close()  # unlike the producer, it says why it cannot connect
        producer = KafkaProducer(
            **client_settings(kafka),
            metrics_enabled=False,
            acks="all",
            linger_ms=20,
            batch_size=256 * 1024,
            max_block_ms=15_000,
        )
        try:
            for sent, record in enumerate(records, 1):
                key = record.item.encode() if isinstance(record, Event) else None
                producer.send(topic, encode_record(record), key).add_errback(failures.append)
                if sent % _FLUSH_EVERY == 0:
                    producer.flush(timeout=150)
                if failures:
                    break
            producer.flush(timeout=150)
        finally:
            producer.close(timeout=5)
    except KafkaError as error:
        failures.append(error)
    if failures:
        raise RadiowatchError(
            f"cannot send to the topic {topic} at {', '.join(kafka.brokers)}: {failures[0]}. "
            "It is safe to send again"
        )
    return sent
