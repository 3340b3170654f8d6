"""What a detector asks of the level that it compares new values with."""

import math
from abc import abstractmethod

from mypy_extensions import mypyc_attr


@mypyc_attr(serializable=True, acyclic=True)
class Level:
    """The distribution of a stream's values while nothing changes, as far as it is known.

    A value's place in it is a pair of tails: the chance of a value at least this long, and of a longer
    one. They differ where the level cannot tell lengths apart.
    """

    __slots__ = ("count",)

    def __init__(self, count: float) -> None:
        self.count = count
        """How many values it rests on; inf if it was declared."""

    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def place(self, value: float, learn: bool) -> tuple[float, float]:
        """The value's two tails. With `learn`, the value then joins the level."""

    @abstractmethod
    def length_at(self, ratio: float, factor: float) -> float:
        """The length from which on `likelihood_ratio` is past `ratio`; inf if it never gets there.

        It rises with the length for a factor below 1, and falls for one above.
        """

    @abstractmethod
    def long_spell(self, rarity: float) -> float:
        """A length seen at most once in `rarity` values, where `length_at` cannot reach that far."""

    @abstractmethod
    def padded(self, run_length: float, factor: float) -> float:
        """The run length to ask of a threshold formula, for a detector on this level to have `run_length`.

        The formulas are for a known exponential level and a distant limit. The allowances are set by
        simulation: `python -m benchmarks.detectors_budgets`.
        """

    @abstractmethod
    def split(self, count: int, seconds: float) -> tuple[Level, Level]:
        """The levels before and after an onset `count` values, or so many `seconds`, ago.

        The first is frozen: it may not learn until it is resumed.
        """

    @abstractmethod
    def resume(self, meanwhile: Level | None) -> None:
        """Let a frozen level learn again, beginning with the values of `meanwhile`."""


def likelihood_ratio(upper: float, lower: float, factor: float) -> float:
    """How much likelier a place is if the hazard has been multiplied by `factor`.

    That turns every tail u into u^factor. Without a change the ratio's mean is exactly 1, and every
    threshold rests on that.
    """
    if upper == lower:
        return factor * math.pow(upper, factor - 1.0)
    return (math.pow(upper, factor) - math.pow(lower, factor)) / (upper - lower)
