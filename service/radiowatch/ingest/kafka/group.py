"""A daemon's place in the consumer group, and the partitions that the group gives it."""

from collections.abc import Iterable
from contextlib import suppress
from threading import Lock
from typing import NamedTuple

from kafka import ConsumerRebalanceListener, KafkaConsumer, TopicPartition
from kafka.admin import KafkaAdminClient, MemberToRemove
from kafka.errors import UnknownMemberIdError

from radiowatch.config.connections import Kafka
from radiowatch.ingest.kafka.client import client_settings


class Membership(NamedTuple):
    group: str
    instance: str | None

    @classmethod
    def of(cls, kafka: Kafka, store_id: str, alone: bool) -> "Membership":
        """A store's only daemon is a static member, so a restart need not outwait its old session."""
        name = f"radiowatch-{store_id}"
        return cls(kafka.group_id or name, name if alone else None)

    def remove(self, kafka: Kafka, member_ids: Iterable[str]) -> None:
        """Put other members out of the group. Raises KafkaError, but not for one that is gone already."""
        with KafkaAdminClient(**client_settings(kafka), request_timeout_ms=4000) as admin:
            for member_id in member_ids:
                with suppress(UnknownMemberIdError):
                    admin.remove_group_members(self.group, [MemberToRemove(member_id)])


class RebalanceListener(ConsumerRebalanceListener):  # type: ignore[misc]
    """Runs on the client's I/O thread, so it only parks the new partitions for the reading thread."""

    def __init__(self, consumer: KafkaConsumer) -> None:
        self._consumer, self._lock = consumer, Lock()
        self._news: set[TopicPartition] | None = None
        self.joined = False

    def on_partitions_revoked(self, revoked: set[TopicPartition]) -> None:
        self.joined = False

    def on_partitions_assigned(self, assigned: set[TopicPartition]) -> None:
        for partition in assigned:
            self._consumer.pause(partition)
            self._consumer.seek(partition, 0)  # with no position, the client would ask the broker for one
        with self._lock:
            self._news, self.joined = set(assigned), True

    def new_assignment(self) -> set[TopicPartition] | None:
        with self._lock:
            news, self._news = self._news, None
        return news
