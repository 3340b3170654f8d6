"""How much of the monitor's time goes to rebuilds."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_MOST_SAVED_SECONDS = 0.4
_SHARE = 1 / 3
_LULL_SECONDS = 0.25


class RebuildTime:
    """While records keep arriving, rebuilds get a share of the time. In a lull they get all of it.

    Otherwise a history that is sent newest first would be rebuilt in full after each of its batches.
    """

    def __init__(self) -> None:
        self.last_turn = 0.0
        """The processor seconds that rebuilds took in it."""
        self._saved, self._saved_at = _MOST_SAVED_SECONDS, time.monotonic()
        self._lull_from = 0.0

    def note_records(self) -> None:
        self._lull_from = time.monotonic() + _LULL_SECONDS

    @property
    def is_used_up(self) -> bool:
        return time.monotonic() < self._lull_from and self._balance() <= 0

    @contextmanager
    def turn(self, seconds: float, is_urgent: bool) -> Iterator[Callable[[], bool]]:
        """Gives a pace's `may_rebuild`, which allows so many processor seconds from its first call."""
        began: float | None = None
        allowed = 0 if self.is_used_up and not is_urgent else seconds
        is_charged = not is_urgent and time.monotonic() < self._lull_from

        def may_rebuild() -> bool:
            nonlocal began
            began = began or time.thread_time()
            return time.thread_time() - began < allowed

        yield may_rebuild
        self.last_turn = time.thread_time() - began if began and allowed else 0.0
        if is_charged:
            self._saved, self._saved_at = self._balance() - self.last_turn, time.monotonic()

    def _balance(self) -> float:
        return min(self._saved + _SHARE * (time.monotonic() - self._saved_at), _MOST_SAVED_SECONDS)
