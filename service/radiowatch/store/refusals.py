"""The latest records that were refused, each with its reason, its place and its text."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import msgspec

from radiowatch.model import input_limits
from radiowatch.model.records import Refusal, content_digest
from radiowatch.store.database import Database

_KEPT = 10_000
_KEPT_BYTES = 8 * 1024 * 1024
_PRUNED_AT_ONCE = 20_000  # a store of format 1 may hold millions
_NEWEST = f"(SELECT * FROM refusals ORDER BY seq DESC LIMIT {_KEPT}) AS newest"


class StoredRefusal(msgspec.Struct, frozen=True, array_like=True):
    """A repeat has the same reason and text. The number, the time and the place are those of the last."""

    number: int
    received_at: int
    where: str
    reason: str
    text: str
    count: int = 1


_refusals_in = msgspec.json.Decoder(StoredRefusal).decode_lines


class RefusalLog:
    """Refusals are numbered from 1, repeats included. `add` and `restore` belong inside a transaction."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def count(self) -> int:
        """Of all that were ever refused."""
        return int(self._database.query("SELECT coalesce(max(seq), 0) FROM refusals")[0][0])

    def newest(self, limit: int, through: int = 2**62, offset: int = 0) -> list[StoredRefusal]:
        """Newest first, from the number `through` down."""
        [(bodies,)] = self._database.query(
            """SELECT {lines} FROM (
            SELECT body FROM refusals WHERE seq <= ? ORDER BY seq DESC LIMIT ? OFFSET ?) AS page""",
            through, limit, offset,
        )  # fmt: skip
        return sorted(_refusals_in(bodies or ""), key=lambda refusal: -refusal.number)

    def page(self, limit: int, offset: int) -> tuple[list[StoredRefusal], int]:
        """Newest first, with the count of all that are kept."""
        [(kept,)] = self._database.query("SELECT count(*) FROM refusals")
        return self.newest(limit, offset=offset), kept

    def add(self, refusals: Sequence[Refusal], now: int) -> None:
        if not refusals:
            return
        latest: dict[str, tuple[int, Refusal]] = {}
        counts: Counter[str] = Counter()
        for number, given in enumerate(refusals, self.count() + 1):
            refusal = Refusal(*map(_storable, given))
            counts[digest := _digest(refusal)] += 1
            latest[digest] = number, refusal
        kept = sorted(latest, key=latest.__getitem__)[-_KEPT:]
        for earlier in self._take_out(kept):
            counts[_digest(earlier)] += earlier.count
        self.restore([StoredRefusal(latest[one][0], now, *latest[one][1], counts[one]) for one in kept])
        self._prune()

    def restore(self, refusals: Sequence[StoredRefusal]) -> None:
        bodies = map(msgspec.json.encode, refusals)
        rows = [
            (str(refusal.number), body.decode(), _digest(refusal), str(len(body)))
            for refusal, body in zip(refusals, bodies, strict=True)
        ]
        for table, parameters in self._database.tables_of(rows):
            sql = f"""WITH new (seq, body, digest, size) AS ({table})
                INSERT INTO refusals (seq, body, digest, size)
                SELECT CAST(seq AS BIGINT), body, digest, CAST(size AS INTEGER) FROM new"""
            self._database.change(sql, *parameters)

    def _take_out(self, digests: Sequence[str]) -> list[StoredRefusal]:
        found: list[StoredRefusal] = []
        for table, parameters in self._database.tables_of([(digest,) for digest in digests]):
            known = f"FROM refusals WHERE seq IN (SELECT seq FROM {_NEWEST} WHERE digest IN ({table}))"
            found += _refusals_in(self._database.query(f"SELECT {{lines}} {known}", *parameters)[0][0] or "")
            self._database.change(f"DELETE {known}", *parameters)
        return found

    def _prune(self) -> None:
        [(lines,)] = self._database.query(
            f"""SELECT {{lines}} FROM (
            SELECT seq || ' ' || coalesce(size, length(body)) AS body FROM {_NEWEST}) AS sizes"""
        )
        sizes = sorted((tuple(map(int, line.split())) for line in lines.split("\n")), reverse=True)
        fitting = sum(total <= _KEPT_BYTES for total in accumulate(size for _, size in sizes))
        self._database.change(
            "DELETE FROM refusals WHERE seq IN (SELECT seq FROM refusals WHERE seq < ? ORDER BY seq LIMIT ?)",
            sizes[fitting - 1][0], _PRUNED_AT_ONCE,
        )  # fmt: skip


def _digest(refusal: Refusal | StoredRefusal) -> str:
    return content_digest(msgspec.json.encode((refusal.reason, refusal.text)))


def _storable(text: str) -> str:
    return text[: input_limits.RECORD_BYTES].encode(errors="backslashreplace").decode()
