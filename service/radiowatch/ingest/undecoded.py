"""Messages from a broker as they came. Decoding them is left to whoever stores them."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from radiowatch.ingest.feeds import Decoder, Headers, refusal_of
from radiowatch.model.deliveries import KAFKA, Sender
from radiowatch.model.errors import RecordError
from radiowatch.model.records import Gap, Record, Refusal
from radiowatch.store.database import Database
from radiowatch.store.journal import Batch

_TOMBSTONE = "a tombstone (a message with no value) holds no event; withdraw a record with `retract`"


class Stream(NamedTuple):
    name: str
    """For the place of a refusal."""
    feed: str | None


class Undecoded(NamedTuple):
    """It is quick to pickle, so another process can take it."""

    messages: Sequence[tuple[Stream, int, bytes | None, Headers]]
    """Each has its offset, its value and its headers."""
    gaps: Sequence[Gap]
    refusals: Sequence[Refusal]
    move_cursor: Callable[[Database], None]

    def decoded(self, decoders: Mapping[str | None, Decoder]) -> Batch:
        records: list[Record] = []
        origins, refusals = [], [*self.refusals]
        for stream, offset, value, headers in self.messages:
            if value is None and "ce_specversion" not in dict(headers):
                refusals.append(Refusal(_place(stream, offset, ""), _TOMBSTONE))
                continue
            for place, result, text in decoders[stream.feed](value or b"", headers):
                if isinstance(result, RecordError):
                    refusals.append(refusal_of(_place(stream, offset, place), result, text))
                else:
                    records.append(result)
                    origins.append((stream, offset, place))
        records += self.gaps
        return Batch(records, lambda at: _place(*origins[at]), refusals, self.move_cursor, Sender(KAFKA))


def _place(stream: Stream, offset: int, inside: str) -> str:
    place = f"{stream.name} offset {offset}"
    return f"{place}, {inside}" if inside else place
