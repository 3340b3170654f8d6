"""What people wait for: `--help`, `analyze` beside a pandas script, a report, and the cost of limits."""

import csv
import subprocess
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path
from random import Random

from benchmarks.workload import in_turn

ITEMS, ROWS, RUNS = 2000, 60_000, 5
RADIOWATCH = (sys.executable, "-m", "radiowatch")
PANDAS = """
import sys
import pandas
log = pandas.read_csv(sys.argv[1], parse_dates=["start", "end"])
log["down"] = log["end"] - log["start"]
sums = log.groupby("item").agg(failures=("down", "size"), down=("down", "sum"), first=("start", "min"))
sums["availability"] = 1 - sums["down"] / (log["end"].max() - sums["first"])
sums.to_csv(sys.stdout)
"""
LIMITS = """
defaults:
  design: {mtbf: 1200h, mttr: 30m}
  thresholds: {availability: {warning: 0.998, critical: 0.995}}
"""


def write_log(path):
    """Four years of outages in time order. Each item has a model and a station."""
    random, origin = Random(1), datetime(2022, 1, 1, tzinfo=UTC)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["item", "model", "station", "start", "end"])
        for seconds in sorted(random.randrange(4 * 365 * 86400) for _ in range(ROWS)):
            item, start = random.randrange(ITEMS), origin + timedelta(seconds=seconds)
            end = start + timedelta(seconds=round(random.expovariate(1 / 1800)))
            writer.writerow(
                [f"item {item}", f"M{item % 6}", f"S{item // 7}", start.isoformat(), end.isoformat()]
            )


def running(*command):
    return lambda: subprocess.run(command, check=True, capture_output=True)


def show(name, own, peer_name, peer):
    print(f"  {name:<24}{own:6.2f} s, {own / peer:5.2f} times {peer_name} ({peer:.2f} s)", flush=True)


def main():
    print(f"{ROWS:,} rows of {ITEMS:,} items; each time is the best of {RUNS}, for the whole process")
    scipy = running(sys.executable, "-c", "import scipy.stats")
    importing, *flags = in_turn(
        RUNS, scipy, running(*RADIOWATCH, "--help"), running(*RADIOWATCH, "--version")
    )
    for flag, seconds in zip(("--help", "--version"), flags, strict=True):
        show(flag, seconds, "importing scipy.stats", importing)
    with tempfile.TemporaryDirectory() as folder:
        write_log(log := Path(folder, "log.csv"))
        (config := Path(folder, "limits.yaml")).write_text(LIMITS)
        analyze = (*RADIOWATCH, "analyze", log, "--format=csv")
        pandas, plain, report, limited = in_turn(
            RUNS,
            running(sys.executable, "-c", PANDAS, log),
            running(*analyze),
            running(*RADIOWATCH, "report", log, "--period=2025"),
            running(*analyze, "--config", config),
        )
    show("analyze", plain, "the pandas script", pandas)
    show("report on a year", report, "analyze", plain)
    show("analyze with limits", limited, "analyze", plain)


if __name__ == "__main__":
    main()
