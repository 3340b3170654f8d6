"""What people wait for: `--help`, `analyze` beside a pandas script, a report, and the cost of limits."""

import sys
import tempfile
from pathlib import Path

from benchmarks.workload import RADIOWATCH, in_turn, outage_rows, running, write_log

ITEMS, ROWS, RUNS = 2000, 60_000, 5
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
        write_log(log := Path(folder, "log.csv"), outage_rows(ITEMS, ROWS))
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
