"""The body of one HTTP request as a source."""

from collections.abc import Iterator
from functools import partial

from radiowatch.ingest.feeds import Decoder, Headers, refusal_of
from radiowatch.ingest.source import Source
from radiowatch.model.errors import RecordError
from radiowatch.model.times import wall_clock
from radiowatch.store import feeds
from radiowatch.store.journal import Batch, Outcome


class HttpSource(Source):
    name = "http"

    def __init__(
        self, decoder: Decoder, body: bytes, headers: Headers, sender: str, push_feed: str | None = None
    ) -> None:
        """`push_feed` names a feed whose sender does not keep what it could not deliver."""
        self._push_feed = push_feed
        self._decoder, self._body, self._headers, self._sender = decoder, body, headers, sender
        self.outcome = Outcome(0, 0, [])
        """For the reply. A refusal's place is its place in the request; the store also notes the sender."""

    def batches(self) -> Iterator[Batch]:
        records, places, refusals = [], [], []
        for place, result, text in self._decoder(self._body, self._headers):
            where = f"{self._sender}, {place}" if place else self._sender
            if isinstance(result, RecordError):
                refusals.append(refusal_of(where, result, text))
            else:
                records.append(result)
                places.append(where)
        note_use = partial(feeds.note_use, self._push_feed, wall_clock()) if self._push_feed else None
        yield Batch(records, places.__getitem__, refusals, note_use)

    def acknowledge(self, outcome: Outcome) -> None:
        inside = [
            refusal._replace(where=refusal.where.removeprefix(self._sender).removeprefix(", ") or "body")
            for refusal in outcome.refusals
        ]
        self.outcome = outcome._replace(refusals=inside)
