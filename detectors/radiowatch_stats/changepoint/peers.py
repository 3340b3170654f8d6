"""Finds the item that fails more often than its peers, where its own history is too short to tell."""

import math
from bisect import insort
from copy import copy
from typing import ClassVar, Final, NamedTuple

from mypy_extensions import i64, mypyc_attr

from radiowatch_stats.changepoint.budget import Budget
from radiowatch_stats.changepoint.peer_member import Member, WorseLevel, key_of
from radiowatch_stats.changepoint.peer_ranks import Reference
from radiowatch_stats.changepoint.peer_times import PeerTimes
from radiowatch_stats.changepoint.transitions import RaisedAmongPeers, Recovered, Transitions
from radiowatch_stats.changepoint.watch import LEAST_HISTORY

LIMIT_SHARE: Final = 0.7
"""The limit on the weighted sums, as a share of the budget. It allows for the overshoot."""

# In a larger set only so many give their times, or the ring would hold nothing but the last few days'.
_PANEL: Final = 128
_FURTHER_SHIFT_RARITY: Final = 5.0
_ORDINARY_RATIO: Final = 1.5


class Standing(NamedTuple):
    """How one item stands. While it is alarmed, the statistic is the evidence for a further rise."""

    ready: bool
    alarmed: bool
    statistic: float
    threshold: float


class Deadline(NamedTuple):
    at: int
    item: str


@mypyc_attr(allow_interpreted_subclasses=True)
class PeerWatch:
    """Ranks each item's operating times between failures among those of the others.

    It assumes no distribution, only that the items are alike. Instants are Unix microseconds, in time order.

    >>> watch, day, budget = PeerWatch(), 86_400_000_000, Budget(observations=500)
    >>> for n in range(20):
    ...     _ = watch.update(0, f"item {n}", budget)
    >>> for n in range(1, 57):
    ...     _ = watch.update(20 * n * day, f"item {n % 19 + 1}", budget, failed=True)
    >>> [n for n in range(6) if watch.update((1130 + 9 * n) * day, "item 0", budget, failed=True)]
    [3]
    """

    __slots__ = ("_alarmed", "_deadline", "_keys", "_members", "_now", "_times")

    name: ClassVar[str] = "peer_rank_shiryaev_roberts"

    def __init__(self) -> None:
        self._members: dict[str, Member] = {}
        self._keys: list[int] = []  # of those in service, sorted; the first are the panel
        self._alarmed: dict[str, Deadline | None] = {}  # each with when it would recover
        self._deadline: Deadline | None = None
        self._times = PeerTimes()
        self._now: int | None = None

    def copy(self) -> "PeerWatch":
        copied = copy(self)
        copied._members, copied._keys = self._members.copy(), self._keys.copy()
        copied._alarmed, copied._times = self._alarmed.copy(), self._times.copy()
        return copied

    def is_alarmed(self, item: str) -> bool:
        return item in self._alarmed

    def standing(self, item: str, budget: Budget) -> Standing:
        member = self._members.get(item) or Member(key_of(item), budget, 0)
        alarmed = member.alarmed
        ready = alarmed or self._times.finished_by_others(member.key) >= LEAST_HISTORY
        return Standing(ready, alarmed, math.log(max(member.odds, 1.0)), math.log(self._limit(member)))

    def deadline(self) -> Deadline | None:
        """The next instant at which an item recovers by not failing. Call `quiet` then."""
        return self._deadline

    def update(
        self,
        at: i64,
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
        known = self._members.get(item)
        member = Member(key_of(item), budget, at) if known is None else known.copy()
        if member.running:
            member.length += at - member.noted_at
        member.noted_at, member.running = at, operating
        if in_service != member.in_service:
            member.in_service = in_service
            if in_service:
                insort(self._keys, member.key)
            else:
                self._keys.remove(member.key)
        transitions: Transitions = ()
        if failed:
            # The time up to an item's first failure began before it was seen, so it is not like the others.
            transitions = () if known is None else self._judge(member, at)
            gives_times = member.level is None and self._is_on_panel(member)
            member.began, member.length = at, 0
            member.ticket = self._times.begin(member.key, at, operating) if gives_times else None
        elif member.ticket is not None:
            self._times.note(member.ticket, member.length, at, operating)
        self._put(item, member)
        return transitions

    def quiet(self, at: i64, item: str) -> Transitions:
        """Declare that `deadline` has come."""
        member = self._members[item].copy()
        member.start_at(None)
        self._put(item, member)
        return (Recovered(at),)

    def accept(self, item: str) -> None:
        """End the item's alarm, if any. It is then watched for a rise above its own new level."""
        member = self._members[item].copy()
        if member.level is not None:
            member.level = member.level._replace(alarmed=False)
            self._put(item, member)

    def _is_on_panel(self, member: Member) -> bool:
        return len(self._keys) < _PANEL or member.key <= self._keys[_PANEL - 1]

    def _put(self, item: str, member: Member) -> None:
        self._members[item] = member
        before = self._alarmed.pop(item, None)
        if member.alarmed:
            self._alarmed[item] = _recovers_at(item, member)
        if before is not None and before is self._deadline:
            self._deadline = min(filter(None, self._alarmed.values()), default=None)
        elif (due := self._alarmed.get(item)) is not None:
            self._deadline = due if self._deadline is None else min(due, self._deadline)

    def _limit(self, member: Member) -> float:
        rarity = _FURTHER_SHIFT_RARITY if member.alarmed else 1.0
        return LIMIT_SHARE * rarity * member.budget.run_length(member.pace)

    def _judge(self, member: Member, at: int) -> Transitions:
        """The item's open time has ended in a failure."""
        reference, value = Reference(self._times, member.key, at), member.length
        is_ready = reference.finished >= LEAST_HISTORY
        peers = min(len(self._keys) - member.in_service, _PANEL)
        if is_ready and (storm := reference.storm_factor(member.began, peers)) > 1:
            value = round(value * storm)
        if member.ticket is not None:
            self._times.finish(member.ticket, value)
        if not is_ready or reference.is_all(value):
            return ()
        transitions = self._weigh(member, at, value, reference)
        if (level := member.level) is not None and level.alarmed:
            member.level = level._replace(quiet_limit=reference.length_at(level.deciding_score))
        return transitions

    def _weigh(self, member: Member, at: int, value: int, reference: Reference) -> Transitions:
        level = member.level
        ratios, score = reference.rank(value, 1.0 if level is None else level.high_ratio)
        member.weigh(ratios, score)
        member.pace = reference.mean / 1e6
        if level is not None:
            if level.alarmed and score >= level.deciding_score:
                member.start_at(None)
                return (Recovered(at),)
            level = level.after(score)
            member.level = level if level.alarmed or level.ratio > _ORDINARY_RATIO else None
        return () if member.odds < self._limit(member) else self._raise(member, at)

    def _raise(self, member: Member, at: int) -> Transitions:
        run = max(member.evidence, key=lambda one: one.run_odds)
        self._times.drop(member.key, run.onset)  # or a bad item would hide the next one
        raised = RaisedAmongPeers(
            at,
            run.onset,
            mean_before=member.pace,
            mean_after=run.seconds / run.count,
            statistic=math.log(member.odds),
            threshold=math.log(self._limit(member)),
            failures=run.count,
            expected_failures=run.seconds / member.pace,
            peers=len(self._keys) - member.in_service,
        )
        member.start_at(WorseLevel(run.count, run.score))
        return (raised,)


def _recovers_at(item: str, member: Member) -> Deadline | None:
    if not member.running or member.level is None or member.level.quiet_limit == math.inf:
        return None
    left = math.ceil(member.level.quiet_limit) - member.length
    return Deadline(member.noted_at + max(left, 0), item)
