"""What a command shows while it works. Its input is a pipe, so the test decides how long that takes."""

import contextlib
import json
import os
import pty
import subprocess
import sys
import threading
import time

from tests.support.histories import deteriorated
from tests.support.processes import eventually

ANALYZE = sys.executable, "-m", "radiowatch", "analyze", "-", "--format=json"
LOG = "\n".join([*map(json.dumps, deteriorated()), "[bold]bad"]).encode()
HIDE_CURSOR, SHOW_CURSOR, ERASE_LINE = b"\x1b[?25l", b"\x1b[?25h", b"\x1b[2K"


def start(errors):
    environment = os.environ | {"TERM": "xterm"}
    return subprocess.Popen(
        ANALYZE, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, env=environment
    )


def read_into(screen, terminal):
    with contextlib.suppress(OSError), open(terminal, "rb", buffering=0) as stream:  # noqa: PTH123
        while piece := stream.read(4096):
            screen += piece


def test_slow_work_shows_on_a_terminal_and_leaves_only_the_notices_and_a_pipe_gets_just_those():
    screen, (terminal, errors) = bytearray(), pty.openpty()
    (reader := threading.Thread(target=read_into, args=(screen, terminal))).start()
    with start(subprocess.PIPE) as piped, start(errors) as watched:
        os.close(errors)
        eventually(lambda: b"Reading" in screen)
        time.sleep(0.5)
        (result, _), (expected, notices) = watched.communicate(LOG), piped.communicate(LOG)
    reader.join()
    assert (json.loads(result)["items"][0]["item"], result) == ("A", expected)
    assert (b"refused: " in notices, b"Reading" in notices, b"\x1b" in notices) == (True, False, False)
    assert all(line in screen for line in notices.splitlines())
    assert screen.count(HIDE_CURSOR) == screen.count(SHOW_CURSOR)
    assert screen.rindex(ERASE_LINE) > screen.rindex(b"0:00:")
