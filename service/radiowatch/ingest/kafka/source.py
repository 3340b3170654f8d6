"""Kafka topics as a running source. Its cursor is the offsets, which are stored with each batch."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from kafka.errors import KafkaError

from radiowatch.config.schema import Config
from radiowatch.ingest.feeds import decoders_for, refusal_of
from radiowatch.ingest.kafka.group import Membership
from radiowatch.ingest.kafka.subscription import Fetched, Subscription
from radiowatch.ingest.source import BACKLOG, RunningSource, SourceError
from radiowatch.model.errors import RecordError
from radiowatch.model.records import Position, Refusal
from radiowatch.store import partitions, workers
from radiowatch.store.database import Database
from radiowatch.store.journal import Batch, Outcome
from radiowatch.store.schema import store_id

log = logging.getLogger(__name__)

_ROLL_CALL_SECONDS = 0.2
_TOMBSTONE = "a tombstone (a message with no value) holds no event; withdraw a record with `retract`"


def kafka_sources(config: Config, worker: str) -> list[RunningSource]:
    return [KafkaSource(config, worker)] if config.kafka.brokers else []


class KafkaSource(RunningSource):
    name = "kafka"

    def __init__(self, config: Config, worker: str) -> None:
        self._kafka, self._worker = config.kafka, worker
        self._subscription: Subscription | None = None
        self._roll_called_at = 0.0
        self._reached_end = False
        self.lag: dict[tuple[str, int], int] | None = None
        """By topic and partition; None while it is not known."""
        self.configure(config)

    @property
    def connected(self) -> bool:
        return self._subscription is not None

    @property
    def backlog(self) -> int:
        """Having just joined the group counts as a backlog of unknown size."""
        lag = self.lag
        return sum(lag.values()) if lag is not None else self.connected * (BACKLOG + 1)

    @property
    def trouble(self) -> str | None:
        if self._subscription is None or self.lag is None:
            return "joining the consumer group"
        if not self._database.shared and not self._subscription.reads_every_partition():
            return "another consumer in the group has some partitions; give each store its own kafka.group_id"
        return None if self._reached_end else "catching up with Kafka"

    def configure(self, config: Config) -> None:
        by_feed = decoders_for(config)
        self._decoders = {topic: by_feed[feed] for topic, feed in config.kafka.feed_by_topic.items()}

    def open(self, database: Database) -> None:
        self._database = database
        membership = Membership.of(self._kafka, store_id(database), alone=not database.shared)
        claim = partial(partitions.claim, database, self._worker)
        with self._using_broker():
            self._subscription = Subscription(self._kafka, membership, claim)

    def close(self) -> None:
        subscription, self._subscription = self._subscription, None
        self.lag, self._reached_end = None, False
        if subscription is not None:
            with suppress(Exception):
                subscription.close()

    def batches(self) -> Iterator[Batch]:
        subscription = self._subscription
        assert subscription is not None
        with self._using_broker():
            if self._database.shared and time.monotonic() - self._roll_called_at > _ROLL_CALL_SECONDS:
                self._call_roll(subscription)
            fetched = subscription.fetch()
            if fetched.positions:
                yield self._batch_of(fetched)
            self.lag = subscription.lag()
        self._reached_end = self.backlog <= (BACKLOG if self._reached_end else 0)

    def acknowledge(self, outcome: Outcome) -> None:
        """The broker need not be told: the offsets that count were stored with the batch."""

    def _batch_of(self, fetched: Fetched) -> Batch:
        records, origins, refusals = [], [], []
        decoders = self._decoders
        for message in fetched.messages:
            if message.value is None and "ce_specversion" not in dict(message.headers):
                refusals.append(Refusal(_place(message, ""), _TOMBSTONE))
                continue
            for place, result, text in decoders[message.topic](message.value or b"", message.headers):
                if isinstance(result, RecordError):
                    refusals.append(refusal_of(_place(message, place), result, text))
                else:
                    records.append(result)
                    origins.append((message, place))
        return Batch(
            [*records, *fetched.gaps],
            lambda index: _place(*origins[index]),
            refusals,
            move_cursor=partial(_advance, fetched.positions),
        )

    def _call_roll(self, subscription: Subscription) -> None:
        """A worker that the store no longer hears from loses its partitions, whatever the broker hears."""
        self._roll_called_at = time.monotonic()
        if lapsed := workers.call_roll(self._database, self._worker, subscription.member_id):
            log.info("removing lapsed members from the consumer group", extra={"members": sorted(lapsed)})
            try:
                subscription.membership.remove(self._kafka, lapsed)
            except KafkaError as error:
                log.warning(f"their partitions stay theirs until their sessions expire: {error}")

    @contextmanager
    def _using_broker(self) -> Iterator[None]:
        try:
            yield
        except (KafkaError, OSError) as error:
            brokers = ", ".join(self._kafka.brokers)
            raise SourceError(f"cannot read from Kafka at {brokers}: {error}") from None


def _advance(positions: Sequence[Position], database: Database) -> None:
    try:
        partitions.advance(database, positions)
    except partitions.FencedError as error:
        raise SourceError(f"joining the consumer group again: {error}") from None


def _place(message: Any, inside: str) -> str:
    place = f"Kafka {message.topic}/{message.partition} offset {message.offset}"
    return f"{place}, {inside}" if inside else place
