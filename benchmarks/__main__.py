"""Runs the named benchmarks, or all of them, each in a process of its own."""

import subprocess
import sys

from radiowatch.engine.fleet import IS_COMPILED

NAMES = (
    "national",
    "ingest",
    "scrape",
    "blackout",
    "readings",
    "reads",
    "handover",
    "alarm_delay",
    "growth",
    "capacity",
    "commands",
    "drill",
    "queries",
    "detectors",
    "detectors_budgets",
    "detectors_life",
    "drift",
    "group",
    "peers",
    "coverage",
    "life_coverage",
    "repair_history",
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"no such benchmark: {', '.join(sorted(unknown))}; there are {', '.join(NAMES)}")
if not IS_COMPILED:
    print("This installation is not compiled. The figures in docs/performance.md are from `make bench`.")
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
