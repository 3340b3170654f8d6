"""Shows on a terminal that long work is going on, in one line that is gone afterwards."""

import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Timer
from typing import TYPE_CHECKING

from radiowatch.cli.output import notice

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 1.5
_began = time.monotonic()
_lines: list[Progress] = []


@contextmanager
def stage(doing: str, shown: bool = True) -> Iterator[None]:
    """The line appears once the command has run for a moment. Print nothing but notices meanwhile."""
    if _lines or not (shown and sys.stderr.isatty()):
        yield
        return
    from rich import progress
    from rich.console import Console

    line = progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(20),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
    )
    line.add_task(doing, total=None)
    _lines.append(line)
    (timer := Timer(_began + _QUIET_SECONDS - time.monotonic(), line.start)).start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        _lines.pop()
        if line.live.is_started:
            line.stop()


def goes_to_a_file(output: Path | None) -> bool:
    """Otherwise a terminal, or a pager on it, may be showing the result as it comes."""
    if output is not None and str(output) != "-":
        return True
    return sys.stderr.isatty() and stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)


def tell(how_far: str) -> None:
    """Without a line to show it in, this is a notice."""
    if _lines:
        _lines[0].update(_lines[0].task_ids[0], description=how_far)
    else:
        notice(how_far)


def advance(done: int, total: int) -> None:
    if _lines:
        _lines[0].update(_lines[0].task_ids[0], completed=done, total=total)
