"""`radiowatch model repair`: the duration, cost and labour of one repair, from a YAML description."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
import yaml
from typer import Argument, Option

from radiowatch.cli.output import notice, plot_to, print_json, print_table
from radiowatch.config.repair_model import EXAMPLE, RepairDescription, read_repair_description
from radiowatch.model.durations import rounded_duration
from radiowatch.model.errors import RadiowatchError
from radiowatch_stats.repair import RepairEfficiency

# For each quantity: its JSON key, and how a table shows it.
_QUANTITIES: dict[str, tuple[str, Callable[[float], str]]] = {
    "duration": ("duration_seconds", rounded_duration),
    "cost": ("cost", "{:,.2f}".format),
    "labour": ("labour_hours", "{:,.2f} h".format),
}


def command(
    file: Annotated[Path | None, Argument(help="The YAML description of the equipment.")] = None,
    example: Annotated[bool, Option("--example", help="Use the built-in twelve-element receiver.")] = False,
    print_example: Annotated[
        bool, Option("--print-example", help="Print that receiver's description, to start your own from.")
    ] = False,
    output_format: Annotated[Literal["table", "json"], Option("--format")] = "table",
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the result: .png, .svg or .pdf.")] = None,
) -> None:
    """Work out the mean, deviation and threshold of a repair's duration, cost and labour."""
    if (file is not None) + example + print_example != 1:
        raise RadiowatchError(
            "give one of: a YAML file that describes the equipment, --example, --print-example"
        )
    if print_example:
        sys.stdout.write(EXAMPLE.read_text(encoding="utf-8"))
        return
    description = read_repair_description(file or EXAMPLE)
    for message in description.notices:
        notice(f"{file or EXAMPLE.name}: {message}")
    if plot:
        _plot(description.efficiency, plot)
    if output_format == "json":
        print_json(_report(description))
    else:
        _print_efficiency(description.efficiency)
        _print_searches(description)


def _report(description: RepairDescription) -> dict[str, Any]:
    efficiency = description.efficiency
    objects = []
    for part in efficiency.objects:
        row: dict[str, Any] = {"name": part.name, "probability": part.probability}
        for (key, _), mean, deviation in zip(_QUANTITIES.values(), part.mean, part.deviation, strict=True):
            row[key] = {"mean": mean, "deviation": deviation}
        if searched := description.searched.get(part.name):
            row |= {"correct_diagnosis": searched.correct_diagnosis, "program": searched.program}
        objects.append(row)
    totals = {key: getattr(efficiency, quantity) for quantity, (key, _) in _QUANTITIES.items()}
    return totals | {"correct_diagnosis": efficiency.correct_diagnosis, "objects": objects}


def _print_efficiency(efficiency: RepairEfficiency) -> None:
    rows = []
    for quantity, (_, show) in _QUANTITIES.items():
        found = getattr(efficiency, quantity)
        amounts = map(show, (found.mean, found.deviation, found.threshold))
        rows.append([quantity, *amounts, f"{100 * found.exceed_probability:.3g}%"])
    print_table("One repair", ["", "mean", "deviation", "threshold", "exceeded in"], rows)
    shows = [show for _, show in _QUANTITIES.values()]
    print_table(
        "Each object once found: mean ± deviation",
        ["object", "share of failures", *_QUANTITIES],
        [
            [
                part.name,
                f"{part.probability:.1%}",
                *(
                    f"{show(mean)} ± {show(deviation)}"
                    for show, mean, deviation in zip(shows, part.mean, part.deviation, strict=True)
                ),
            ]
            for part in efficiency.objects
        ],
    )
    if diagnosis := efficiency.correct_diagnosis:
        print_table(
            f"Correct diagnosis: {diagnosis.mean:.4f} ± {diagnosis.deviation:.4f}",
            ["probability of being right", "share of searches"],
            [[f"{value:.4f}", f"{share:.1%}"] for value, share in diagnosis.distribution],
            text_columns=0,
        )


def _print_searches(description: RepairDescription) -> None:
    for name, searched in description.searched.items():
        program = {"program": msgspec.to_builtins(searched.program)}
        print(f"Search in {name}\n")
        print(
            yaml.safe_dump(program, sort_keys=False, default_flow_style=None, allow_unicode=True, width=1000)
        )


def _plot(efficiency: RepairEfficiency, path: Path) -> None:
    diagnosis = efficiency.correct_diagnosis
    # A dollar sign in a name would start matplotlib's mathematics.
    names = [part.name.replace("$", r"\$") for part in efficiency.objects] + ["whole repair"]
    with plot_to(path, (11, 7 + len(names) / 4)) as figure:
        panels = figure.subplots(2, 2).ravel()
        for index, (quantity, label, unit) in enumerate(
            [("duration", "duration, min", 60), ("cost", "cost", 1), ("labour", "labour, h", 1)]
        ):
            whole, axes = getattr(efficiency, quantity), panels[index]
            means = [part.mean[index] for part in efficiency.objects] + [whole.mean]
            deviations = [part.deviation[index] for part in efficiency.objects] + [whole.deviation]
            widths, errors = ([value / unit for value in values] for values in (means, deviations))
            axes.barh(range(len(names)), widths, xerr=errors, tick_label=names, capsize=3)
            axes.axvline(whole.threshold / unit, color="tab:red", linestyle="--", label="threshold")
            axes.set(xlabel=f"{label}: mean ± deviation", xlim=(0, None))
            axes.invert_yaxis()
        panels[0].legend()
        if diagnosis:
            panels[3].stem(*zip(*diagnosis.distribution, strict=True), basefmt=" ")
            panels[3].set(
                xlabel="probability of correct diagnosis", ylabel="share of searches", ylim=(0, None)
            )
        else:
            panels[3].remove()
