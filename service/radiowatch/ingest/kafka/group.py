"""The consumer group. It shares the partitions among workers, and shows their offsets to tools."""

import logging
import time
from collections.abc import Collection, Mapping
from threading import Thread

from kafka import ConsumerRebalanceListener, KafkaConsumer, OffsetAndMetadata, TopicPartition
from kafka.errors import GroupAuthorizationFailedError, KafkaError, KafkaTimeoutError

from radiowatch.config.connections import Kafka
from radiowatch.ingest.kafka.client import DEADLINE_MS, Client, client_settings

log = logging.getLogger(__name__)

# kafka-python loses track of a rebalance that ends between two calls of `poll`, so there are few calls.
_POLL_MS = 3_600_000


class Group(ConsumerRebalanceListener):  # type: ignore[misc]
    """Its consumer fetches nothing. Kafka itself puts out a member that has died or stalled."""

    def __init__(self, kafka: Kafka, name: str, topics: Collection[str]) -> None:
        """With no topics it does not join, and only commits offsets. Raises KafkaError."""
        session_ms = round(kafka.session_timeout * 1000)
        self._consumer = KafkaConsumer(
            **client_settings(kafka),
            kafka_client=Client,
            group_id=name,
            metrics_enabled=False,
            enable_auto_commit=False,
            session_timeout_ms=session_ms,
            heartbeat_interval_ms=min(session_ms // 4, 1000),
            max_poll_interval_ms=2 * session_ms,  # also the longest that a rebalance waits for a member
            request_timeout_ms=DEADLINE_MS,
            metadata_max_age_ms=5000,
        )
        self.name, self.topics = name, set(topics)
        self.join_seconds = 2 * kafka.session_timeout + 5
        self._assigned: frozenset[TopicPartition] | None = None if topics else frozenset()
        self._left_at = time.monotonic()
        self._failure: Exception | None = None
        if topics:
            self._consumer.subscribe(list(topics), listener=self)
            Thread(target=self._stay_member, name="kafka group", daemon=True).start()

    def close(self) -> None:
        self._consumer.close(autocommit=False, timeout_ms=2000)

    def assignment(self) -> frozenset[TopicPartition] | None:
        """None during a rebalance. Raises KafkaError if the group cannot be joined."""
        if isinstance(self._failure, GroupAuthorizationFailedError):
            raise KafkaError(
                f"access to the group {self.name} is denied: the user needs an ACL that allows Read on it"
            )
        if self._failure:
            raise self._failure
        assigned = self._assigned
        if assigned is None and time.monotonic() - self._left_at > self.join_seconds:
            raise KafkaTimeoutError("joining the consumer group took too long")
        return assigned

    def commit(self, offsets: Mapping[TopicPartition, int]) -> None:
        """Only for tools that watch the group's lag, so nothing waits for it."""
        if offsets:
            self._consumer.commit_async(
                {p: OffsetAndMetadata(offset, "", -1) for p, offset in offsets.items()}
            )

    def on_partitions_revoked(self, revoked: set[TopicPartition]) -> None:
        if self._assigned is not None:
            self._left_at, self._assigned = time.monotonic(), None

    def on_partitions_assigned(self, assigned: set[TopicPartition]) -> None:
        for partition in assigned:
            self._consumer.pause(partition)
            self._consumer.seek(partition, 0)  # with no position, the client would ask the broker for one
        log.info("Kafka assigned partitions", extra={"partitions": [f"{t}/{n}" for t, n in sorted(assigned)]})
        self._assigned = frozenset(assigned)

    def _stay_member(self) -> None:
        """Until the consumer is closed, which makes `poll` raise."""
        try:
            while True:
                self._consumer.poll(_POLL_MS)
        except Exception as error:
            self._failure = error
