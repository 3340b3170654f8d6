"""The records that were refused, numbered from 1, each with its reason, its place and its text."""

from collections.abc import Sequence

import msgspec

from radiowatch.model import input_limits
from radiowatch.model.records import Refusal
from radiowatch.store.database import Database


class StoredRefusal(msgspec.Struct, frozen=True, array_like=True):
    number: int
    received_at: int
    where: str
    reason: str
    text: str


_refusals_in = msgspec.json.Decoder(StoredRefusal).decode_lines


class RefusalLog:
    """`add` and `restore` belong inside a transaction."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def count(self) -> int:
        return int(self._database.query("SELECT coalesce(max(seq), 0) FROM refusals")[0][0])

    def between(self, after: int, through: int) -> list[StoredRefusal]:
        """Newest first."""
        [(bodies,)] = self._database.query(
            "SELECT {lines} FROM refusals WHERE seq > ? AND seq <= ?", after, through
        )
        return sorted(_refusals_in(bodies or ""), key=lambda refusal: -refusal.number)

    def page(self, limit: int, offset: int) -> tuple[list[StoredRefusal], int]:
        """Newest first, with the count of all."""
        total = self.count()
        return self.between(total - offset - limit, total - offset), total

    def add(self, refusals: Sequence[Refusal], now: int) -> None:
        if refusals:
            numbered = enumerate(refusals, self.count() + 1)
            self.restore(
                [StoredRefusal(number, now, *map(_storable, refusal)) for number, refusal in numbered]
            )

    def restore(self, refusals: Sequence[StoredRefusal]) -> None:
        rows = [(str(refusal.number), msgspec.json.encode(refusal).decode()) for refusal in refusals]
        for table, parameters in self._database.tables_of(rows):
            sql = f"""WITH new (seq, body) AS ({table})
                INSERT INTO refusals SELECT CAST(seq AS BIGINT), body FROM new"""
            self._database.change(sql, *parameters)


def _storable(text: str) -> str:
    return text[: input_limits.RECORD_BYTES].encode(errors="backslashreplace").decode()
