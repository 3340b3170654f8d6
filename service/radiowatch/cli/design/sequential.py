"""The design of a detector that watches one item's own history."""

from dataclasses import asdict
from pathlib import Path

from radiowatch.cli import progress
from radiowatch.cli.design.shared import DEFAULT_FACTOR, Report, changes_around, mtbf_seconds, run_length_of
from radiowatch.cli.output import plot_to, print_table
from radiowatch.model.durations import rounded_duration
from radiowatch_stats.changepoint import Budget, Direction, Method, Watch, performance


def report_of(
    method: Method,
    factor: float = DEFAULT_FACTOR,
    one_in_failures: int | None = None,
    per_year: float | None = None,
    across: int = 1,
    mtbf: str | None = None,
    declared: bool = False,
    direction: Direction = "shorter",
    history: int | None = None,
    within: int = 30,
    runs: int = 1000,
) -> Report:
    seconds = None if mtbf is None else mtbf_seconds(mtbf)
    run_length = run_length_of(one_in_failures, per_year, across, seconds)
    budget = Budget(observations=run_length)
    watch = Watch(direction, method=method, budget=budget, factor=factor, baseline=1.0 if declared else None)
    if history is None:
        # On a small budget hardly a run would get through 50 failures without a false alarm.
        history = min(50, int(run_length))
    rows = []
    for change in changes_around(factor):
        rate = change if direction == "shorter" else 1 / change
        with progress.stage(f"Simulating a change of {change:g}"):
            row = performance(watch, rate, history=history, within=within, runs=runs)
        mean_seconds = None if seconds is None else row.mean_delay * seconds / rate
        rows.append(asdict(row) | {"mean_delay_seconds": mean_seconds})
    return {
        "detector": watch.name,
        "direction": direction,
        "factor": factor,
        "one_in_failures": run_length,
        "threshold": watch.threshold,
        "history": history,
        "within": within,
        "runs": runs,
        "operating_characteristic": rows,
    }


def show(report: Report) -> None:
    rows = report["operating_characteristic"]
    columns = ["rate ×", f"found within {report['within']}", "median delay", "mean delay"]
    cells = [
        [
            f"{row['change']:.3g}",
            f"{row['found']:.1%}",
            "-" if row["median_delay"] is None else f"{row['median_delay']:.0f}",
            f"{'≥ ' if row['missed'] else ''}{row['mean_delay']:.1f}",
        ]
        for row in rows
    ]
    if rows[0]["mean_delay_seconds"] is not None:
        columns.append("in operating time")
        for line, row in zip(cells, rows, strict=True):
            line.append(rounded_duration(row["mean_delay_seconds"]))
    print(
        f"{report['detector']}, factor {report['factor']:g}, one false alarm in "
        f"{report['one_in_failures']:,.0f} failures: threshold {report['threshold']:.3f}"
    )
    print_table(f"Delay in failures, after {report['history']} unchanged", columns, cells, text_columns=0)


def draw(report: Report, path: Path) -> None:
    rows = report["operating_characteristic"]
    changes = [row["change"] for row in rows]
    with plot_to(path) as figure:
        found, delay = figure.subplots(1, 2)
        figure.suptitle(f"{report['detector']}, one false alarm in {report['one_in_failures']:,.0f} failures")
        found.plot(changes, [row["found"] for row in rows], marker="o")
        found.set(ylabel=f"found within {report['within']} failures", ylim=(0, 1.02))
        for name in ("mean", "median"):
            delay.semilogy(changes, [row[f"{name}_delay"] for row in rows], marker="o", label=name)
        delay.set(ylabel="delay, failures")
        delay.legend()
        for axes in (found, delay):
            axes.set(xlabel="rate ×")
            axes.grid(alpha=0.3)
