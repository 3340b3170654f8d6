"""The way into the journal for live messages: decode, store, count."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from threading import Lock
from typing import Any

from radiowatch.config.schema import Config
from radiowatch.ingest.feeds import Decoder, decoder_for
from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError
from radiowatch.model.records import Position, Record, Refusal
from radiowatch.model.times import wall_clock
from radiowatch.store.journal import Admission, Batch, Journal, Outcome

log = logging.getLogger(__name__)

Headers = Sequence[tuple[str, bytes]]
_TOMBSTONE = "a tombstone (a message with no value) holds no event; withdraw a record with `retract`"


class Intake:
    """Every method returns only once the result is durable, or raises StoreUnavailableError."""

    def __init__(self, config: Config) -> None:
        self.counts: Counter[tuple[str, str]] = Counter()
        """Records since the start, by source and outcome."""
        self._counting = Lock()
        self.configure(config)

    def configure(self, config: Config) -> None:
        feeds = [(None, None), *config.all_feeds.items()]
        self._decoders: dict[str | None, Decoder] = {n: decoder_for(feed, config.zone) for n, feed in feeds}
        self._by_topic = {topic: self._decoders[feed] for topic, feed in config.kafka.feed_by_topic.items()}
        self._config = config

    def from_http(
        self, journal: Journal, feed: str | None, body: bytes, headers: Headers, sender: str
    ) -> Outcome:
        """In the outcome, a refusal's place is its place in the request; the store also notes the sender."""
        records, places, refusals = [], [], []
        for place, result, text in self._decoders[feed](body, headers):
            where = f"{sender}, {place}" if place else sender
            if isinstance(result, RecordError):
                refusals.append(_refusal(where, result, text))
            else:
                records.append(result)
                places.append(where)
        outcome = self.store(journal, "http", Batch(records, places.__getitem__, refusals))
        inside = [
            r._replace(where=r.where.removeprefix(sender).removeprefix(", ") or "body")
            for r in outcome.refusals
        ]
        return outcome._replace(refusals=inside)

    def from_kafka(
        self,
        journal: Journal,
        messages: Iterable[Any],
        others: Sequence[Record],
        positions: Sequence[Position],
    ) -> Outcome:
        """`others` are stored along with the messages' own records."""
        records, origins, refusals = [], [], []
        decoders = self._by_topic
        for message in messages:
            if message.value is None and "ce_specversion" not in dict(message.headers):
                refusals.append(Refusal(_kafka_place(message, ""), _TOMBSTONE))
                continue
            for place, result, text in decoders[message.topic](message.value or b"", message.headers):
                if isinstance(result, RecordError):
                    refusals.append(_refusal(_kafka_place(message, place), result, text))
                else:
                    records.append(result)
                    origins.append((message, place))
        batch = Batch([*records, *others], lambda index: _kafka_place(*origins[index]), refusals, positions)
        return self.store(journal, "kafka", batch)

    def store(self, journal: Journal, source: str, batch: Batch) -> Outcome:
        outcome = journal.append(batch, Admission.by(self._config, wall_clock()))
        with self._counting:
            self.counts[source, "accepted"] += outcome.accepted
            self.counts[source, "duplicate"] += outcome.duplicates
            self.counts[source, "refused"] += len(outcome.refusals)
        if outcome.refusals:
            where, reason, _ = outcome.refusals[0]
            log.warning(
                "refused records", extra={"count": len(outcome.refusals), "where": where, "reason": reason}
            )
        return outcome


def _refusal(where: str, error: RecordError, text: bytes) -> Refusal:
    return Refusal(where, str(error), text[: input_limits.RECORD_BYTES].decode(errors="backslashreplace"))


def _kafka_place(message: Any, place: str) -> str:
    return f"Kafka {message.topic}/{message.partition} offset {message.offset}" + (
        f", {place}" if place else ""
    )
