"""`radiowatch model dn`: mean time to failure from the first few failures of like items."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from typer import Option

from radiowatch.cli.output import notice, plain_errors, plot_to, print_json, print_table
from radiowatch.model.durations import UNIT_SECONDS, parse_duration, rounded_duration, terms_of
from radiowatch.model.errors import RadiowatchError, quoted
from radiowatch_stats.life import (
    MAX_ITEMS,
    LifeEstimate,
    dn_law,
    estimate_life,
    quantile_accuracy,
    quantile_estimate,
)

_FAILED_SHARES = (0.01, 0.1, 0.5, 0.9)
_STUDY_ITEMS, _STUDY_FAILURES = (10, 20, 50, 200), (1, 2, 3, 5)

Report = dict[str, Any]


def command(
    cv: Annotated[float, Option(help="Coefficient of variation of life, known beforehand.")],
    failures: Annotated[
        str | None, Option(metavar="AGES", help="Operating ages at first failure: 2010h,2580h,3000h.")
    ] = None,
    items: Annotated[
        int | None, Option(min=1, max=MAX_ITEMS, help="Items of equal age, the failed ones included.")
    ] = None,
    survivors: Annotated[
        str | None, Option(metavar="AGES", help="Present ages of the unfailed items: 30x3500h,900h.")
    ] = None,
    mttf: Annotated[
        str | None, Option(metavar="DURATION", help="Show the law with this mean, in place of an estimate.")
    ] = None,
    at: Annotated[
        str | None, Option(metavar="AGES", help="Give the chance of surviving to these ages.")
    ] = None,
    study: Annotated[bool, Option("--study", help="Tabulate the error of the quantile method.")] = False,
    confidence: Annotated[float, Option(help="Confidence of the intervals.")] = 0.9,
    output_format: Annotated[Literal["table", "json"], Option("--format")] = "table",
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the result: .png, .svg or .pdf.")] = None,
) -> None:
    """Estimate the mean time to failure of like items from their first failures, under the DN law."""
    failed, surviving = _ages(failures, "--failures"), _ages(survivors, "--survivors")
    report: Report = {"cv": cv, "confidence": confidence}
    with plain_errors():
        if mttf is not None:
            if failed or surviving or items:
                raise RadiowatchError("--mttf states the mean: leave out --failures, --survivors and --items")
            report["mttf_seconds"] = _age(mttf, "--mttf")
        elif failed or surviving or not study:
            report |= _estimate(failed, surviving, items, cv, confidence)
        if report.get("mttf_seconds"):
            report["law"] = _law(report["mttf_seconds"], cv, _ages(at, "--at"))
        elif at is not None:
            raise RadiowatchError("--at needs a mean time to failure: give --failures or --mttf")
        if study:
            report["study"] = _study(items, cv, confidence)
    if plot:
        _plot(report, plot)
    if output_format == "json":
        print_json(report)
    else:
        _print_tables(report)


def _age(text: str, option: str) -> float:
    try:
        age = parse_duration(text)
    except ValueError as error:
        raise RadiowatchError(f"{option}: {error}") from None
    if not age:  # or a decimal comma would turn 0,5h into two ages
        raise RadiowatchError(f"{option}: {quoted(text)} must be more than 0; write decimals with a point")
    return age


def _ages(text: str | None, option: str) -> list[float]:
    ages: list[float] = []
    for entry in text.split(",") if text is not None else ():
        repeated = re.fullmatch(r"\s*(\d{1,18})\s*[x×](.*)", entry)
        count, age = (int(repeated[1]), repeated[2]) if repeated else (1, entry)
        if len(ages) + count > MAX_ITEMS:
            raise RadiowatchError(f"{option}: more than the limit of {MAX_ITEMS:,} items")
        if _lacks_comma(age):
            raise RadiowatchError(f"{option}: separate the ages in {quoted(entry)} with commas")
        ages += [_age(age, option)] * count
    return ages


def _lacks_comma(age: str) -> bool:
    """`2010h 2580h` and `2y 300d` are durations, but as likely lists. Only `1h 30min` is surely one age."""
    match terms_of(age.strip()):
        case [hours, minutes] if (hours.unit, minutes.unit) == (UNIT_SECONDS["h"], UNIT_SECONDS["m"]):
            if re.fullmatch(r"[0-5]?\d", minutes.amount):
                return False
    return re.search(r"[^\W\d]\s+[\d.]", age) is not None


def _estimate(
    failed: list[float], surviving: list[float], items: int | None, cv: float, confidence: float
) -> Report:
    listed = len(failed) + len(surviving)
    if not surviving and not (failed and items):
        raise RadiowatchError("give --failures with --items, or --survivors for items of different ages")
    if items is not None and (items < listed or (surviving and items != listed)):
        raise RadiowatchError(f"--items is {items}, but ages are given for {listed} items")
    items = items or listed
    unlisted = [max(failed, default=0)] * (items - listed)
    likelihood = estimate_life(failed, surviving + unlisted, cv, confidence)
    if likelihood.method == "failure_count":
        notice("These ages do not fit the DN law with this --cv: look for an infant failure among them.")
    counts = {"items": items, "failures": len(failed)}
    if not unlisted:
        return counts | _fields(likelihood)
    mttf = quantile_estimate(failed, items, cv, confidence)
    accuracy = quantile_accuracy(items, len(failed), cv, confidence)
    return counts | _fields(mttf) | {"censored": _fields(likelihood), "accuracy": asdict(accuracy)}


def _fields(estimate: LifeEstimate) -> Report:
    return {
        "method": estimate.method,
        "mttf_seconds": estimate.mttf,
        "lower_seconds": estimate.lower,
        "upper_seconds": estimate.upper,
    }


def _law(mttf: float, cv: float, asked: list[float]) -> list[Report]:
    law = dn_law(mttf, cv)
    ages = sorted({*law.ppf(_FAILED_SHARES).tolist(), *asked})
    return [
        {"age_seconds": age, "survival": survival}
        for age, survival in zip(ages, law.sf(ages).tolist(), strict=True)
    ]


def _study(items: int | None, cv: float, confidence: float) -> list[Report]:
    return [
        {"items": size, "failures": count} | asdict(quantile_accuracy(size, count, cv, confidence))
        for size in ([items] if items else _STUDY_ITEMS)
        for count in _STUDY_FAILURES
        if count < size or count == 1
    ]


def _hours(seconds: float | None) -> str:
    if seconds is None:
        return "–"
    return f"{seconds / 3600:,.0f} h" if seconds >= 72 * 3600 else rounded_duration(seconds)


def _print_tables(report: Report) -> None:
    confidence = f"{100 * report['confidence']:g}%"
    if "method" in report:
        print_table(
            f"MTTF, {report['failures']} of {report['items']} failed",
            ["method", "estimate", f"{confidence} lower", f"{confidence} upper"],
            [
                [row["method"], *(_hours(row[f"{name}_seconds"]) for name in ("mttf", "lower", "upper"))]
                for row in (report, report.get("censored"))
                if row
            ],
        )
    if "law" in report:
        print_table(
            "DN law",
            ["operating age", "still unfailed"],
            [[_hours(row["age_seconds"]), f"{row['survival']:.4%}"] for row in report["law"]],
            text_columns=0,
        )
    if errors := report.get("study") or ([report | report["accuracy"]] if "accuracy" in report else []):
        print_table(
            "Error of the quantile method",
            ["items", "failures", "bias", f"estimate / truth, {confidence} of fleets"],
            [
                [
                    str(row["items"]),
                    str(row["failures"]),
                    f"{row['bias']:+.1%}",
                    f"{row['lowest_ratio']:.2f} to {row['highest_ratio']:.2f}",
                ]
                for row in errors
            ],
            text_columns=0,
        )


def _plot(report: Report, path: Path) -> None:
    means = {name: report[key] for name in ("mttf", "lower", "upper") if report.get(key := f"{name}_seconds")}
    with plot_to(path) as figure:
        panels = iter(figure.subplots(1, bool(means) + ("study" in report), squeeze=False)[0])
        if means:
            axes = next(panels)
            ages = np.linspace(0, dn_law(max(means.values()), report["cv"]).ppf(0.95), 400)
            for name, mean in means.items():
                style, label = ("-", "MTTF") if name == "mttf" else ("--", f"{name} bound")
                survival = dn_law(mean, report["cv"]).sf(ages)
                axes.plot(ages / 3600, survival, style, label=f"{label} {_hours(mean)}")
            axes.set(xlabel="operating age, h", ylabel="share still unfailed", title="DN law")
            axes.legend()
        if "study" in report:
            axes = next(panels)
            for size in sorted({row["items"] for row in report["study"]}):
                rows = [row for row in report["study"] if row["items"] == size]
                counts = [row["failures"] for row in rows]
                (line,) = axes.plot(counts, [1 + row["bias"] for row in rows], "o-", label=f"{size} items")
                for end in ("lowest_ratio", "highest_ratio"):
                    axes.plot(counts, [row[end] for row in rows], ":", color=line.get_color())
            axes.set(xlabel="failures", ylabel="estimate / truth", title="Quantile method: mean and range")
            axes.set_xticks(_STUDY_FAILURES)
            axes.legend()
