"""The paper's fixed-sample Neyman–Pearson design."""

from dataclasses import asdict
from pathlib import Path

from radiowatch.cli.design.shared import DEFAULT_FACTOR, Report, changes_around
from radiowatch.cli.output import plot_to, print_table
from radiowatch_stats.changepoint import FixedSample

_PAPER_BETA = 0.1


def report_of(
    factor: float = DEFAULT_FACTOR,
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
        for change in changes_around(factor)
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


def show(report: Report) -> None:
    curves, thresholds = _curves(report), report["thresholds"]
    cells = [["V", *(f"{thresholds.get(key, thresholds['paper']):.4f}" for key in curves)]]
    for row in report["operating_characteristic"]:
        name = "α" if row["change"] == 1 else f"D({row['change']:g})"
        cells.append([name, *(f"{row[key]:.3f}" for key in curves)])
    title = "neyman_pearson, n = {size}, k0 = {onset}, a = {factor:g}, β = {beta:g}".format_map(report)
    print_table(title, ["", *curves.values()], cells)


def draw(report: Report, path: Path) -> None:
    rows = report["operating_characteristic"]
    with plot_to(path, (6, 4)) as figure:
        axes = figure.subplots()
        for key, heading in _curves(report).items():
            axes.plot([row["change"] for row in rows], [row[key] for row in rows], marker="o", label=heading)
        axes.set(xlabel="rate ×", ylabel="probability of an alarm", ylim=(0, 1.02))
        axes.grid(alpha=0.3)
        axes.legend()
