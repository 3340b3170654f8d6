"""What confidence bounds need to know about an item's completed cycles, in constant memory."""

import math
from typing import NamedTuple


class CycleSums(NamedTuple):
    """Plain sums over cycles, so that summaries add and subtract field by field.

    A cycle is the operating time up to a failure, its repair, and the maintenance done in between.
    Zero times have no logarithm; they are left out of `*_log`, and `*_positive` counts the rest.
    """

    cycles: float = 0.0
    up: float = 0.0
    up_squared: float = 0.0
    up_positive: float = 0.0
    up_log: float = 0.0
    repair: float = 0.0
    repair_squared: float = 0.0
    repair_positive: float = 0.0
    repair_log: float = 0.0
    maintenance: float = 0.0
    maintenance_squared: float = 0.0
    up_by_repair: float = 0.0
    up_by_maintenance: float = 0.0
    repair_by_maintenance: float = 0.0


Sums = tuple[float, float, float, float, float, float, float, float, float, float, float, float, float, float]
"""The fields of `CycleSums`, in order. Compiled, such a tuple is no object, and is many times quicker."""

NO_CYCLES: Sums = CycleSums()


def cycle_terms(up: float, repair: float, maintenance: float) -> tuple[float, ...]:
    """One cycle's contribution to each field of `CycleSums`, in order."""
    return with_cycle(NO_CYCLES, up, repair, maintenance)


def with_cycle(sums: Sums, up: float, repair: float, maintenance: float) -> Sums:
    return (
        sums[0] + 1.0,
        sums[1] + up,
        sums[2] + up * up,
        sums[3] + (1.0 if up else 0.0),
        sums[4] + (math.log(up) if up else 0.0),
        sums[5] + repair,
        sums[6] + repair * repair,
        sums[7] + (1.0 if repair else 0.0),
        sums[8] + (math.log(repair) if repair else 0.0),
        sums[9] + maintenance,
        sums[10] + maintenance * maintenance,
        sums[11] + up * repair,
        sums[12] + up * maintenance,
        sums[13] + repair * maintenance,
    )
