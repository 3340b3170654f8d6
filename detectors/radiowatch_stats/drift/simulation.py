"""Simulated readings of a parameter whose limits are -1 and 1, one a day, by which a method is judged."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

type Floats = NDArray[np.float64]
type Shape = Literal["none", "steady", "accelerating"]

DAYS = 4 * 365
_EARLIEST_ONSET = 90
_PASSAGE_CV = 0.15


class Series(NamedTuple):
    values: Floats
    """It ends with the passage, if there is one."""
    onset: float
    passage: float
    """The day on which the value, without weather and noise, reaches a limit. Infinite with no drift."""


def weather(generator: np.random.Generator, seasonal_share: float, days: int = 20 * 365) -> Floats:
    """With a variance of 1, of which this share is the seasons'. The rest lasts a few days."""
    spells = lfilter([math.sqrt(1 - 0.65**2)], [1, -0.65], generator.standard_normal(days))
    seasons = math.sqrt(2) * np.sin(2 * np.pi * np.arange(days) / 365.25)
    return np.asarray(math.sqrt(seasonal_share) * seasons + math.sqrt(1 - seasonal_share) * spells)


def series(generator: np.random.Generator, climate: Floats, shape: Shape) -> Series:
    """`climate` is standardized daily weather, of more than four years."""

    def log_uniform(low: float, high: float) -> float:
        return math.exp(generator.uniform(math.log(low), math.log(high)))

    offset, first = generator.uniform(-0.3, 0.3), generator.integers(len(climate) - DAYS)
    values = offset + log_uniform(0.01, 0.15) * climate[first : first + DAYS]
    values += generator.normal(0, log_uniform(0.005, 0.05), DAYS)
    values += generator.normal(0, 0.5, DAYS) * (generator.random(DAYS) < 1 / 200)
    onset = passage = math.inf
    if shape != "none":
        length, side = log_uniform(30, 365), generator.choice([-1, 1])
        onset = start = int(generator.integers(_EARLIEST_ONSET, DAYS - round(2 * length)))
        share = _share_of_the_way(generator, shape, length, DAYS - start)
        values[start:] += (side - offset) * share
        passage = start + int(np.argmax(share >= 1))
        values = values[: passage + 1]
    return Series(np.round(values / 0.02) * 0.02, onset, passage)


def _share_of_the_way(generator: np.random.Generator, shape: Shape, length: float, days: int) -> Floats:
    if shape == "accelerating":
        return np.asarray(np.expm1(3 * np.minimum(np.arange(days) / length, 2)) / math.expm1(3))
    steps = generator.normal(1 / length, _PASSAGE_CV / math.sqrt(length), days)
    share = np.cumsum(steps) - steps[0]
    share[-1] = max(share[-1], 1)
    return share
