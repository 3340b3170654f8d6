"""The tables of docs/methods/drift.md. The argument, if any, is a CSV of dates and daily temperatures."""

import sys

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from radiowatch_stats.drift.simulation import weather
from radiowatch_stats.drift.trials import by_the_watch, coverage, false_warnings, leads, many

COUNT = 1000


def half_the_limit(values, _):
    return enumerate(abs(values) > 0.5)


def straight_line(values, _):
    windows, days = sliding_window_view(values, 30), np.arange(30) - 14.5
    ahead = windows.mean(axis=1) + windows @ days / (days @ days) * (14.5 + 30)
    return enumerate(abs(ahead) >= 1, 29)


def three_deviations(values, _):
    windows = sliding_window_view(values[:-1], 90)
    return enumerate(abs(values[90:] - windows.mean(axis=1)) > 3 * windows.std(axis=1) + 1e-9, 90)


def row(title, rule, climate, every=1):
    false = false_warnings(rule, many(21, climate, "none", COUNT), every)
    found = (
        leads(rule, many(seed, climate, shape, COUNT), every)
        for seed, shape in ((22, "steady"), (23, "accelerating"))
    )
    print(
        f"| {title} | {false:.3f} | "
        + " | ".join(f"{one.in_time:.3f}; {one.median_days:.0f} d" for one in found)
        + " |"
    )


def main():
    generator = np.random.default_rng(20)
    usual = weather(generator, 0.68)
    if sys.argv[1:]:
        usual = np.genfromtxt(sys.argv[1], delimiter=",", skip_header=1)[:, 1]
        usual = (usual[np.isfinite(usual)] - np.nanmean(usual)) / np.nanstd(usual)
    climates = {
        "usual": usual,
        "wider scatter": weather(generator, 0.3),
        "stronger seasons": weather(generator, 0.92),
    }
    for name, climate in climates.items():
        row(f"the watch, {name}", by_the_watch, climate)
    row("the watch, weekly", by_the_watch, usual, 7)
    for rule in (half_the_limit, straight_line, three_deviations):
        row(rule.__name__, rule, usual)
    print("inside the 90% interval, and before it: at the warning, and halfway from there")
    cases = [(name, one, "steady", 1) for name, one in climates.items()]
    for name, climate, shape, every in (
        *cases,
        ("weekly", usual, "steady", 7),
        ("usual", usual, "accelerating", 1),
    ):
        shares = (coverage(many(24, climate, shape, COUNT), way, every) for way in (0, 0.5))
        print(
            f"| {shape}, {name} | "
            + " | ".join(f"{inside:.2f}; {before:.2f}" for inside, before in shares)
            + " |"
        )


if __name__ == "__main__":
    main()
