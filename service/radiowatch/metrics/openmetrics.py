"""Turns a run of scrapes into one OpenMetrics file.

Scrapes come in time order, and the format wants each family together and within it each series together.
So the points wait in a temporary database, which sorts them on disk.
"""

import re
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import closing
from typing import BinaryIO

from radiowatch.metrics.catalogue import CATALOGUE
from radiowatch.metrics.exposition import Exposition, pair
from radiowatch.model.errors import RadiowatchError

HELD_POINTS = 500_000

_LABEL = re.compile(r'(\w+)=("(?:[^"\\]|\\.)*")')


def write_openmetrics(
    scrapes: Iterable[tuple[int, Exposition]], target_labels: Mapping[str, str], out: BinaryIO
) -> int:
    """Each scrape comes with its Unix time in seconds. Returns the number of samples."""
    try:
        with closing(sqlite3.connect("")) as spool:
            spool.execute("CREATE TABLE runs (series TEXT, points TEXT)")
            count = _spool(scrapes, spool)
            _write(
                spool.execute("SELECT series, points FROM runs ORDER BY series, rowid"), target_labels, out
            )
    except sqlite3.OperationalError as error:
        raise RadiowatchError(
            f"cannot sort the samples in a temporary file: {error}; set TMPDIR to a folder with more room"
        ) from None
    return count


def _spool(scrapes: Iterable[tuple[int, Exposition]], spool: sqlite3.Connection) -> int:
    held: defaultdict[str, list[str]] = defaultdict(list)
    count = spooled = 0

    def flush() -> None:
        spool.executemany("INSERT INTO runs VALUES (?, ?)", ((s, "\n".join(p)) for s, p in held.items()))
        held.clear()

    for seconds, exposition in scrapes:
        stamp = f" {seconds}"
        for series, value in exposition.series():
            held[series].append(value + stamp)
            count += 1
        if count - spooled >= HELD_POINTS:
            flush()
            spooled = count
    flush()
    return count


def _write(runs: Iterable[tuple[str, str]], target_labels: Mapping[str, str], out: BinaryIO) -> None:
    unwritten = {metric.name: metric for metric in CATALOGUE}
    last = prefix = ""
    for series, points in runs:
        if series != last:
            name, _, own = series.partition("{")
            if metric := unwritten.pop(name, None):
                out.write(f"# TYPE {name} {metric.type}\n# HELP {name} {metric.help}\n".encode())
            last, prefix = series, f"{name}{_labels(own, target_labels)} "
        out.write((prefix + points.replace("\n", "\n" + prefix) + "\n").encode())
    out.write(b"# EOF\n")


def _labels(own: str, target: Mapping[str, str]) -> str:
    """As in a scrape, a label that a target label displaces is kept as `exported_NAME`."""
    found, pairs = dict(_LABEL.findall(own)), []
    for name, value in found.items():
        kept = name
        while kept in target or (kept != name and kept in found):
            kept = f"exported_{kept}"
        pairs.append(f"{kept}={value}")
    pairs += (pair(name, value) for name, value in target.items())
    return f"{{{','.join(pairs)}}}" if pairs else ""
