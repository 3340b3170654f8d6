"""Moves messages from Kafka to the journal. Nothing is fetched until the batch before it is stored."""

import logging
import time
from contextlib import suppress
from functools import partial

from kafka.errors import KafkaError

from radiowatch.config.connections import Kafka
from radiowatch.daemon.loop import Loop
from radiowatch.ingest.intake import Intake
from radiowatch.ingest.kafka.membership import Membership
from radiowatch.ingest.kafka.subscription import Subscription
from radiowatch.model.errors import RadiowatchError
from radiowatch.store import partitions, workers
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.journal import Journal
from radiowatch.store.schema import store_id

log = logging.getLogger(__name__)

BACKLOG = 1000
"""A lag above this many messages is a backlog, not the ordinary delay."""


class KafkaLoop(Loop):
    def __init__(self, kafka: Kafka, journal: Journal, intake: Intake, worker: str) -> None:
        super().__init__("kafka")
        self._kafka, self._journal, self._intake, self._worker = kafka, journal, intake, worker
        self._roll_called_at = 0.0
        self._subscription: Subscription | None = None
        self._reached_end = False
        self.lag: dict[tuple[str, int], int] | None = None
        """By topic and partition; None while it is not known."""

    @property
    def connected(self) -> bool:
        return self._subscription is not None

    @property
    def backlog(self) -> int:
        """Having just joined the group counts as a backlog of unknown size."""
        lag = self.lag
        return sum(lag.values()) if lag is not None else self.connected * (BACKLOG + 1)

    def _step(self) -> float:
        try:
            self._move_batch()
            return 0
        except StoreUnavailableError as error:
            self._disconnect(str(error))  # to come back at the stored offsets, whatever became of the batch
        except partitions.FencedError as error:
            self._disconnect(f"joining the consumer group again: {error}")
        except (KafkaError, OSError) as error:
            self._disconnect(f"cannot read from Kafka at {', '.join(self._kafka.brokers)}: {error}")
        except RadiowatchError:
            raise
        except Exception as error:
            # The client can fail in any way in a rebalance. Starting again loses nothing.
            log.warning("the Kafka client failed", exc_info=True)
            self._disconnect(f"joining the consumer group again: {error!r}")
        return 1

    def _move_batch(self) -> None:
        database = self._journal.database
        if self._subscription is None:
            membership = Membership.of(self._kafka, store_id(database), alone=not database.shared)
            claim = partial(partitions.claim, database, self._worker)
            self._subscription = Subscription(self._kafka, membership, claim)
        if database.shared and time.monotonic() - self._roll_called_at > 0.2:
            self._call_roll(self._subscription)
        fetched = self._subscription.fetch()
        if fetched.positions:
            self._intake.from_kafka(self._journal, fetched.messages, fetched.gaps, fetched.positions)
        self.lag = self._subscription.lag()
        self._reached_end = self.backlog <= (BACKLOG if self._reached_end else 0)
        if self.lag is None:
            self._report("joining the consumer group")
        elif not database.shared and not self._subscription.reads_every_partition():
            self._report(
                "another consumer in the group has some partitions; give each store its own kafka.group_id"
            )
        else:
            self._report(None if self._reached_end else "catching up with Kafka")

    def _call_roll(self, subscription: Subscription) -> None:
        """A worker that the store no longer hears from loses its partitions, whatever the broker hears."""
        self._roll_called_at = time.monotonic()
        if lapsed := workers.call_roll(self._journal.database, self._worker, subscription.member_id):
            log.info("removing lapsed members from the consumer group", extra={"members": sorted(lapsed)})
            try:
                subscription.membership.remove(self._kafka, lapsed)
            except KafkaError as error:
                log.warning(f"their partitions stay theirs until their sessions expire: {error}")

    def _disconnect(self, trouble: str) -> None:
        self._report(trouble)
        self._finish()

    def _finish(self) -> None:
        subscription, self._subscription = self._subscription, None
        self.lag, self._reached_end = None, False
        if subscription is not None:
            with suppress(Exception):
                subscription.close()
