"""Decodes and stores a backlog in a process of its own, so that the engine keeps a core to itself.

The process lives only while large batches come. It holds nothing: each batch is still stored with its cursor
in one transaction, and the source waits for that. This module is also the program of that process.
"""

import gc
import logging
import os
import pickle
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress
from typing import BinaryIO, cast

from radiowatch.ingest.intake import Gate
from radiowatch.ingest.source import BACKLOG
from radiowatch.ingest.undecoded import Undecoded
from radiowatch.model.errors import RadiowatchError
from radiowatch.store.database import CursorMovedError, StoreUnavailableError
from radiowatch.store.journal import Batch, Journal, Outcome
from radiowatch.store.opening import database_at

log = logging.getLogger(__name__)

_IDLE_SECONDS = 30


class BacklogProcess:
    """For one thread. Until the process has started, and for good once it has failed, that thread stores."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._is_ready = self._has_failed = False
        self._gate_sent: Gate | None = None
        self._used_at = 0.0

    def append(self, gate: Gate, journal: Journal, batch: Batch | Undecoded) -> Outcome:
        """Like `Gate.append`."""
        if not (isinstance(batch, Undecoded) and len(batch.messages) > BACKLOG and self._start()):
            return gate.append(journal, batch)
        assert self._child is not None
        settings = None if gate is self._gate_sent else (gate.config, gate.joins_repeats)
        try:
            _send((settings, batch), cast(BinaryIO, self._child.stdin))
            result = pickle.load(cast(BinaryIO, self._child.stdout))
        except OSError, EOFError, pickle.UnpicklingError:
            raise StoreUnavailableError(self._give_up("it ended in the middle of a batch")) from None
        self._gate_sent, self._used_at = gate, time.monotonic()
        if isinstance(result, Exception):
            raise result
        return cast(Outcome, result)

    def end_if_idle(self) -> None:
        if time.monotonic() - self._used_at > _IDLE_SECONDS:
            self.end()

    def end(self) -> None:
        if (child := self._child) is not None:
            self._child, self._is_ready, self._gate_sent = None, False, None
            with suppress(OSError), child:  # which closes its pipes, and waits
                child.kill()

    def _start(self) -> bool:
        """Returns whether it is ready for a batch."""
        if self._has_failed:
            return False
        self._used_at = time.monotonic()
        try:
            self._child = self._child or subprocess.Popen(
                [sys.executable, "-P", "-m", __name__], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
            replies = cast(BinaryIO, self._child.stdout)
            if not self._is_ready and _is_readable(replies):
                self._is_ready = pickle.load(replies)
                log.info("a second process stores the backlog", extra={"pid": self._child.pid})
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self._give_up(f"it did not start: {error}")
        return self._is_ready

    def _give_up(self, reason: str) -> str:
        self._has_failed = True
        self.end()
        log.warning(message := f"the process that stores a backlog is no longer used, as {reason}")
        return message


def _is_readable(stream: BinaryIO) -> bool:
    poll = select.poll()
    poll.register(stream, select.POLLIN)
    return bool(poll.poll(0))


def _send(value: object, stream: BinaryIO) -> None:
    stream.write(pickle.dumps(value))
    stream.flush()


def _serve(requests: BinaryIO, replies: BinaryIO) -> None:
    """Until the daemon closes the pipe, as it does however it ends."""
    _send(True, replies)
    journal = None
    while True:
        settings, batch = pickle.load(requests)
        if settings is not None:
            gate = Gate(*settings)
        result: Outcome | Exception
        try:
            journal = journal or Journal(database_at(gate.config.store, gate.config.store_password))
            result = gate.append(journal, batch)
        except (StoreUnavailableError, CursorMovedError) as error:
            result = error
        except RadiowatchError as error:
            result = RadiowatchError(str(error))
        _send(result, replies)


if __name__ == "__main__":
    for meant_for_the_daemon in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(meant_for_the_daemon, signal.SIG_IGN)
    gc.freeze()
    gc.set_threshold(100_000)
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        _serve(sys.stdin.buffer, sys.stdout.buffer)
    os._exit(0)  # with no attempt to flush a pipe that is closed
