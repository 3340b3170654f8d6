"""Finds the item that fails more often than its peers, where its own history is too short to tell."""

import copy
import math
from bisect import bisect_left, insort
from dataclasses import dataclass
from hashlib import blake2b
from typing import NamedTuple, Self

import numpy as np

from radiowatch_stats.changepoint.budget import Budget
from radiowatch_stats.changepoint.peer_times import PeerTimes, Reference
from radiowatch_stats.changepoint.transitions import Raised, Recovered, Transitions
from radiowatch_stats.changepoint.watch import LEAST_HISTORY

FACTORS, WEIGHTS = (3.0, 10.0, 30.0), (0.4, 0.4, 0.2)
LIMIT_SHARE = 0.7
"""The limit on the weighted sums, as a share of the budget. It allows for the overshoot."""

_MULTIPLES = np.array([1.0, *FACTORS])
# In a larger set only so many give their times, or the ring would hold nothing but the last few days'.
_PANEL = 128
_FURTHER_SHIFT_RARITY = 5.0
# Recovery needs these odds times the number of failures since the alarm.
_RECOVERY_ODDS = 16.0
_ORDINARY_RATIO = 1.5
_YEAR = 365 * 86400.0


@dataclass(frozen=True, slots=True)
class RaisedAmongPeers(Raised):
    """`mean_before` is the peers' mean time between failures. The counts are since the onset."""

    failures: int
    expected_failures: float
    peers: int


class Standing(NamedTuple):
    """How one item stands. While it is alarmed, the statistic is the evidence for a further rise."""

    ready: bool
    alarmed: bool
    statistic: float
    threshold: float


class Deadline(NamedTuple):
    at: int
    item: str


class _Evidence(NamedTuple):
    """For one factor: its Shiryaev–Roberts sum, and the likeliest run of changed times."""

    odds: float = 0.0
    run_odds: float = 1.0
    onset: int = 0
    count: int = 0  # type: ignore[assignment]
    seconds: float = 0.0
    score: float = 0.0

    def after(self, ratio: float, began: int, seconds: float, score: float) -> "_Evidence":
        odds = (self.odds + 1) * ratio
        if self.run_odds > 1:
            run = self.onset, self.count + 1, self.seconds + seconds, self.score + score
            return _Evidence(odds, self.run_odds * ratio, *run)
        return _Evidence(odds, ratio, began, 1, seconds, score)


_NO_EVIDENCE = (_Evidence(),) * len(FACTORS)


class _Level(NamedTuple):
    """An item that is known to be worse than its peers: its failures since the onset, and their scores."""

    failures: int
    score: float
    alarmed: bool = True
    age: int = 1
    recovery: float = 0.0
    """A CUSUM, in log odds, for the way back to the peers' level."""
    quiet_limit: float = math.inf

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

    def after(self, score: float) -> "_Level":
        recovery = max(self.recovery + (self._aim - 1) * score - math.log(self._aim), 0)
        return _Level(self.failures + 1, self.score + score, self.alarmed, self.age + 1, recovery)

    @property
    def _aim(self) -> float:
        return min(max(self.ratio / 2, 2.0), 8.0)


class _Member(NamedTuple):
    key: int
    budget: Budget
    began: int
    """When its open time began: at its last failure, or when it joined."""
    length: int = 0
    """The operating time in that, up to `running_since`."""
    running_since: int | None = None
    in_service: bool = False
    ticket: int | None = None
    evidence: tuple[_Evidence, ...] = _NO_EVIDENCE
    level: _Level | None = None
    pace: float = _YEAR
    """The peers' mean time between failures at its last failure, for a budget in time."""

    def length_at(self, at: int) -> int:
        return self.length + (0 if self.running_since is None else at - self.running_since)

    @property
    def odds(self) -> float:
        return sum(weight * one.odds for weight, one in zip(WEIGHTS, self.evidence, strict=True))


class PeerWatch:
    """Ranks each item's operating times between failures among those of the others.

    It assumes no distribution, only that the items are alike. Instants are Unix microseconds, in time order.

    >>> watch, day, budget = PeerWatch(), 86_400_000_000, Budget(observations=500)
    >>> for n in range(20):
    ...     _ = watch.update(0, f"item {n}", budget)
    >>> for n in range(1, 57):
    ...     _ = watch.update(20 * n * day, f"item {n % 19 + 1}", budget, failed=True)
    >>> [n for n in range(6) if watch.update((1130 + 9 * n) * day, "item 0", budget, failed=True)]
    [2]
    """

    __slots__ = ("_alarmed", "_deadline", "_keys", "_members", "_now", "_times")

    name = "peer_rank_shiryaev_roberts"

    def __init__(self) -> None:
        self._members: dict[str, _Member] = {}
        self._keys: list[int] = []  # of those in service, sorted; the first are the panel
        self._alarmed: dict[str, Deadline | None] = {}  # each with when it would recover
        self._deadline: Deadline | None = None
        self._times = PeerTimes()
        self._now: int | None = None

    def copy(self) -> Self:
        copied = copy.copy(self)
        copied._members, copied._keys = self._members.copy(), self._keys.copy()
        copied._alarmed, copied._times = self._alarmed.copy(), self._times.copy()
        return copied

    def is_alarmed(self, item: str) -> bool:
        return item in self._alarmed

    def standing(self, item: str, budget: Budget) -> Standing:
        member = self._members.get(item) or _Member(_key_of(item), budget, 0)
        alarmed = item in self._alarmed
        ready = alarmed or self._times.finished_by_others(member.key) >= LEAST_HISTORY
        return Standing(ready, alarmed, math.log(max(member.odds, 1.0)), math.log(self._limit(member)))

    def deadline(self) -> Deadline | None:
        """The next instant at which an item recovers by not failing. Call `quiet` then."""
        return self._deadline

    def update(
        self,
        at: int,
        item: str,
        budget: Budget,
        *,
        failed: bool = False,
        operating: bool = True,
        in_service: bool = True,
    ) -> Transitions:
        """Take in an instant at which the item joins or fails, or from which on it is in another state."""
        if self._now is not None and at < self._now:
            raise ValueError("the instants of a set of peers must come in time order")
        self._now = at
        member = self._members.get(item) or _Member(_key_of(item), budget, at)
        member = member._replace(length=member.length_at(at), running_since=at if operating else None)
        joins = item not in self._members
        if in_service != member.in_service:
            member = member._replace(in_service=in_service)
            if in_service:
                insort(self._keys, member.key)
            else:
                self._keys.remove(member.key)
        transitions: Transitions = ()
        if failed and not joins:
            member, transitions = self._judge(member, at)
        if failed:
            # The time up to an item's first failure began before it was seen, so it is not like the others.
            gives_times = member.level is None and bisect_left(self._keys, member.key) < _PANEL
            ticket = self._times.begin(member.key, at / 1e6) if gives_times else None
            member = member._replace(began=at, length=0, ticket=ticket)
        if member.ticket is not None:
            self._times.note(member.ticket, member.length / 1e6, at / 1e6 if operating else None)
        self._put(item, member)
        return transitions

    def quiet(self, at: int, item: str) -> Transitions:
        """Declare that `deadline` has come."""
        self._put(item, self._members[item]._replace(level=None, evidence=_NO_EVIDENCE))
        return (Recovered(at),)

    def accept(self, item: str) -> None:
        """End the item's alarm, if any. It is then watched for a rise above its own new level."""
        if (level := self._members[item].level) is not None:
            self._put(item, self._members[item]._replace(level=level._replace(alarmed=False)))

    def _put(self, item: str, member: _Member) -> None:
        self._members[item] = member
        if member.level is not None and member.level.alarmed:
            self._alarmed[item] = self._recovers_at(item)
        elif item in self._alarmed:
            del self._alarmed[item]
        else:
            return
        self._deadline = min(filter(None, self._alarmed.values()), default=None)

    def _limit(self, member: _Member) -> float:
        rarity = _FURTHER_SHIFT_RARITY if member.level and member.level.alarmed else 1
        return LIMIT_SHARE * rarity * member.budget.run_length(member.pace)

    def _recovers_at(self, item: str) -> Deadline | None:
        member = self._members[item]
        if member.running_since is None or member.level is None or member.level.quiet_limit == math.inf:
            return None
        left = math.ceil(member.level.quiet_limit * 1e6) - member.length
        return Deadline(member.running_since + max(left, 0), item)

    def _judge(self, member: _Member, at: int) -> tuple[_Member, Transitions]:
        """The item's open time has ended in a failure."""
        times, seconds = self._times, member.length / 1e6
        if (reference := times.reference(member.key, at / 1e6, least=LEAST_HISTORY)) is None:
            value = seconds
        else:
            peers = min(len(self._keys) - member.in_service, _PANEL)
            value = seconds * reference.storm_factor(member.began / 1e6, at / 1e6, peers)
        if member.ticket is not None:
            times.note(member.ticket, value, None, finished=True)
        if reference is None or reference.is_all(value):
            return member, ()
        member, transitions = self._weigh(member, at, value, reference)
        if member.level is not None and member.level.alarmed:
            quiet_limit = reference.length_at(member.level.deciding_score)
            member = member._replace(level=member.level._replace(quiet_limit=quiet_limit))
        return member, transitions

    def _weigh(
        self, member: _Member, at: int, value: float, reference: Reference
    ) -> tuple[_Member, Transitions]:
        level = member.level
        logs, score = reference.rank(value, _MULTIPLES if level is None else _MULTIPLES * level.high_ratio)
        unchanged, *changed = logs.tolist()
        evidence = tuple(
            one.after(math.exp(log - unchanged), member.began, member.length / 1e6, score)
            for one, log in zip(member.evidence, changed, strict=True)
        )
        member = member._replace(evidence=evidence, pace=reference.mean)
        if level is not None:
            if level.alarmed and score >= level.deciding_score:
                return member._replace(level=None, evidence=_NO_EVIDENCE), (Recovered(at),)
            level = level.after(score)
            member = member._replace(level=level if level.alarmed or level.ratio > _ORDINARY_RATIO else None)
        if member.odds < self._limit(member):
            return member, ()
        return self._raise(member, at, reference)

    def _raise(self, member: _Member, at: int, reference: Reference) -> tuple[_Member, Transitions]:
        run = max(member.evidence, key=lambda one: one.run_odds)
        self._times.drop(member.key, run.onset / 1e6)  # or a bad item would hide the next one
        raised = RaisedAmongPeers(
            at,
            run.onset,
            mean_before=reference.mean,
            mean_after=run.seconds / run.count,
            statistic=math.log(member.odds),
            threshold=math.log(self._limit(member)),
            failures=run.count,
            expected_failures=run.seconds / reference.mean,
            peers=len(self._keys) - member.in_service,
        )
        return member._replace(evidence=_NO_EVIDENCE, level=_Level(run.count, run.score)), (raised,)


def _key_of(item: str) -> int:
    return int.from_bytes(blake2b(item.encode(), digest_size=7).digest())
