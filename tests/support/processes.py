"""Starting, watching and stopping the real servers. All of them listen on loopback."""

import contextlib
import os
import signal
import socket
import subprocess
import time

import httpx

_handed_out = set()


def free_port():
    """From below the ephemeral range, so no outgoing connection can take it while a server restarts."""
    start = 10_000 + os.getpid() * 200 % 20_000
    for port in range(start, 32_000):
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            if port not in _handed_out:
                _handed_out.add(port)
                return port
    raise RuntimeError("no free port")


def eventually(check, timeout=60, what=None):
    """Poll until `check` returns something true, and return that. A refused connection counts as not yet."""
    deadline, last = time.monotonic() + timeout, None
    while time.monotonic() < deadline:
        try:
            if last := check():
                return last
        except (httpx.TransportError, ConnectionError) as error:
            last = error
        time.sleep(0.05)
    raise AssertionError(f"timed out waiting for {what() if what else check}; the last result was {last!r}")


def accepts(port):
    socket.create_connection(("127.0.0.1", port), timeout=5).close()
    return True


class Process:
    """A server whose output goes to `log_path`. Leaving its `with` block ends it."""

    def __init__(self, folder, arguments, **options):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.arguments, self.options = folder, [str(a) for a in arguments], options
        self.log_path = folder / "log"
        self.process = None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.kill()

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def start(self, wait=True):
        with self.log_path.open("a") as log:
            self.process = subprocess.Popen(
                self.arguments, stdout=log, stderr=log, cwd=self.folder, **self.options
            )
        if wait:
            self.wait_until(self.is_up)
        return self

    def wait_until(self, check, timeout=60):
        def running_and_checked():
            assert self.process.poll() is None, f"{self.arguments[0]} has exited:\n{self.log[-3000:]}"
            return check()

        return eventually(running_and_checked, timeout, lambda: f"{check}; the log ends:\n{self.log[-3000:]}")

    def is_up(self):
        return accepts(self.port)

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        self.process.send_signal(how)
        return self.process.wait(60)

    def kill(self):
        if self.process is not None:
            self.stop(signal.SIGKILL)
