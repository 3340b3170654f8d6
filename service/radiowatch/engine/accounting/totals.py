"""The time booked to each state over a period, and the indicators that follow."""

from collections.abc import Iterable
from operator import sub
from typing import NamedTuple

from radiowatch.model.times import SECOND


class Totals(NamedTuple):
    """Microseconds and counts over one period. An indicator is None where it is undefined."""

    up: int = 0
    repair: int = 0
    maintenance: int = 0
    failures: int = 0
    measured: int = 0
    """Failures that have a measured operating time before them."""
    repairs: int = 0
    """Failures whose repair lies at least partly in the period."""
    unknown: int = 0

    @property
    def up_seconds(self) -> float:
        return self.up / SECOND

    @property
    def repair_seconds(self) -> float:
        return self.repair / SECOND

    @property
    def maintenance_seconds(self) -> float:
        return self.maintenance / SECOND

    @property
    def unknown_seconds(self) -> float:
        return self.unknown / SECOND

    @property
    def observed(self) -> int:
        return self.up + self.repair + self.maintenance + self.unknown

    @property
    def downtime_ratio(self) -> float | None:
        """Kd."""
        required = self.up + self.repair
        return self.repair / required if required else None

    @property
    def availability(self) -> float | None:
        downtime = self.downtime_ratio
        return None if downtime is None else 1 - downtime

    @property
    def utilization(self) -> float | None:
        """Ku."""
        known = self.up + self.repair + self.maintenance
        return self.up / known if known else None

    @property
    def mtbf(self) -> float | None:
        """Seconds."""
        return self.up / (self.measured * SECOND) if self.measured else None

    @property
    def mttr(self) -> float | None:
        """Seconds."""
        return self.repair / (self.repairs * SECOND) if self.repairs else None

    def without(self, part: "Totals") -> "Totals":
        return Totals(*map(sub, self, part))


def pooled(totals: Iterable[Totals]) -> Totals:
    return Totals(*map(sum, zip(*totals, strict=True)))
