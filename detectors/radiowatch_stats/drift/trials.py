"""How a rule for warning does on simulated series."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from radiowatch_stats.drift.levels import DAY
from radiowatch_stats.drift.simulation import DAYS, Floats, Series, Shape, series
from radiowatch_stats.drift.watch import DriftWatch

type Rule = Callable[[Floats, int], Iterator[tuple[int, bool]]]
"""From daily values and the days between readings, to each reading's day and whether a warning stands."""

NOTICE_DAYS = 14


class Leads(NamedTuple):
    in_time: float
    """The share of drifts that were warned of at least `NOTICE_DAYS` ahead."""
    median_days: float


def by_the_watch(values: Floats, every: int) -> Iterator[tuple[int, bool]]:
    watch = DriftWatch(-1, 1)
    for day, value in list(enumerate(values.tolist()))[::every]:
        watch.update(day * DAY, value)
        yield day, watch.drift is not None


def many(seed: int, climate: Floats, shape: Shape, count: int) -> Iterator[Series]:
    generator = np.random.default_rng(seed)
    return (series(generator, climate, shape) for _ in range(count))


def false_warnings(rule: Rule, quiet: Iterator[Series], every: int = 1) -> float:
    """A series-year."""
    counts = [np.sum(np.diff([0, *(stands for _, stands in rule(one.values, every))]) > 0) for one in quiet]
    return float(np.mean(counts)) * 365 / DAYS


def leads(rule: Rule, drifting: Iterator[Series], every: int = 1) -> Leads:
    """Only a warning that is raised after the onset counts, and not one that already stood."""
    days = []
    for one in drifting:
        stood, lead = False, 0.0
        for day, stands in rule(one.values, every):
            if stands and not stood and day >= one.onset:
                lead = one.passage - day
                break
            stood = stands
        days.append(lead)
    return Leads(float(np.mean(np.array(days) >= NOTICE_DAYS)), float(np.median(days)))


def coverage(drifting: Iterator[Series], way: float = 0, every: int = 1) -> tuple[float, float]:
    """The shares of passages inside the 90% interval, and before it.

    The forecast is that of the warning, or of this far along the way from the warning to the passage.
    """
    inside, before = [], []
    for one in drifting:
        watch, asked_on = DriftWatch(-1, 1), np.inf
        for day, value in list(enumerate(one.values.tolist()))[::every]:
            watch.update(day * DAY, value)
            if watch.drift is not None and day >= one.onset:
                asked_on = min(asked_on, day + way * (one.passage - day))
            if day >= asked_on:
                if (passage := watch.forecast()) is not None:
                    inside.append(passage.earliest <= one.passage * DAY <= passage.latest)
                    before.append(one.passage * DAY < passage.earliest)
                break
    return float(np.mean(inside)), float(np.mean(before))
