"""`radiowatch design`: from a false-alarm budget and a factor to a threshold and what it will find."""

from functools import partial
from inspect import signature
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from radiowatch.cli.design import fixed_sample, peers, sequential
from radiowatch.cli.output import plain_errors, print_json
from radiowatch.model.errors import RadiowatchError
from radiowatch_stats.changepoint import Direction, Method

_SEQUENTIAL = "Sequential detectors"
_PAPER = "The fixed-sample design (--method neyman_pearson)"
_PEERS = "Among peers (--method peers), which also takes the budget, --mtbf and --runs"


def _option(text: str, panel: str) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, show_default=False)


def command(
    method: Annotated[
        Literal[Method, "peers", "neyman_pearson"],
        typer.Option(help="A detector, or the paper's fixed-sample design."),
    ] = "auto",
    factor: Annotated[
        float | None, typer.Option(help="The change in rate to design for. Default 2.", show_default=False)
    ] = None,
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
    runs: Annotated[
        int | None, _option("Simulated runs for each row. Default 1000, or 100 among peers.", _SEQUENTIAL)
    ] = None,
    items: Annotated[int | None, _option("Like items in the set. Default 50.", _PEERS)] = None,
    observed: Annotated[str | None, _option("Time before the change. Default three MTBFs.", _PEERS)] = None,
    found_within: Annotated[
        str | None, _option("Time allowed for finding it. Default one MTBF.", _PEERS)
    ] = None,
    size: Annotated[int | None, _option("Times in the sample, n. Default 50.", _PAPER)] = None,
    onset: Annotated[int | None, _option("The first changed time, k0. Default n/2.", _PAPER)] = None,
    beta: Annotated[float | None, _option("The chance of missing the change. Default 0.1.", _PAPER)] = None,
    alpha: Annotated[float | None, _option("Also calibrate to this chance of a false alarm.", _PAPER)] = None,
    output_format: Annotated[Literal["table", "json"], typer.Option("--format")] = "table",
    plot: Annotated[Path | None, typer.Option(help="Draw the operating characteristic to this file.")] = None,
) -> None:
    given = _given(
        factor=factor, one_in_failures=one_in_failures, per_year=per_year, across=across, mtbf=mtbf,
        declared=declared, direction=direction, history=history, within=within, runs=runs, items=items,
        observed=observed, found_within=found_within, size=size, onset=onset, beta=beta, alpha=alpha,
    )  # fmt: skip
    design = {"neyman_pearson": fixed_sample, "peers": peers}.get(method, sequential)
    report_of = partial(design.report_of, method) if design is sequential else design.report_of
    for name in [name for name in given if name not in signature(report_of).parameters]:
        raise RadiowatchError(f"--{name.replace('_', '-')} does not go with --method {method}")
    with plain_errors():
        report = report_of(**given)
    if plot is not None:
        design.draw(report, plot)
    (print_json if output_format == "json" else design.show)(report)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
