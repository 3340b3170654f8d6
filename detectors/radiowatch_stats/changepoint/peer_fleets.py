"""How soon the peer watch finds a change, and how often it errs, by seeded simulation of like items."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from radiowatch_stats.changepoint.budget import Budget
from radiowatch_stats.changepoint.peers import PeerWatch
from radiowatch_stats.changepoint.transitions import RaisedAmongPeers

YEAR = 365 * 86400 * 1_000_000
Floats = NDArray[np.float64]
Law = Callable[[np.random.Generator, int], Floats]
"""Draws times of mean 1."""

_WARM_UP = 200


@dataclass(frozen=True, slots=True)
class PeerPerformance:
    """`found` is the share of changed items that were alarmed in time. The delay is in MTBFs."""

    change: float
    found: float
    median_delay: float | None


def exponential(random: np.random.Generator, count: int) -> Floats:
    return random.exponential(size=count)


def failure_times(
    random: np.random.Generator, law: Law, length: float, onset: float, change: float
) -> Floats:
    """One item's, in MTBFs. It has been in service for long, and from `onset` on its clock runs faster."""
    clock = min(onset, length) + max(length - onset, 0) * change
    times = np.array([-float(_WARM_UP)])
    while times[-1] < clock:
        times = np.append(times, times[-1] + np.cumsum(law(random, _WARM_UP + round(1.5 * clock))))
    times = times[(times > 0) & (times < clock)]
    return np.where(times < onset, times, onset + (times - onset) / change) if onset < length else times


def peer_alarms(fleet: Iterable[Floats], budget: Budget) -> Iterator[tuple[int, RaisedAmongPeers]]:
    """Each alarm with its item's place in the fleet. An MTBF is taken as a year, and a repair as no time."""
    watch, failures = PeerWatch(), []
    for item, times in enumerate(fleet):
        watch.update(0, str(item), budget)
        failures += [(round(time * YEAR), item) for time in times.tolist()]
    for at, item in sorted(failures):
        while (due := watch.deadline()) is not None and due.at <= at:
            watch.quiet(*due)
        for verdict in watch.update(at, str(item), budget, failed=True):
            if isinstance(verdict, RaisedAmongPeers):
                yield item, verdict


def peer_performance(
    budget: Budget,
    change: float,
    *,
    items: int = 50,
    history: float = 3,
    within: float = 1,
    runs: int = 200,
    law: Law = exponential,
    seed: int = 0,
) -> PeerPerformance:
    """After `history` MTBFs, one item in 25, or at least one, fails `change` times as often."""
    if not (2 <= items <= 1000 and 0 <= history <= 100 and 0 < within <= 100 and 1 <= change <= 100):
        raise ValueError(
            "items must be from 2 to 1000, the change from 1 to 100, and the times up to 100 MTBFs"
        )
    if not 10 <= runs <= 20_000 or runs * items * (history + within) > 5_000_000:
        raise ValueError("runs must be from 10 to 20000, and simulate at most 5 million failures in all")
    random, changed, length = np.random.default_rng(seed), max(items // 25, 1), history + within
    delays = np.full((runs, changed), np.inf)
    for run in range(runs):
        fleet = [
            failure_times(random, law, length, history, change if n < changed else 1) for n in range(items)
        ]
        for item, alarm in peer_alarms(fleet, budget):
            if item < changed and alarm.at >= history * YEAR:
                delays[run, item] = min(delays[run, item], alarm.at / YEAR - history)
    median = float(np.sort(delays, axis=None)[delays.size // 2])
    return PeerPerformance(change, float(np.isfinite(delays).mean()), median if median < np.inf else None)
