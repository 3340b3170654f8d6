"""The states of an item, the time booked to each, and the indicators that follow."""

from collections.abc import Iterable
from typing import Final, NamedTuple

from radiowatch.model.times import SECOND

UP: Final = 0
REPAIR: Final = 1
MAINTENANCE: Final = 2
UNOBSERVED: Final = 3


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

    @property
    def observed(self) -> int:
        return self.up + self.repair + self.maintenance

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
        observed = self.observed
        return self.up / observed if observed else None

    @property
    def mtbf(self) -> float | None:
        """Seconds."""
        return self.up / (self.measured * SECOND) if self.measured else None

    @property
    def mttr(self) -> float | None:
        """Seconds."""
        return self.repair / (self.repairs * SECOND) if self.repairs else None


def pooled(totals: Iterable[Totals]) -> Totals:
    return Totals(*map(sum, zip(*totals, strict=True)))
