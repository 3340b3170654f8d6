"""One Prometheus query as a running source. Its cursor is the last step read, with each item's state then."""

import time
from collections.abc import Iterator
from functools import partial

import msgspec

from radiowatch.config.schema import Config
from radiowatch.ingest.queries.reader import Page, QueryReader
from radiowatch.ingest.source import BACKLOG, RunningSource, SourceError
from radiowatch.model.deliveries import Sender
from radiowatch.model.times import SECOND, micros, wall_clock
from radiowatch.store import queries
from radiowatch.store.database import Database
from radiowatch.store.journal import Batch, Outcome
from radiowatch.store.queries import QueryCursor

_LONGEST_RETRY = 15 * SECOND


def query_sources(config: Config, worker: str) -> list[RunningSource]:
    return [QuerySource(name, config, worker) for name in config.queries]


class QuerySource(RunningSource):
    """One worker runs the query. The others stand by until it dies, or fails and lets go."""

    def __init__(self, key: str, config: Config, worker: str) -> None:
        self.name, self._key, self._worker = f"query/{key}", key, worker
        self._query = config.queries[key]
        self._reader = QueryReader(self.name, self._query)
        self._cursor: QueryCursor | None = None
        self._due_at = 0
        self._unheard: str | None = None
        self._backlog = 0
        self.read_through: int | None = None
        """The last step that any worker has stored."""

    @property
    def unheard(self) -> str | None:
        return self._unheard

    @property
    def trouble(self) -> str | None:
        return f"catching up with the query {self._key}" if self._backlog else None

    @property
    def backlog(self) -> int:
        """Any page that is yet to be read may change what the last one seemed to show."""
        return self._backlog

    def configure(self, config: Config) -> None:
        self._query, self._due_at = config.queries[self._key], 0

    def open(self, database: Database) -> None:
        self._database, self._backlog = database, BACKLOG + 1

    def close(self) -> None:
        self.rewind()
        self._backlog = 0

    def rewind(self) -> None:
        self._cursor, self._due_at = None, 0

    def batches(self) -> Iterator[Batch]:
        # The second bound holds when the clock has been set back.
        if 0 < (wait := (self._due_at - wall_clock()) / SECOND) <= self._query.step:
            time.sleep(min(wait, 0.5))
        elif (cursor := self._cursor or self._claim()) and (page := self._read()):
            reader = self._reader
            memory = msgspec.json.encode(reader.memory).decode()
            moved = cursor._replace(read_through=reader.read_through, memory=memory)
            written = moved._replace(memory=None) if memory == cursor.memory else moved
            self._backlog = max(self._backlog, page.steps_left and BACKLOG + page.steps_left)
            advance, sender = partial(queries.advance, written), Sender(f"query:{self._key}")
            yield Batch(page.records, lambda _: self.name, page.refusals, advance, sender)
            self._cursor, self.read_through = moved._replace(epoch=cursor.epoch + 1), moved.read_through
            self._backlog = page.steps_left and BACKLOG + page.steps_left

    def acknowledge(self, outcome: Outcome) -> None:
        """Prometheus need not be told."""

    def _claim(self) -> QueryCursor | None:
        self._cursor = cursor = queries.claim(self._database, self._worker, self._key)
        read_through = queries.read_through(self._database, self._key)
        if cursor:
            self._reader.resume(cursor.read_through, cursor.memory)
        else:
            self._backlog, self._due_at = 0, wall_clock() + SECOND
            if read_through != self.read_through:  # another worker hears what this one could not
                self._unheard = None
        self.read_through = read_through
        return cursor

    def _read(self) -> Page | None:
        reader, now = self._reader, wall_clock()
        reader.query = query = self._query
        try:
            page = reader.next_page(now)
        except SourceError as error:
            self._unheard, self._backlog, self._cursor = f"the query {self._key}: {error}", 0, None
            self._due_at = wall_clock() + min(micros(query.step), _LONGEST_RETRY)
            queries.release(self._database, self._worker, self._key)
            return None
        if page and page.steps_left:
            self._unheard = None
            return page
        is_blind = reader.memory.blind_since is not None
        self._unheard = (
            f"the query {self._key}: {query.url} has no recent samples at all" if is_blind else None
        )
        next_step = (reader.read_through or 0) + micros(query.step + query.delay)
        self._due_at = min(max(next_step, now + SECOND // 2), now + micros(query.step))
        if page is None:
            self._backlog = 0
        return page
