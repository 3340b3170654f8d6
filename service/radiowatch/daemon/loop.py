"""A background thread that repeats one step, and can say whether it is alive."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from threading import Event, Thread

_STUCK_SECONDS = 600


class Loop(ABC):
    def __init__(self, name: str) -> None:
        self.name = name
        self._stopping = False
        self._woken = Event()
        self._thread: Thread | None = None
        self._stepped_at = time.monotonic()

    @property
    def alive(self) -> bool:
        running = self._thread is not None and self._thread.is_alive()
        return running and self.seconds_in_step < _STUCK_SECONDS

    @property
    def seconds_in_step(self) -> float:
        return 0 if self._thread is None else time.monotonic() - self._stepped_at

    def start(self, on_failure: Callable[[Exception], None]) -> None:
        """An exception from a step ends the loop and goes to `on_failure`."""
        self._stepped_at = time.monotonic()
        self._thread = Thread(target=self._run, args=(on_failure,), name=self.name, daemon=True)
        self._thread.start()

    def wake(self) -> None:
        """Cut the loop's rest short."""
        self._woken.set()

    def stop(self) -> None:
        self._stopping = True
        self.wake()
        if self._thread is not None:
            self._thread.join(timeout=20)

    @abstractmethod
    def _step(self) -> float:
        """Do a piece of work, and return the seconds to rest."""

    def _finish(self) -> None:  # noqa: B027
        """Called after the last step."""

    def _run(self, on_failure: Callable[[Exception], None]) -> None:
        try:
            while not self._stopping:
                self._woken.wait(self._step())
                self._woken.clear()
                self._stepped_at = time.monotonic()
            self._finish()
        except Exception as error:
            on_failure(error)
