"""Each item's failure rate against that of its peers."""

import math
from collections.abc import Mapping

from msgspec import Struct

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


def peer_figures(members: Mapping[str, tuple[int, float]], confidence: float) -> dict[str, PeerFigures]:
    """Each member has its own failures, and its seconds of operation."""
    names, count = (
        sorted(members),
        len(members) - 1,
    )  # so that rounding does not depend on the order of arrival
    ratios = rate_ratios([members[one][0] for one in names], [members[one][1] for one in names], confidence)
    return {
        name: PeerFigures(count) if math.isnan(figures[0]) else PeerFigures(count, *figures)
        for name, *figures in zip(names, *(column.tolist() for column in ratios), strict=True)
    }
