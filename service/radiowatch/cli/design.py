"""`radiowatch design`: from a false-alarm budget and a factor to a threshold and what it will find."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from radiowatch.cli.output import plain_errors, plot_to, print_json, print_table
from radiowatch.config.item_settings import DEFAULT_BUDGET, FalseAlarms
from radiowatch.engine.policy import budget_of
from radiowatch.model.durations import parse_duration, rounded_duration
from radiowatch.model.errors import RadiowatchError
from radiowatch_stats.changepoint import Budget, Direction, FixedSample, Method, Watch, performance

Report = dict[str, Any]

_SEQUENTIAL = "Sequential detectors"
_PAPER = "The fixed-sample design (--method neyman_pearson)"
_PAPER_BETA = 0.1


def _option(text: str, panel: str) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, show_default=False)


def command(
    method: Annotated[
        Literal[Method, "neyman_pearson"],
        typer.Option(help="A detector, or the paper's fixed-sample design."),
    ] = "auto",
    factor: Annotated[float, typer.Option(help="The change in rate to design for.")] = 2.0,
    one_in_failures: Annotated[
        int | None, _option("One false alarm in so many failures. Default 500.", _SEQUENTIAL)
    ] = None,
    per_year: Annotated[float | None, _option("False alarms a year; needs --mtbf.", _SEQUENTIAL)] = None,
    across: Annotated[int | None, _option("The items that share --per-year. Default 1.", _SEQUENTIAL)] = None,
    mtbf: Annotated[str | None, _option("An item's MTBF, such as 30d.", _SEQUENTIAL)] = None,
    declared: Annotated[bool | None, _option("The detector is told the baseline MTBF.", _SEQUENTIAL)] = None,
    direction: Annotated[Direction | None, _option("How times change. Default shorter.", _SEQUENTIAL)] = None,
    history: Annotated[int | None, _option("Failures before the change. Default 50.", _SEQUENTIAL)] = None,
    within: Annotated[
        int | None, _option("Failures allowed for finding it. Default 30.", _SEQUENTIAL)
    ] = None,
    runs: Annotated[int | None, _option("Simulated runs for each row. Default 1000.", _SEQUENTIAL)] = None,
    size: Annotated[int | None, _option("Times in the sample, n. Default 50.", _PAPER)] = None,
    onset: Annotated[int | None, _option("The first changed time, k0. Default n/2.", _PAPER)] = None,
    beta: Annotated[float | None, _option("The chance of missing the change. Default 0.1.", _PAPER)] = None,
    alpha: Annotated[float | None, _option("Also calibrate to this chance of a false alarm.", _PAPER)] = None,
    output_format: Annotated[Literal["table", "json"], typer.Option("--format")] = "table",
    plot: Annotated[Path | None, typer.Option(help="Draw the operating characteristic to this file.")] = None,
) -> None:
    """Give a detector's threshold, expected delay and operating characteristic."""
    sequential = _given(
        one_in_failures=one_in_failures, per_year=per_year, across=across, mtbf=mtbf, declared=declared,
        direction=direction, history=history, within=within, runs=runs,
    )  # fmt: skip
    fixed = _given(size=size, onset=onset, beta=beta, alpha=alpha)
    for name in sequential if method == "neyman_pearson" else fixed:
        raise RadiowatchError(f"--{name.replace('_', '-')} does not go with --method {method}")
    with plain_errors():
        if method == "neyman_pearson":
            report, show, draw = _fixed_sample(factor, **fixed), _show_fixed_sample, _draw_fixed_sample
        else:
            report, show, draw = _sequential(method, factor, **sequential), _show_sequential, _draw_sequential
    if plot is not None:
        draw(report, plot)
    (print_json if output_format == "json" else show)(report)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _changes(factor: float) -> list[float]:
    return sorted({1.0, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, factor})


def _run_length(
    one_in_failures: int | None, per_year: float | None, across: int, mtbf: float | None
) -> float:
    if per_year is None:
        if across != 1:
            raise ValueError("--across goes with --per-year")
        stated = DEFAULT_BUDGET if one_in_failures is None else FalseAlarms(one_in_failures)
        return budget_of(stated).run_length(mtbf or 0)
    if one_in_failures is not None:
        raise ValueError("give either --one-in-failures or --per-year")
    if mtbf is None:
        raise ValueError("--per-year needs --mtbf, since the threshold follows the item's failure rate")
    if not per_year > 0 or not 1 <= across <= 10**9:
        raise ValueError("--per-year must be above 0, and --across from 1 to a billion")
    return budget_of(FalseAlarms(per_year=per_year, across=across)).run_length(mtbf)


def _sequential(
    method: Method,
    factor: float,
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
    seconds = None if mtbf is None else parse_duration(mtbf)
    if seconds is not None and seconds <= 0:
        raise ValueError("--mtbf must be longer than 0")
    run_length = _run_length(one_in_failures, per_year, across, seconds)
    budget = Budget(observations=run_length)
    watch = Watch(direction, method=method, budget=budget, factor=factor, baseline=1.0 if declared else None)
    if history is None:
        # On a small budget hardly a run would get through 50 failures without a false alarm.
        history = min(50, int(run_length))
    rows = []
    for change in _changes(factor):
        rate = change if direction == "shorter" else 1 / change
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


def _show_sequential(report: Report) -> None:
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


def _draw_sequential(report: Report, path: Path) -> None:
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


def _fixed_sample(
    factor: float,
    size: int = 50,
    onset: int | None = None,
    beta: float = _PAPER_BETA,
    alpha: float | None = None,
) -> Report:
    design = FixedSample(size, (size + 1) // 2 if onset is None else onset, factor)
    thresholds = {"paper": design.normal_threshold(beta), "for_beta": design.threshold_for_beta(beta)}
    if alpha is not None:
        thresholds["for_alpha"] = design.threshold_for_alpha(alpha)
    rows = [
        {
            "change": change,
            "normal_approximation": design.normal_alarm_probability(thresholds["paper"], change),
        }
        | {name: design.alarm_probability(threshold, change) for name, threshold in thresholds.items()}
        for change in _changes(factor)
    ]
    return {
        "detector": "neyman_pearson",
        **asdict(design),
        "beta": beta,
        "alpha": alpha,
        "thresholds": thresholds,
        "operating_characteristic": rows,
    }


def _curves(report: Report) -> dict[str, str]:
    """The key and the heading of each operating characteristic in a fixed-sample report."""
    headings = {"paper": "paper's V, true", "for_beta": "V for true β", "for_alpha": "V for true α"}
    return {"normal_approximation": "paper's V, normal"} | {
        key: headings[key] for key in report["thresholds"]
    }


def _show_fixed_sample(report: Report) -> None:
    curves, thresholds = _curves(report), report["thresholds"]
    cells = [["V", *(f"{thresholds.get(key, thresholds['paper']):.4f}" for key in curves)]]
    for row in report["operating_characteristic"]:
        name = "α" if row["change"] == 1 else f"D({row['change']:g})"
        cells.append([name, *(f"{row[key]:.3f}" for key in curves)])
    title = "neyman_pearson, n = {size}, k0 = {onset}, a = {factor:g}, β = {beta:g}".format_map(report)
    print_table(title, ["", *curves.values()], cells)


def _draw_fixed_sample(report: Report, path: Path) -> None:
    rows = report["operating_characteristic"]
    with plot_to(path, (6, 4)) as figure:
        axes = figure.subplots()
        for key, heading in _curves(report).items():
            axes.plot([row["change"] for row in rows], [row[key] for row in rows], marker="o", label=heading)
        axes.set(xlabel="rate ×", ylabel="probability of an alarm", ylim=(0, 1.02))
        axes.grid(alpha=0.3)
        axes.legend()
