"""Tells when the peers fail far more often than usual. Instants and lengths are microseconds."""

import math
from bisect import bisect_left, insort
from typing import Final

from mypy_extensions import mypyc_attr

# A storm is looked for in the last stretches in which so many peers usually fail.
_STRETCHES: Final[tuple[float, ...]] = (1 / 16, 1 / 4, 1.0, 4.0)
_LOG_ODDS: Final = 4.0
# A severe storm keeps times out of the reference, so chance must seldom pass for one. The longest stretch is
# left out, since it would draw a bad week out over months.
_SEVERE_STRETCHES: Final[tuple[float, ...]] = (1 / 16, 1 / 4, 1.0)
_SEVERE_LOG_ODDS: Final = 7.0


@mypyc_attr(serializable=True)
class Storms:
    """When each peer last failed. Peers are counted, not failures, so that a few bad items make no storm.

    `mean` is the peers' usual time between failures. The item that asks must have been taken out.
    """

    def __init__(self, instants: list[int]) -> None:
        self._instants = instants

    def copy(self) -> Storms:
        return Storms(self._instants[:])

    def replace(self, old: int | None, new: int | None) -> None:
        """One peer's last failure. With None, it is not counted."""
        if old is not None:
            del self._instants[bisect_left(self._instants, old)]
        if new is not None:
            insort(self._instants, new)

    def factor(self, since: int, at: int, peers: int, mean: float) -> float:
        """How many times their usual rate the peers have had from `since` on; 1 unless a rise is plain."""
        own = float(at - since)
        if not (peers and mean and own):
            return 1.0
        factor = self._rise(own, at, peers, mean, _LOG_ODDS)
        for share in _STRETCHES:
            if (length := share * mean / peers) > own:
                factor = max(factor, self._rise(length, at, peers, mean, _LOG_ODDS))
        return factor

    def is_severe(self, at: int, peers: int, mean: float) -> bool:
        if not (peers and mean):
            return False
        for share in _SEVERE_STRETCHES:
            if self._rise(share * mean / peers, at, peers, mean, _SEVERE_LOG_ODDS) > 1:
                return True
        return False

    def _rise(self, length: float, at: int, peers: int, mean: float, log_odds: float) -> float:
        failed = len(self._instants) - bisect_left(self._instants, at - int(length))
        if surprise(failed, -peers * math.expm1(-length / mean)) <= log_odds:
            return 1.0
        return max(-math.log1p(-min(failed, peers) / (peers + 1)) * mean / length, 1.0)


def surprise(count: int, usual: float) -> float:
    """The log odds that a Poisson count has a mean above the usual one."""
    return count * math.log(count / usual) - count + usual if count > usual else 0.0
