"""What the watch among peers knows of one item."""

import math
from hashlib import blake2b
from typing import Final, NamedTuple

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.budget import Budget

WEIGHTS: Final = (0.4, 0.4, 0.2)
"""Of the evidence for each factor."""

# Recovery needs these odds times the number of failures since the alarm.
_RECOVERY_ODDS: Final = 16.0
_YEAR: Final = 365 * 86400.0


@mypyc_attr(serializable=True, acyclic=True)
class Evidence:
    """For one factor: its Shiryaev–Roberts sum, and the likeliest run of changed times. It never changes."""

    __slots__ = ("count", "odds", "onset", "run_odds", "score", "seconds")

    def __init__(
        self, odds: float, run_odds: float, onset: int, count: int, seconds: float, score: float
    ) -> None:
        self.odds, self.run_odds = odds, run_odds
        self.onset, self.count, self.seconds, self.score = onset, count, seconds, score

    def after(self, ratio: float, began: int, seconds: float, score: float) -> "Evidence":
        odds, run_odds = (self.odds + 1) * ratio, self.run_odds * ratio
        if self.run_odds > 1:
            return Evidence(
                odds, run_odds, self.onset, self.count + 1, self.seconds + seconds, self.score + score
            )
        return Evidence(odds, ratio, began, 1, seconds, score)


_NO_EVIDENCE: Final = Evidence(0.0, 1.0, 0, 0, 0.0, 0.0)


class WorseLevel(NamedTuple):
    """An item that is known to be worse than its peers: its failures since the onset, and their scores."""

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
    def high_ratio(self) -> float:
        """A further rise is tested against this, lest an estimate that is too low raise the alarm again."""
        return max((self.failures + math.sqrt(self.failures)) / self.score, 1.0)

    @property
    def deciding_score(self) -> float:
        """The score from which on the next time shows recovery."""
        return (math.log(_RECOVERY_ODDS * self.age) - self.recovery + math.log(self._aim)) / (self._aim - 1)

    def after(self, score: float) -> "WorseLevel":
        recovery = max(self.recovery + (self._aim - 1) * score - math.log(self._aim), 0)
        return WorseLevel(self.failures + 1, self.score + score, self.alarmed, self.age + 1, recovery)

    @property
    def _aim(self) -> float:
        return min(max(self.ratio / 2, 2.0), 8.0)


@mypyc_attr(serializable=True, acyclic=True)
class Member:
    """Copies of a watch share their members, so only a fresh `copy` of one may be changed."""

    __slots__ = (
        "began", "budget", "evidence", "in_service", "key", "length", "level", "noted_at", "pace", "running",
        "ticket",
    )  # fmt: skip

    def __init__(self, key: int, budget: Budget, began: int) -> None:
        self.key, self.budget = key, budget
        self.began = began
        """When its open time began: at its last failure, or when it joined."""
        self.length = 0
        """The operating time in that, up to `noted_at`."""
        self.noted_at = began
        self.running = False
        self.in_service = False
        self.ticket: int | None = None
        self.evidence = _NO_EVIDENCE, _NO_EVIDENCE, _NO_EVIDENCE
        self.level: WorseLevel | None = None
        self.pace = _YEAR
        """The peers' mean time between failures at its last failure, in seconds, for a budget in time."""

    def copy(self) -> "Member":
        copied = Member(self.key, self.budget, self.began)
        copied.length, copied.noted_at, copied.running = self.length, self.noted_at, self.running
        copied.in_service, copied.ticket = self.in_service, self.ticket
        copied.evidence, copied.level, copied.pace = self.evidence, self.level, self.pace
        return copied

    @property
    def odds(self) -> float:
        low, middle, high = self.evidence
        return WEIGHTS[0] * low.odds + WEIGHTS[1] * middle.odds + WEIGHTS[2] * high.odds

    @property
    def alarmed(self) -> bool:
        return self.level is not None and self.level.alarmed

    def weigh(self, ratios: tuple[float, float, float], score: float) -> None:
        """Take the likelihood ratios of the time that has just ended."""
        (low, middle, high), began, seconds = self.evidence, self.began, self.length / 1e6
        self.evidence = (
            low.after(ratios[0], began, seconds, score),
            middle.after(ratios[1], began, seconds, score),
            high.after(ratios[2], began, seconds, score),
        )

    def start_at(self, level: WorseLevel | None) -> None:
        """Forget all evidence."""
        self.evidence, self.level = (_NO_EVIDENCE, _NO_EVIDENCE, _NO_EVIDENCE), level


def key_of(item: str) -> int:
    return int.from_bytes(blake2b(item.encode(), digest_size=7).digest())
