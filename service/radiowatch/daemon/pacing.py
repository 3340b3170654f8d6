"""Keeps background work out of the way of scrapes. Python runs one thread at a time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition

from radiowatch.state.pace import ALL_AT_ONCE, Pace

_LONGEST_REST_SECONDS = 0.1
_LEAST_WORK_SECONDS = 0.005
_WORK_FOR_REST = 0.25
"""Under scrapes that never cease, background work still gets a fifth of the time."""


class Pacing:
    def __init__(self) -> None:
        self._scrape_ended = Condition()
        self._scrapes = 0

    @contextmanager
    def scraping(self) -> Iterator[None]:
        with self._scrape_ended:
            self._scrapes += 1
        try:
            yield
        finally:
            with self._scrape_ended:
                self._scrapes -= 1
                self._scrape_ended.notify_all()

    def pace(self) -> Pace:
        """For the calling thread. It puts off no rebuild."""
        works_until = time.thread_time() + _LEAST_WORK_SECONDS

        def pause() -> None:
            nonlocal works_until
            if self._scrapes and time.thread_time() > works_until:
                rested = self._rest()
                works_until = time.thread_time() + max(_WORK_FOR_REST * rested, _LEAST_WORK_SECONDS)

        return ALL_AT_ONCE._replace(pause=pause)

    def _rest(self) -> float:
        began = time.monotonic()
        with self._scrape_ended:
            if self._scrapes:
                self._scrape_ended.wait(_LONGEST_REST_SECONDS)
        return time.monotonic() - began
