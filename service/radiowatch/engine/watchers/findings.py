"""The figures that watchers add to an item's status."""

from enum import StrEnum
from typing import Final, Literal, NamedTuple

from mypy_extensions import mypyc_attr

from radiowatch_stats.indicators.cycle_sums import NO_CYCLES
from radiowatch_stats.repair import RepairHistory

LimitSource = Literal["threshold", "repair_model", "repair_history"]
RepairLimit = tuple[float | None, LimitSource]
ForecastIndicator = Literal["utilization", "availability"]


class Quantity(StrEnum):
    """In seconds, in the log's own currency, and in hours."""

    DURATION = "duration"
    COST = "cost"
    LABOUR = "labour"


DURATION: Final = Quantity.DURATION
COST: Final = Quantity.COST
LABOUR: Final = Quantity.LABOUR


@mypyc_attr(acyclic=True)
class RepairFigures:
    """One quantity of one repair."""

    def __init__(self, history: RepairHistory, limit: RepairLimit) -> None:
        self.count, self.mean, self.deviation = history.count, history.mean, history.deviation
        self.threshold, self.threshold_from = limit


class Forecast(NamedTuple):
    """Instants; None where no crossing is expected."""

    indicator: ForecastIndicator
    limit: float
    expected: int | None
    earliest: int | None
    latest: int | None


class Findings:
    """Each starts as it is for an item that nothing watches."""

    def __init__(self) -> None:
        self.repairs: dict[Quantity, RepairFigures] = {}
        self.cycle_sums = NO_CYCLES
        """For the confidence bounds."""
        self.forecasts: tuple[Forecast, ...] = ()
