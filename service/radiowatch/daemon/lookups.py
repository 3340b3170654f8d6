"""Reads for the pages that need more than a view holds. They are done aside, so a page never hangs on one."""

import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from functools import partial
from threading import Lock, Thread
from typing import Any, NamedTuple

from radiowatch.daemon.pacing import Pacing
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.history import across_names
from radiowatch.state.traces import Trace, trace_of
from radiowatch.state.view import View
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.journal import Journal
from radiowatch.store.refusals import StoredRefusal

_PATIENCE_SECONDS = 2
_KEPT_SECONDS = 120
_MOST_AT_ONCE = 8


class _Lookup(NamedTuple):
    result: Future[Any]
    began: float


class Lookups:
    """Each method gives None if the store is away or the answer is slow. Asking again finds it, once done."""

    def __init__(self, journal: Journal, pacing: Pacing, store_up: Callable[[], bool]) -> None:
        self._journal, self._pacing, self._store_up = journal, pacing, store_up
        self._lock = Lock()
        self._uncollected: dict[Hashable, _Lookup] = {}

    def trace(self, item: str, view: View) -> Trace | None:
        def read() -> Trace:
            stored = partial(self._journal.history, through=self._journal.head())
            records = across_names(stored, view.config.item_names)(item)
            is_watched = SubjectId("item", item) not in view.set_aside
            return trace_of(
                item, records, view.config, view.now, self._pacing.pace(), is_watched, view.causes.of(item)
            )

        return self._aside(item, read)

    def refusals(self, limit: int, offset: int) -> tuple[list[StoredRefusal], int] | None:
        return self._aside((limit, offset), lambda: self._journal.refusals.page(limit, offset))

    def _aside[T](self, key: Hashable, work: Callable[[], T]) -> T | None:
        if not self._store_up() or (result := self._started(key, work)) is None:
            return None
        if not wait([result], _PATIENCE_SECONDS).done:
            return None
        with self._lock:
            self._uncollected.pop(key, None)
        return None if isinstance(result.exception(), StoreUnavailableError) else result.result()

    def _started[T](self, key: Hashable, work: Callable[[], T]) -> Future[T] | None:
        with self._lock:
            now = time.monotonic()
            self._uncollected = {
                other: lookup
                for other, lookup in self._uncollected.items()
                if not lookup.result.done() or now - lookup.began < _KEPT_SECONDS
            }
            if key not in self._uncollected:
                if sum(not lookup.result.done() for lookup in self._uncollected.values()) >= _MOST_AT_ONCE:
                    return None
                self._uncollected[key] = _Lookup(Future(), now)
                # Not a pool's thread, which a frozen store would keep from ending with the daemon.
                Thread(target=_fulfil, args=(self._uncollected[key].result, work), daemon=True).start()
            return self._uncollected[key].result


def _fulfil[T](result: Future[T], work: Callable[[], T]) -> None:
    try:
        result.set_result(work())
    except Exception as error:
        result.set_exception(error)
