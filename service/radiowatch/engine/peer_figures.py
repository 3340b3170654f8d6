"""Each item's failure rate against that of its peers."""

import math
from collections.abc import Mapping

from msgspec import Struct

from radiowatch.engine.accounting.totals import Totals
from radiowatch_stats.indicators import rate_ratios


class PeerFigures(Struct, frozen=True, gc=False):
    """The figures are None while its peers have no operating time."""

    count: int
    expected_failures: float | None = None
    rate_ratio: float | None = None
    lower: float | None = None
    upper: float | None = None

    @property
    def clearly_worse(self) -> bool:
        return self.lower is not None and self.lower > 1


ALONE = PeerFigures(0)


def peer_figures(members: Mapping[str, Totals], confidence: float) -> dict[str, PeerFigures]:
    names = sorted(members)  # so that rounding does not depend on the order of arrival
    totals, count = [members[name] for name in names], len(members) - 1
    ratios = rate_ratios([one.measured for one in totals], [one.up_seconds for one in totals], confidence)
    return {
        name: PeerFigures(count) if math.isnan(figures[0]) else PeerFigures(count, *figures)
        for name, *figures in zip(names, *(column.tolist() for column in ratios), strict=True)
    }
