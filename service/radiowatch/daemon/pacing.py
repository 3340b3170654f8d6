"""Keeps background work out of the way of scrapes. Python runs one thread at a time."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition

from radiowatch.engine.pace import Pace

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

    def pace(self, replay_seconds: float = math.inf) -> Pace:
        """For the calling thread. Replays get so much of its processor time, counted from the first."""
        works_until, replays_until = time.thread_time() + _LEAST_WORK_SECONDS, None

        def pause() -> None:
            nonlocal works_until
            if self._scrapes and time.thread_time() > works_until:
                rested = self._rest()
                works_until = time.thread_time() + max(_WORK_FOR_REST * rested, _LEAST_WORK_SECONDS)

        def may_replay() -> bool:
            nonlocal replays_until
            pause()
            now = time.thread_time()
            replays_until = now + replay_seconds if replays_until is None else replays_until
            return now < replays_until

        return Pace(pause, may_replay)

    def _rest(self) -> float:
        began = time.monotonic()
        with self._scrape_ended:
            if self._scrapes:
                self._scrape_ended.wait(_LONGEST_REST_SECONDS)
        return time.monotonic() - began
