"""The design of the detector that ranks an item among its peers."""

from pathlib import Path

from radiowatch.cli import progress
from radiowatch.cli.design.shared import Report, mtbf_seconds, run_length_of
from radiowatch.cli.output import plot_to, print_table
from radiowatch.model.durations import parse_duration, rounded_duration
from radiowatch_stats.changepoint import Budget, PeerWatch, peer_performance

_CHANGES = (1.0, 3.0, 5.0, 10.0, 20.0)


def report_of(
    one_in_failures: int | None = None,
    per_year: float | None = None,
    across: int = 1,
    mtbf: str = "1y",
    items: int = 50,
    observed: str | None = None,
    found_within: str | None = None,
    runs: int = 100,
) -> Report:
    seconds = mtbf_seconds(mtbf)
    history = 3 * seconds if observed is None else parse_duration(observed)
    within = seconds if found_within is None else parse_duration(found_within)
    run_length = run_length_of(one_in_failures, per_year, across, seconds)
    budget, rows = Budget(observations=run_length), []
    for change in _CHANGES:
        with progress.stage(f"Simulating a change of {change:g}"):
            row = peer_performance(
                budget, change, items=items, history=history / seconds, within=within / seconds, runs=runs
            )
        delay = None if row.median_delay is None else row.median_delay * seconds
        rows.append({"change": change, "found": row.found, "median_delay_seconds": delay})
    return {
        "detector": PeerWatch.name,
        "one_in_failures": run_length,
        "threshold": PeerWatch().standing("", budget).threshold,
        "items": items,
        "mtbf_seconds": seconds,
        "observed_seconds": history,
        "within_seconds": within,
        "runs": runs,
        "operating_characteristic": rows,
    }


def show(report: Report) -> None:
    print(f"{_title(report)}: threshold {report['threshold']:.3f}")
    print(f"{report['items']} items with an MTBF of {rounded_duration(report['mtbf_seconds'])}")
    print_table(
        f"After {rounded_duration(report['observed_seconds'])} unchanged",
        ["rate ×", _found_within(report), "median delay"],
        (
            [
                f"{row['change']:g}",
                f"{row['found']:.0%}",
                "-" if row["median_delay_seconds"] is None else rounded_duration(row["median_delay_seconds"]),
            ]
            for row in report["operating_characteristic"]
        ),
        text_columns=0,
    )


def draw(report: Report, path: Path) -> None:
    rows = report["operating_characteristic"]
    with plot_to(path, (6, 4)) as figure:
        axes = figure.subplots()
        axes.plot([row["change"] for row in rows], [row["found"] for row in rows], marker="o")
        axes.set(xlabel="rate ×", ylabel=_found_within(report), ylim=(0, 1.02))
        axes.set_title(_title(report), fontsize="medium")
        axes.grid(alpha=0.3)


def _title(report: Report) -> str:
    return f"{report['detector']}, one false alarm in {report['one_in_failures']:,.0f} failures"


def _found_within(report: Report) -> str:
    return f"found within {rounded_duration(report['within_seconds'])}"
