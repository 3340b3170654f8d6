"""The peer detector on the UK navigation aids' outages: whom it alarms, and how those fare afterwards."""

import csv
import json
import subprocess
import sys
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from benchmarks.detectors_streams import print_row

AFTER = timedelta(days=183)


class Outcome(NamedTuple):
    items: int
    unwatched: int
    alarmed: int
    failures_after: int
    expected_after: float
    """Per item, what the other items of its model had in the same days."""


def outcome(log):
    """The failures are counted from the file's own rows, so not by the code that is under test."""
    command = [sys.executable, "-m", "radiowatch", "analyze", log, "--format", "json"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    failures = _failures(log)
    items = {one["item"]: one for one in result["items"]}
    first = {}
    for alarm in result["alarms"]:
        if alarm["kind"] == "failure_rate_above_peers":
            first.setdefault(alarm["item"], datetime.fromisoformat(alarm["raised_at"]))
    own = expected = 0
    for name, raised in first.items():
        counts = {
            other: sum(raised < time <= raised + AFTER for time in failures[other])
            for other, item in items.items()
            if item["labels"] == items[name]["labels"]
            and datetime.fromisoformat(item["observed_from"]) <= raised
        }
        own += counts.pop(name)
        expected += sum(counts.values()) / len(counts)
    rises = ("failure_rate_increase", "failure_rate_above_peers")
    unwatched = sum(
        all(item["detectors"][kind]["status"] == "too_little_history" for kind in rises)
        for item in items.values()
    )
    return Outcome(len(items), unwatched, len(first), own, expected)


def _failures(log):
    """When each began. Notices that overlap or adjoin are one failure."""
    with log.open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "failure"]
    starts, reached = defaultdict(list), {}
    for row in sorted(rows, key=lambda row: row["start"]):
        if row["start"] > reached.get(row["item"], ""):
            starts[row["item"]].append(datetime.fromisoformat(row["start"]))
        reached[row["item"]] = max(reached.get(row["item"], ""), row["end"] or "never")
    return starts


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python -m benchmarks.peers_navaids uk-navaid-outages.csv")
    found = outcome(Path(sys.argv[1]))
    print_row("items", "unwatched", "alarmed", "failures in the next 183 days", "their peers'", "ratio")
    print_row(*found[:4], f"{found.expected_after:.1f}", f"{found.failures_after / found.expected_after:.1f}")
