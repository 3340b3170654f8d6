"""`radiowatch model indicators`: how far estimates from a given number of cycles scatter."""

import math
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import typer
from scipy import stats

from radiowatch.cli.output import plain_errors, plot_to, print_json, print_table
from radiowatch.model.durations import UNIT_SECONDS, parse_duration
from radiowatch.model.errors import RadiowatchError
from radiowatch_stats.indicators import distributions as models

_UpLaw = Literal["exponential", "normal", "weibull", "lognormal", "gamma"]
_DownLaw = Literal["exponential", "normal", "constant"]
_Figures = dict[str, float]

_HOUR = UNIT_SECONDS["h"]
_TITLES = {
    "downtime_ratio": "downtime ratio Kd",
    "utilization": "utilization Ku",
    "availability": "availability",
    "mtbf_seconds": "MTBF, h",
    "failure_free": "P(no failure)",
}

# Past these the laws span more decades, or fewer digits, than a float has.
_SHAPES = {"weibull": (0.2, 100), "lognormal": (0.01, 3), "gamma": (0.1, 10_000)}


def command(
    mtbf: Annotated[str, typer.Option(help="Mean operating time between failures, such as 10000h.")],
    mttr: Annotated[str, typer.Option(help="Mean repair time, such as 30m.")],
    maintenance: Annotated[str, typer.Option(help="Mean maintenance time in one failure cycle.")] = "0",
    cycles: Annotated[int, typer.Option(help="Failure cycles that an estimate is made from.")] = 16,
    probability: Annotated[float, typer.Option(help="Share of estimates between lower and upper.")] = 0.9,
    interval: Annotated[str | None, typer.Option(help="Also give P(no failure) over this time.")] = None,
    up_times: Annotated[_UpLaw, typer.Option(help="Law of the operating times.")] = "exponential",
    down_times: Annotated[_DownLaw, typer.Option(help="Law of repair and maintenance.")] = "exponential",
    cv: Annotated[float | None, typer.Option(help="Deviation over mean of all normal times.")] = None,
    shape: Annotated[float | None, typer.Option(help="Weibull or gamma shape, or lognormal σ.")] = None,
    growth: Annotated[
        float | None, typer.Option(help="Rise of the rate per failure, in first rates.")
    ] = None,
    from_cycle: Annotated[int | None, typer.Option(help="First cycle with --growth; 1 if absent.")] = None,
    slope: Annotated[float | None, typer.Option(help="Rise of the rate in time, per hour squared.")] = None,
    onset: Annotated[
        str | None, typer.Option(help="Operating time when --slope starts; 0 if absent.")
    ] = None,
    output: Annotated[Literal["table", "json"], typer.Option("--format")] = "table",
    plot: Annotated[Path | None, typer.Option(help="Draw the densities to a PNG, SVG or PDF file.")] = None,
) -> None:
    """Distributions of the estimated downtime ratio, utilization, availability and MTBF."""
    _together("--cv", cv, "normal times", "normal" in (up_times, down_times))
    _together("--shape", shape, "Weibull, lognormal or gamma up-times", up_times in _SHAPES)
    for option, value, needs, given in (
        ("--from-cycle", from_cycle, "--growth", growth is not None),
        ("--onset", onset, "--slope", slope is not None),
        (
            "--growth",
            growth,
            "exponential up-times and no --slope",
            up_times == "exponential" and slope is None,
        ),
        ("--slope", slope, "exponential up-times", up_times == "exponential"),
    ):
        if value is not None and not given:
            raise RadiowatchError(f"{option} needs {needs}")
    if not 0 < probability < 1:
        raise RadiowatchError(f"--probability must be above 0 and below 1, not {probability:g}")

    with plain_errors():
        mean_up = _seconds("--mtbf", mtbf)
        up: models.UpTimes
        if growth is not None:
            _within("--growth", growth, 0, 1e6)
            up = models.RisingPerFailure(mean_up, growth, 1 if from_cycle is None else from_cycle)
        elif slope is not None:
            _within("--slope", slope, 0, 1e6)
            up = models.RisingInTime(mean_up, slope / _HOUR**2, _seconds("--onset", onset or "0", zero=True))
        else:
            up = _steady(up_times, mean_up, cv) if shape is None else _shaped(up_times, mean_up, shape)
        repair = _down(down_times, _seconds("--mttr", mttr), cv)
        mean_upkeep = _seconds("--maintenance", maintenance, zero=True)
        upkeep = _down(down_times, mean_upkeep, cv) if mean_upkeep else None
        estimates = {
            "downtime_ratio": models.downtime_ratio(up, repair, cycles),
            "utilization": models.utilization(up, repair, upkeep, cycles),
            "availability": models.availability(up, repair, cycles),
            "mtbf_seconds": models.mtbf(up, cycles),
        }
        if interval is not None:
            estimates["failure_free"] = models.failure_free(up, _seconds("--interval", interval), cycles)
        figures = {name: _figures(estimate, probability) for name, estimate in estimates.items()}
        for name, delta in models.delta_moments(up, repair, upkeep, cycles)._asdict().items():
            figures[name] |= {"delta_mean": delta.mean, "delta_variance": delta.variance}

    if plot is not None:
        _plot(plot, estimates, figures)
    if output == "json":
        print_json(figures | {"cycles": cycles, "probability": probability})
    else:
        _print(
            f"Estimates from {cycles:,} cycles; {probability * 100:g}% lie between lower and upper", figures
        )


def _together(option: str, value: float | None, law: str, chosen: bool) -> None:
    if chosen != (value is not None):
        raise RadiowatchError(f"{law} need {option}" if chosen else f"{option} needs {law}")


def _within(option: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise RadiowatchError(f"{option} must be from {least:g} to {most:g}, not {value:g}")


def _seconds(option: str, text: str, *, zero: bool = False) -> float:
    try:
        seconds = parse_duration(text)
    except ValueError as error:
        raise RadiowatchError(f"{option}: {error}") from None
    if seconds < 1e-6 and (seconds or not zero):
        raise RadiowatchError(f"{option} must be at least a microsecond")
    return seconds


def _steady(law: str, mean: float, cv: float | None) -> models.Exponential | models.Normal:
    if law == "exponential" or cv is None:
        return models.Exponential(mean)
    _within("--cv", cv, 1e-4, 1 / 3)
    return models.Normal(mean, cv * mean)


def _down(law: str, mean: float, cv: float | None) -> models.DownTimes:
    return models.Constant(mean) if law == "constant" else _steady(law, mean, cv)


def _shaped(law: str, mean: float, shape: float) -> models.General:
    _within("--shape", shape, *_SHAPES[law])
    family = getattr(stats, {"weibull": "weibull_min", "lognormal": "lognorm"}.get(law, law))
    return models.General(family(shape, scale=mean / family(shape).mean()))


def _figures(estimate: models.Distribution, probability: float) -> _Figures:
    lower, upper = estimate.interval(probability)
    return {
        "mean": estimate.mean(),
        "variance": estimate.var(),
        "deviation": estimate.std(),
        "lower": lower,
        "median": estimate.median(),
        "upper": upper,
    }


def _unit(name: str) -> float:
    return _HOUR if name == "mtbf_seconds" else 1


def _print(title: str, figures: dict[str, _Figures]) -> None:
    def cell(name: str, column: str) -> str:
        if column not in figures[name]:
            return ""
        value = figures[name][column] / _unit(name) ** (2 if column.endswith("variance") else 1)
        # What matters in a figure near 1 is how far it falls short.
        nines = -math.floor(math.log10(1 - value)) - 1 if 0.9 < value < 1 else 0
        return f"{value:.{min(5 + nines, 16)}g}"

    columns = list(figures["downtime_ratio"])
    print_table(
        title,
        ["", *(column.replace("_", " ") for column in columns)],
        ([_TITLES[name], *(cell(name, column) for column in columns)] for name in figures),
    )


def _plot(path: Path, estimates: dict[str, models.Distribution], figures: dict[str, _Figures]) -> None:
    with plot_to(path, (3.6 * len(estimates), 3.4)) as figure:
        for axes, (name, estimate) in zip(figure.subplots(1, len(estimates)), estimates.items(), strict=True):
            x, unit = np.linspace(*estimate.interval(0.998), 400), _unit(name)
            density = estimate.pdf(x) * unit
            axes.plot(x / unit, density)
            between = (figures[name]["lower"] <= x) & (x <= figures[name]["upper"])
            axes.fill_between(x / unit, density, where=between, alpha=0.25)
            axes.set(xlabel=_TITLES[name], ylabel="density", ylim=(0, None))
            axes.locator_params(axis="x", nbins=3)
            axes.ticklabel_format(axis="x", useOffset=False)
