"""What the watch among peers knows of one item."""

from hashlib import blake2b
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.budget import Budget
from radiowatch_stats.changepoint.peer_level import OWN_TIMES_KEPT, WorseLevel, further_rise_ratio
from radiowatch_stats.changepoint.peer_ranks import FACTORS

WEIGHTS: Final = (0.4, 0.4, 0.2)
"""Of the evidence for each factor."""
LIMIT_SHARE: Final = 0.7
"""The limit on the weighted sums, as a share of the budget. It allows for the overshoot."""

# The estimated onset may be too early. With more times from before the alarm, the same rise would be found
# again against them.
_TIMES_KEPT_AT_ALARM: Final = 3
_YEAR: Final = 365 * 86400.0


@mypyc_attr(serializable=True, acyclic=True)
class Evidence:
    """For one factor: its Shiryaev–Roberts sum, and the likeliest run of changed times. It never changes."""

    __slots__ = ("count", "expected", "odds", "onset", "run_odds", "score", "seconds")

    def __init__(
        self,
        odds: float,
        run_odds: float,
        onset: int,
        count: int,
        seconds: float,
        score: float,
        expected: float,
    ) -> None:
        self.odds, self.run_odds = odds, run_odds
        self.onset, self.count, self.seconds, self.score = onset, count, seconds, score
        self.expected = expected
        """The failures that a peer would have had in the run."""

    @property
    def ongoing(self) -> int:
        """How many times of the run the next one would join."""
        return self.count if self.run_odds > 1 else 0

    def after(self, ratio: float, began: int, seconds: float, score: float, expected: float) -> Evidence:
        odds = (self.odds + 1) * ratio
        if not self.ongoing:
            return Evidence(odds, ratio, began, 1, seconds, score, expected)
        return Evidence(
            odds,
            self.run_odds * ratio,
            self.onset,
            self.count + 1,
            self.seconds + seconds,
            self.score + score,
            self.expected + expected,
        )


_NO_EVIDENCE: Final = Evidence(0.0, 1.0, 0, 0, 0.0, 0.0, 0.0)


@mypyc_attr(serializable=True, acyclic=True)
class Member:
    """Copies of a watch share their members, so only a fresh `copy` of one may be changed."""

    __slots__ = (
        "began", "budget", "evidence", "failures", "in_service", "in_storms", "key", "length", "level",
        "noted_at", "operated", "pace", "recent", "recorded_from", "recorded_ticket", "running", "ticket",
    )  # fmt: skip

    def __init__(self, key: int, budget: Budget, began: int) -> None:
        self.key, self.budget = key, budget
        self.began = began
        """When its open time began: at the last failure of its own, or when it joined."""
        self.length = 0
        """The operating time in that, up to `noted_at`."""
        self.recorded_from = 0
        """The part of `length` that came before its last failure of any kind."""
        self.failures = 0
        self.operated = 0
        """Since it joined, up to `noted_at`."""
        self.noted_at = began
        self.running = False
        self.in_service = False
        self.ticket: int | None = None
        self.recorded_ticket: int | None = None
        self.in_storms: int | None = None
        """The failure with which it counts toward a storm."""
        self.evidence = _NO_EVIDENCE, _NO_EVIDENCE, _NO_EVIDENCE
        self.level: WorseLevel | None = None
        self.recent: list[int] = []
        """Its last judged times. A new list takes the old one's place at each change."""
        self.pace = _YEAR
        """The peers' mean time between failures at its last failure, in seconds, for a budget in time."""

    def copy(self) -> Member:
        copied = Member(self.key, self.budget, self.began)
        copied.length, copied.recorded_from = self.length, self.recorded_from
        copied.failures, copied.operated = self.failures, self.operated
        copied.noted_at, copied.running, copied.in_service = self.noted_at, self.running, self.in_service
        copied.ticket, copied.recorded_ticket = self.ticket, self.recorded_ticket
        copied.in_storms, copied.pace = self.in_storms, self.pace
        copied.evidence, copied.level, copied.recent = self.evidence, self.level, self.recent
        return copied

    def advance(self, at: int) -> None:
        if self.running:
            self.length += at - self.noted_at
            self.operated += at - self.noted_at
        self.noted_at = at

    def operated_by(self, at: int) -> int:
        return self.operated + (at - self.noted_at if self.running else 0)

    def without_failure(self, before: Member) -> Member:
        """A copy in which the time that was open `before` has gone on. Its record keeps the failure."""
        copied = before.copy()
        copied.length += self.length
        copied.failures, copied.operated = self.failures, self.operated
        copied.recorded_from, copied.recorded_ticket = (
            before.length + self.recorded_from,
            self.recorded_ticket,
        )
        copied.noted_at, copied.running, copied.in_service = self.noted_at, self.running, self.in_service
        return copied

    @property
    def odds(self) -> float:
        low, middle, high = self.evidence
        return WEIGHTS[0] * low.odds + WEIGHTS[1] * middle.odds + WEIGHTS[2] * high.odds

    @property
    def limit(self) -> float:
        """The odds that raise an alarm."""
        if self.level is None:
            return LIMIT_SHARE * self.budget.run_length(self.pace)
        # At its peers' pace, an item that fails far more often would overspend a budget in time.
        own_pace = sum(self.recent) / len(self.recent) / 1e6
        return LIMIT_SHARE * self.level.rarity * self.budget.run_length(own_pace)

    @property
    def alarmed(self) -> bool:
        return self.level is not None and self.level.alarmed

    def weigh(self, ratios: tuple[float, float, float], score: float, expected: float) -> None:
        """Take the time that has just ended, and its likelihood ratios among the peers'."""
        (low, middle, high), began, seconds = self.evidence, self.began, self.length / 1e6
        if self.level is None:
            self.recent = [*self.recent[1 - _TIMES_KEPT_AT_ALARM :], self.length]
        else:
            self.recent = [*self.recent[1 - OWN_TIMES_KEPT :], self.length]
            ratios = (
                further_rise_ratio(self.recent, low.ongoing, FACTORS[0]),
                further_rise_ratio(self.recent, middle.ongoing, FACTORS[1]),
                further_rise_ratio(self.recent, high.ongoing, FACTORS[2]),
            )
        self.evidence = (
            low.after(ratios[0], began, seconds, score, expected),
            middle.after(ratios[1], began, seconds, score, expected),
            high.after(ratios[2], began, seconds, score, expected),
        )

    def start_at(self, level: WorseLevel | None) -> None:
        """Forget all evidence."""
        self.evidence, self.level = (_NO_EVIDENCE, _NO_EVIDENCE, _NO_EVIDENCE), level
        self.recent = self.recent[-_TIMES_KEPT_AT_ALARM:]


def key_of(item: str) -> int:
    return int.from_bytes(blake2b(item.encode(), digest_size=7).digest())
