"""Runs heavy work for a page in a process of its own.

A thread would share the interpreter with scrapes, and could not be stopped when a damaged workbook makes its
parser run on. This module is also the program of that process.
"""

import asyncio
import logging
import os
import pickle
import resource
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import cast

from radiowatch.daemon.views import NotReadyError
from radiowatch.model.errors import RadiowatchError
from radiowatch.store.database import StoreUnavailableError

log = logging.getLogger(__name__)


PLACES = 4


class GaveUpError(RadiowatchError):
    """The work ran out of time or memory, or crashed."""


class Line:
    """Requests of one kind. A few may hold a `place`, and of those, one has the `turn`."""

    def __init__(self, kind: str) -> None:
        self._kind, self._taken = kind, 0
        self.turn = asyncio.Lock()

    @contextmanager
    def place(self) -> Iterator[None]:
        if self._taken >= PLACES:
            raise NotReadyError(f"{PLACES} other {self._kind} are under way; reload this page in a moment")
        self._taken += 1
        try:
            yield
        finally:
            self._taken -= 1


async def run_apart[T](work: Callable[[], T], seconds: int, memory: int | None = None) -> T:
    """`work` and its result are pickled. Raises RadiowatchError and StoreUnavailableError."""
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.PIPE,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread's buffers would count as `memory`
    )
    try:
        output, errors = await child.communicate(pickle.dumps((work, seconds, memory)))
    finally:
        if child.returncode is None:
            with suppress(ProcessLookupError):
                child.kill()
    if child.returncode == -signal.SIGALRM:
        raise GaveUpError(f"it took longer than the limit of {seconds} seconds")
    if child.returncode:
        reason = errors[-2000:].decode(errors="replace")
        log.warning("work for a page failed", extra={"status": child.returncode, "reason": reason})
        raise GaveUpError("it needed too much memory or met a fault, which the daemon's log describes")
    result = await asyncio.to_thread(pickle.loads, output)
    if isinstance(result, Exception):
        raise result
    return cast(T, result)


def _work() -> None:
    work, seconds, memory = pickle.load(sys.stdin.buffer)
    # The alarm's default action ends the process even inside native code, and even if the daemon has gone.
    signal.alarm(seconds)
    os.nice(5)
    with suppress(OSError):  # if memory runs out, Linux should end this process and not the daemon
        Path("/proc/self/oom_score_adj").write_text("1000")
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if memory is not None:
        with suppress(ValueError):  # a lower limit is in force
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    try:
        result = work()
    except StoreUnavailableError as error:
        result = StoreUnavailableError(str(error))
    except RadiowatchError as error:
        result = RadiowatchError(str(error))
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    _work()
