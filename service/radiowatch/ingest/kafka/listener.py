"""Hears of rebalances."""

from threading import Lock

from kafka import ConsumerRebalanceListener, KafkaConsumer, TopicPartition


class Listener(ConsumerRebalanceListener):  # type: ignore[misc]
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
