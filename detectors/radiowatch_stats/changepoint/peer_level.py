"""An item that is known to be worse than its peers: its way back, and a further rise."""

import math
from typing import Final, NamedTuple

OWN_TIMES_KEPT: Final = 64
"""A further rise is sought among so many of the item's own times."""

# Recovery needs these odds times the number of failures since the alarm.
_RECOVERY_ODDS: Final = 16.0
_FURTHER_RISE_RARITY: Final = 5.0
_YOUNG_ALARM: Final = 10


class WorseLevel(NamedTuple):
    """Its failures since the onset, and their scores."""

    failures: int
    score: float
    alarmed: bool = True
    age: int = 1
    recovery: float = 0.0
    """A CUSUM, in log odds, for the way back to the peers' level."""
    quiet_limit: float = math.inf
    """The length of the open time, in microseconds, that shows recovery."""

    @property
    def ratio(self) -> float:
        return self.failures / self.score

    @property
    def rarity(self) -> float:
        """How many times less often than the budget allows chance may pass for a further rise.

        It grows with the alarm's age. Otherwise an item that fails daily would soon be alarmed twice.
        """
        return _FURTHER_RISE_RARITY * max(self.age / _YOUNG_ALARM, 1.0) if self.alarmed else 1.0

    @property
    def deciding_score(self) -> float:
        """The score from which on the next time shows recovery."""
        return (math.log(_RECOVERY_ODDS * self.age) - self.recovery + math.log(self._aim)) / (self._aim - 1)

    def after(self, score: float) -> WorseLevel:
        recovery = max(self.recovery + (self._aim - 1) * score - math.log(self._aim), 0)
        return WorseLevel(self.failures + 1, self.score + score, self.alarmed, self.age + 1, recovery)

    @property
    def _aim(self) -> float:
        return min(max(self.ratio / 2, 2.0), 8.0)


def further_rise_ratio(times: list[int], changed: int, factor: float) -> float:
    """How much likelier the last time's rank among the others is, at `factor` times the earlier hazard.

    The `changed` times before it are taken to have that hazard too. The peers' times cannot show a further
    rise, since a very bad item's are all shorter than theirs already.
    """
    last = len(times) - 1
    # With no earlier times left to compare with, the evidence could never fall again.
    first = last - min(changed, OWN_TIMES_KEPT // 2)
    # The sort is stable, so of tied times the later counts as longer, and ties raise no alarm.
    order = sorted(range(len(times)), key=times.__getitem__)
    earlier = [place for place in order if place != last]
    return _order_ratio(order, first, factor) / _order_ratio(earlier, first, factor)


def _order_ratio(order: list[int], first: int, factor: float) -> float:
    """Cox's likelihood ratio for this order, if the times from `first` on have the higher hazard."""
    left = len(order)
    hazard_left, ratio = first + (left - first) * factor, 1.0
    for place in order:
        hazard = factor if place >= first else 1.0
        ratio *= hazard * left / hazard_left
        hazard_left -= hazard
        left -= 1
    return ratio
