"""Keeps background work out of the way of scrapes. Python runs one thread at a time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import local

from radiowatch.engine.pace import Pace

_WORK_SECONDS, _REST_SECONDS = 0.004, 0.016
"""During a scrape, background work gets a fifth of the time."""
_LONGEST_READ_SECONDS = 10
"""A client that has stalled in mid-reply holds nothing back after this."""


class Pacing:
    def __init__(self) -> None:
        self._reads: dict[object, float] = {}  # when each began
        self._thread = local()

    @contextmanager
    def scraping(self) -> Iterator[None]:
        read = object()
        self._reads[read] = time.monotonic()
        try:
            yield
        finally:
            del self._reads[read]

    def pause(self) -> None:
        if not self._reads or (now := time.monotonic()) < getattr(self._thread, "works_until", 0):
            return
        if now - max(self._reads.copy().values(), default=0) < _LONGEST_READ_SECONDS:
            time.sleep(_REST_SECONDS)
        self._thread.works_until = time.monotonic() + _WORK_SECONDS

    def pace(self, replay_seconds: float) -> Pace:
        """Replays get this much of the thread's own time, from when the first is asked for."""
        ends_at: float | None = None

        def may_replay() -> bool:
            nonlocal ends_at
            self.pause()
            now = time.thread_time()
            ends_at = now + replay_seconds if ends_at is None else ends_at
            return now < ends_at

        return Pace(self.pause, may_replay)
