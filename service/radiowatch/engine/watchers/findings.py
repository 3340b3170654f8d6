"""The figures that watchers add to an item's status."""

from enum import StrEnum
from typing import Final, Literal, NamedTuple

from mypy_extensions import mypyc_attr

from radiowatch.config.item_settings import Parameter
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


class LimitAt(NamedTuple):
    """Instants. There is no `latest` if the drift may yet come to nothing."""

    expected: int
    earliest: int
    latest: int | None


class ParameterStatus(NamedTuple):
    name: str
    settings: Parameter
    value: float
    read_at: int
    stale_at: int
    level: float | None
    usual: tuple[float, float] | None
    margin_used: float | None
    is_out_of_limits: bool
    onset: int | None
    """That of a drift which goes on."""
    limit_at: LimitAt | None

    @property
    def limit_ahead(self) -> float | None:
        """The one on the level's side of the usual range."""
        lower, upper = self.settings.lower, self.settings.upper
        if lower is None or upper is None or self.level is None:
            return upper if lower is None else lower
        middle = sum(self.usual if self.usual and not self.is_out_of_limits else (lower, upper)) / 2
        return upper if self.level > middle else lower

    def is_stale(self, now: int) -> bool:
        return now > self.stale_at

    def forecast_at(self, now: int) -> LimitAt | None:
        return None if self.is_stale(now) else self.limit_at


class Findings:
    """Each starts as it is for an item that nothing watches."""

    def __init__(self) -> None:
        self.repairs: dict[Quantity, RepairFigures] = {}
        self.cycle_sums = NO_CYCLES
        """For the confidence bounds."""
        self.forecasts: tuple[Forecast, ...] = ()
        self.parameters: tuple[ParameterStatus, ...] = ()
        self.has_too_many_parameters = False
