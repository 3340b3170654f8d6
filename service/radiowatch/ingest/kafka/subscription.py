"""One membership of the consumer group. Offsets come from the store, never from the broker."""

import logging
import time
from collections import Counter
from collections.abc import Callable
from hashlib import blake2b
from typing import Any, NamedTuple

from kafka import KafkaConsumer, OffsetAndMetadata, TopicPartition
from kafka.errors import KafkaTimeoutError, LogTruncationError, OffsetOutOfRangeError

from radiowatch.config.connections import Kafka
from radiowatch.ingest.kafka.client import client_settings
from radiowatch.ingest.kafka.group import Membership, RebalanceListener
from radiowatch.model.records import Gap, Position
from radiowatch.model.times import SECOND, wall_clock

log = logging.getLogger(__name__)

_TIMEOUT_MS = 4000
_PROBE_SECONDS = 3
_MESSAGES_PER_POLL = 20_000
_NOTE_QUIET_EVERY = 600 * SECOND
_RECREATED = "the topic was recreated or truncated, and is being read again from its beginning"


class Fetched(NamedTuple):
    """To be stored in one transaction."""

    messages: list[Any]
    gaps: list[Gap]
    positions: list[Position]


class Subscription:
    """Its methods raise KafkaError when the broker is gone. Close it then, and make another."""

    def __init__(self, kafka: Kafka, membership: Membership, claim: Callable[[str, int], Position]) -> None:
        """`claim` makes this worker the only one that can store a partition's messages."""
        session_ms = round(kafka.session_timeout * 1000)
        self._consumer = KafkaConsumer(
            **client_settings(kafka),
            group_id=membership.group,
            group_instance_id=membership.instance,
            metrics_enabled=False,
            enable_auto_commit=False,
            auto_offset_reset="none",
            isolation_level="read_committed",
            session_timeout_ms=session_ms,
            heartbeat_interval_ms=min(session_ms // 4, 1000),
            max_poll_interval_ms=2 * session_ms,  # also the longest that a rebalance waits for a member
            allow_auto_create_topics=False,
            metadata_max_age_ms=5000,
            fetch_max_wait_ms=200,
            fetch_max_bytes=8 * 1024 * 1024,
            max_partition_fetch_bytes=2 * 1024 * 1024,
        )
        self.membership = membership
        self._claim, self._listener = claim, RebalanceListener(self._consumer)
        self._positions: dict[TopicPartition, Position] = {}
        self._unclaimed: set[TopicPartition] = set()
        self._probed_at = self._member_at = time.monotonic()
        self._join_seconds = 2 * kafka.session_timeout + 5
        self._topics = list(kafka.feed_by_topic)
        self._consumer.subscribe(self._topics, listener=self._listener)

    @property
    def member_id(self) -> str:
        """Empty until the broker has given one."""
        return str(self._consumer.group_metadata().member_id or "")

    def close(self) -> None:
        self._consumer.close(autocommit=False, timeout_ms=2000)

    def lag(self) -> dict[tuple[str, int], int] | None:
        """Messages yet to read, by partition; None until that is known for every partition."""
        if (
            not self._listener.joined
            or self._unclaimed
            or self._positions.keys() != self._consumer.assignment()
        ):
            return None
        ends = {partition: self._consumer.highwater(partition) for partition in self._positions}
        if None in ends.values():
            return None
        return {p: max(end - self._consumer.position(p, _TIMEOUT_MS), 0) for p, end in ends.items()}

    def reads_every_partition(self) -> bool:
        """Whether the assignment is whole, by the broker's latest metadata."""
        held = Counter(partition.topic for partition in self._positions)
        return all(self._partition_count(topic) <= held[topic] for topic in self._topics)

    def fetch(self) -> Fetched:
        """Waits a moment if there is nothing. If the result cannot be stored, close the subscription."""
        fetched = Fetched([], [], [])
        try:
            polled = self._consumer.poll(timeout_ms=200, max_records=_MESSAGES_PER_POLL)
        except OffsetOutOfRangeError as error:
            polled = {}
            for partition in error.args[0].keys() & self._positions.keys():
                self._out_of_range(partition, fetched)
        except LogTruncationError as error:
            polled = {}
            for partition in error.divergent_offsets.keys() & self._positions.keys():
                self._start_again(partition, _RECREATED, fetched)
        if (assigned := self._listener.new_assignment()) is not None:
            log.info("Kafka assigned partitions", extra={"partitions": sorted(map(_name, assigned))})
            self._positions, self._unclaimed = {}, assigned
            for topic in (topic for topic in self._topics if not self._partition_count(topic)):
                log.warning("waiting for a topic that does not exist", extra={"topic": topic})
        for partition, messages in polled.items():
            if partition in self._positions:
                self._take(partition, messages, fetched)
        if time.monotonic() - self._member_at > self._join_seconds and not self._listener.joined:
            # The client can lose track of a rebalance that outlasts one `poll`, and then waits for ever.
            raise KafkaTimeoutError("joining the consumer group took too long")
        if self._listener.joined:
            self._member_at = time.monotonic()
            for partition in sorted(self._unclaimed & self._consumer.assignment()):
                self._resume(partition, fetched)
        if not polled and time.monotonic() - self._probed_at > _PROBE_SECONDS:
            self._probe(fetched)
        return fetched

    def _take(self, partition: TopicPartition, messages: list[Any], fetched: Fetched) -> None:
        position = self._positions[partition]
        if messages[0].offset < (position.next_offset or 0):
            if _fingerprint(messages[0]) != position.fingerprint:
                self._start_again(partition, _RECREATED, fetched)
                return
            messages = messages[1:]
        if messages:
            fetched.messages.extend(messages)
            last = messages[-1]
            sent = min(last.timestamp * 1000, wall_clock()) if (last.timestamp or 0) > 0 else position.read_at
            self._move(partition, last.offset + 1, _fingerprint(last), sent, fetched)

    def _resume(self, partition: TopicPartition, fetched: Fetched) -> None:
        first = self._first_offset(partition)
        position = self._positions[partition] = self._claim(partition.topic, partition.partition)
        if position.next_offset is None:
            self._consumer.seek(partition, first)
            self._move(partition, first, None, None, fetched)
        elif position.next_offset < first:
            self._aged_out(partition, first, fetched)
        else:
            last = int((position.fingerprint or "0").partition(":")[0])
            # The last stored message is read once more, to prove that this is still the same topic.
            self._consumer.seek(partition, max(last if position.fingerprint else position.next_offset, first))
        self._consumer.resume(partition)
        self._unclaimed.remove(partition)

    def _out_of_range(self, partition: TopicPartition, fetched: Fetched) -> None:
        first, wanted = self._first_offset(partition), self._positions[partition].next_offset or 0
        if first > wanted:
            self._aged_out(partition, first, fetched)
        elif first > self._consumer.position(partition, _TIMEOUT_MS):
            self._consumer.seek(partition, first)  # only the message that was to be read again is gone
        else:
            self._start_again(partition, _RECREATED, fetched)

    def _aged_out(self, partition: TopicPartition, first: int, fetched: Fetched) -> None:
        wanted = self._positions[partition].next_offset
        self._start_again(
            partition, f"offsets {wanted} to {first - 1} were deleted before they were read", fetched
        )

    def _start_again(self, partition: TopicPartition, reason: str, fetched: Fetched) -> None:
        first, now = self._first_offset(partition), wall_clock()
        log.error("gap in the stream", extra={"partition": _name(partition), "reason": reason})
        fetched.gaps.append(Gap(_name(partition), now, self._positions[partition].read_at, reason))
        self._consumer.seek(partition, first)
        self._move(partition, first, None, now, fetched)

    def _move(
        self,
        partition: TopicPartition,
        offset: int,
        fingerprint: str | None,
        read_at: int | None,
        fetched: Fetched,
    ) -> None:
        moved = self._positions[partition]._replace(
            next_offset=offset, fingerprint=fingerprint, read_at=read_at
        )
        self._positions[partition] = moved._replace(epoch=moved.epoch + 1)
        fetched.positions.append(moved)

    def _probe(self, fetched: Fetched) -> None:
        """`poll` says nothing when the broker is down, so ask it something that needs an answer."""
        held = [partition for partition in self._positions if partition in self._consumer.assignment()]
        if held:
            self._consumer.beginning_offsets(held, _TIMEOUT_MS)
        else:
            self._consumer.bootstrap(_TIMEOUT_MS, refresh=True)
        self._probed_at, now = time.monotonic(), wall_clock()
        if not held or not self._listener.joined:
            return
        for partition in held:
            stored, end = self._positions[partition], self._consumer.highwater(partition)
            offset = self._consumer.position(partition, _TIMEOUT_MS)
            if end is not None and end < (stored.next_offset or 0):
                self._start_again(partition, _RECREATED, fetched)
            elif offset > (stored.next_offset or 0):
                self._move(partition, offset, stored.fingerprint, now, fetched)  # past transaction markers
            elif offset == end and now - (stored.read_at or 0) > _NOTE_QUIET_EVERY:
                self._move(partition, offset, stored.fingerprint, now, fetched)
        # Only for the benefit of tools that watch the group's lag.
        self._consumer.commit_async(
            {p: OffsetAndMetadata(self._positions[p].next_offset or 0, "", -1) for p in held}
        )

    def _partition_count(self, topic: str) -> int:
        # The consumer's own method would wait, with no time limit, for a topic that does not exist.
        return len(self._consumer._cluster.partitions_for_topic(topic) or ())

    def _first_offset(self, partition: TopicPartition) -> int:
        return int(self._consumer.beginning_offsets([partition], _TIMEOUT_MS)[partition])


def _name(partition: TopicPartition) -> str:
    return f"{partition.topic}/{partition.partition}"


def _fingerprint(message: Any) -> str:
    digest = blake2b(b"%d %b" % (message.timestamp or 0, message.value or b""), digest_size=8)
    return f"{message.offset}:{digest.hexdigest()}"
