"""A daemon's place in the consumer group."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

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
