"""Finds the item that fails more often than its peers, where its own history is too short to tell."""

import math
from bisect import insort
from copy import copy
from typing import ClassVar, Final, NamedTuple

from mypy_extensions import i64, mypyc_attr

from radiowatch_stats.changepoint.budget import Budget
from radiowatch_stats.changepoint.peer_joint import JointFailures
from radiowatch_stats.changepoint.peer_level import WorseLevel
from radiowatch_stats.changepoint.peer_member import Member, key_of
from radiowatch_stats.changepoint.peer_ranks import Reference
from radiowatch_stats.changepoint.peer_storms import Storms
from radiowatch_stats.changepoint.peer_times import PeerTimes
from radiowatch_stats.changepoint.transitions import RaisedAmongPeers, Recovered, Transitions
from radiowatch_stats.changepoint.watch import LEAST_HISTORY

# In a larger set only so many give their times, or the reference would hold nothing but the last few days'.
_PANEL: Final = 128
_ORDINARY_RATIO: Final = 1.5
# Several times at this rate raise an alarm, unless they came before the item could be judged.
_PLAIN_RATIO: Final = 10.0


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
    When many items fail within `coincidence` seconds, that is no evidence against any of them.

    >>> watch, day, budget = PeerWatch(), 86_400_000_000, Budget(observations=500)
    >>> for n in range(20):
    ...     _ = watch.update(0, f"item {n}", budget)
    >>> for n in range(1, 57):
    ...     _ = watch.update(20 * n * day, f"item {n % 19 + 1}", budget, failed=True)
    >>> [n for n in range(6) if watch.update((1130 + 9 * n) * day, "item 0", budget, failed=True)]
    [3]
    """

    __slots__ = (
        "_alarmed", "_deadline", "_joint", "_keys", "_members", "_now", "_recorded", "_storms", "_times",
    )  # fmt: skip

    name: ClassVar[str] = "peer_rank_shiryaev_roberts"

    def __init__(self, *, coincidence: float = 300.0) -> None:
        if not 0 <= coincidence < math.inf:
            raise ValueError(f"the coincidence window must be zero or more seconds, not {coincidence:g}")
        self._members: dict[str, Member] = {}
        self._keys: list[int] = []  # of those in service, sorted; the first are the panel
        self._alarmed: dict[str, Deadline | None] = {}  # each with when it would recover
        self._deadline: Deadline | None = None
        self._times = PeerTimes()  # between the items' own failures, outside severe storms
        self._recorded = PeerTimes()  # between all failures, just as they happened
        self._storms = Storms([])
        self._joint = JointFailures(round(coincidence * 1e6))
        self._now: int | None = None

    def copy(self) -> PeerWatch:
        copied = copy(self)
        copied._members, copied._keys = self._members.copy(), self._keys.copy()
        copied._alarmed, copied._times = self._alarmed.copy(), self._times.copy()
        copied._recorded = self._recorded.copy()
        copied._storms, copied._joint = self._storms.copy(), self._joint.copy()
        return copied

    def is_alarmed(self, item: str) -> bool:
        return item in self._alarmed

    def standing(self, item: str, budget: Budget) -> Standing:
        member = self._members.get(item) or Member(key_of(item), budget, 0)
        alarmed = member.alarmed
        ready = (
            alarmed
            or self._times.finished_by_others(member.key) >= LEAST_HISTORY
            or self._recorded.finished_by_others(member.key) >= LEAST_HISTORY
        )
        return Standing(ready, alarmed, math.log(max(member.odds, 1.0)), math.log(member.limit))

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
        member.advance(at)
        member.running = operating
        if in_service != member.in_service:
            member.in_service = in_service
            if in_service:
                insort(self._keys, member.key)
            else:
                self._keys.remove(member.key)
        transitions: Transitions = ()
        if failed:
            transitions = self._fail(item, member, known is None)
        else:
            self._times.note(member.ticket, member.length, at, operating)
            self._recorded.note(member.recorded_ticket, member.length - member.recorded_from, at, operating)
        self._put(item, member)
        return transitions

    def quiet(self, at: i64, item: str) -> Transitions:
        """Declare that `deadline` has come."""
        member = self._members[item].copy()
        member.start_at(None)
        self._joint.let_stand(item)
        self._put(item, member)
        return (Recovered(at),)

    def accept(self, item: str) -> None:
        """End the item's alarm, if any. It is then watched for a rise above its own new level."""
        member = self._members[item].copy()
        if member.level is not None:
            member.level = member.level._replace(alarmed=False)
            self._joint.let_stand(item)
            self._put(item, member)

    def _gives_times(self, member: Member) -> bool:
        return member.level is None and (len(self._keys) < _PANEL or member.key <= self._keys[_PANEL - 1])

    def _peers_on_panel(self, member: Member) -> int:
        return min(len(self._keys) - member.in_service, _PANEL)

    def _put(self, item: str, member: Member) -> None:
        self._members[item] = member
        before = self._alarmed.pop(item, None)
        if member.alarmed:
            self._alarmed[item] = _recovers_at(item, member)
        if before is not None and before is self._deadline:
            self._deadline = min(filter(None, self._alarmed.values()), default=None)
        elif (due := self._alarmed.get(item)) is not None:
            self._deadline = due if self._deadline is None else min(due, self._deadline)

    def _fail(self, item: str, member: Member, is_new: bool) -> Transitions:
        at = member.noted_at
        member.failures += 1
        self._recorded.finish(member.recorded_ticket, member.length - member.recorded_from)
        transitions: Transitions = ()
        if self._is_joint(item, at):
            # The item's open time goes on, as if the failure had not been.
            self._joint.let_stand(item)
            for other, earlier in self._joint.release().items():
                self._take_back_failure(other, earlier, at)
            self._times.note(member.ticket, member.length, at, member.running)
        else:
            before = member.copy()
            transitions = self._end_time(member, is_new)
            if transitions:
                self._joint.let_stand(item)  # they have been told
            else:
                self._joint.hold(item, before)
        member.recorded_from, member.recorded_ticket = member.length, self._begin(self._recorded, member)
        return transitions

    def _is_joint(self, item: str, at: int) -> bool:
        failed = self._joint.add(item, at)
        if failed == 1:
            return False
        finished, total = len(self._times.finished), self._times.total_length(at)
        rate = finished / total if finished >= LEAST_HISTORY and total else None
        return self._joint.are_many(failed, len(self._keys), rate)

    def _take_back_failure(self, item: str, before: Member, at: int) -> None:
        judged = self._members[item]
        member = judged.without_failure(before)
        member.advance(at)  # or its deadline could lie in the past
        self._times.forget(judged.ticket)
        self._times.note(member.ticket, member.length, at, member.running)
        self._storms.replace(judged.in_storms, member.in_storms)
        self._put(item, member)

    def _begin(self, times: PeerTimes, member: Member) -> int | None:
        if not self._gives_times(member):
            return None
        return times.begin(member.key, member.noted_at, member.running, self._peers_on_panel(member))

    def _end_time(self, member: Member, is_new: bool) -> Transitions:
        """The item's open time has ended in a failure of its own."""
        at, peers = member.noted_at, self._peers_on_panel(member)
        self._storms.replace(member.in_storms, None)
        reference = Reference(self._times, member.key, at)
        is_stormy = self._is_stormy(reference, at, peers)
        if is_stormy:
            # The time is censored. A bad week's short times would hide any bad item for years.
            self._times.note(member.ticket, member.length, at, False)
        else:
            self._times.finish(member.ticket, member.length)
        is_usable = reference.finished >= LEAST_HISTORY and not is_stormy
        # The record serves where most failures are joint ones, or a storm has become the normal state. Beside
        # a bad week's times, though, an alarmed item would seem to have recovered.
        if not is_usable and not (is_stormy and member.level is not None):
            reference = Reference(self._recorded, member.key, at)
            is_usable = reference.finished >= LEAST_HISTORY and not self._is_stormy(reference, at, peers)
        transitions = self._judge(member, reference) if is_usable and not is_new else ()
        # Times begin only here. The one up to an item's first failure began before it was seen, so it is not
        # like the others.
        member.began, member.length = at, 0
        member.ticket = None if is_stormy else self._begin(self._times, member)
        member.in_storms = at if self._gives_times(member) else None
        self._storms.replace(None, member.in_storms)
        return transitions

    def _is_stormy(self, reference: Reference, at: int, peers: int) -> bool:
        return reference.finished >= LEAST_HISTORY and self._storms.is_severe(at, peers, reference.mean)

    def _judge(self, member: Member, reference: Reference) -> Transitions:
        at, level = member.noted_at, member.level
        storm = self._storms.factor(member.began, at, self._peers_on_panel(member), reference.mean)
        # The stretched time is only judged. In the reference it would feed the next stretch, without end.
        value = round(member.length * storm) if storm > 1 else member.length
        if reference.is_all(value):
            return ()
        # Recovery goes by the true length. Otherwise a storm would end an alarm, only to raise it again.
        ratios, score = reference.rank(value if level is None else member.length)
        # A further rise is sought among the item's own times, where a storm would pass for one.
        if level is None or storm == 1:
            member.weigh(ratios, score, value / reference.mean if reference.mean else 1.0)
        member.pace = reference.mean / 1e6
        if level is not None:
            if level.alarmed and score >= level.deciding_score:
                member.start_at(None)
                return (Recovered(at),)
            level = level.after(score)
            member.level = level if level.alarmed or level.ratio > _ORDINARY_RATIO else None
        transitions = () if member.odds < member.limit else self._raise(member, at)
        if (level := member.level) is not None and level.alarmed:
            member.level = level._replace(quiet_limit=reference.length_at(level.deciding_score))
        return transitions

    def _raise(self, member: Member, at: int) -> Transitions:
        run = max(member.evidence, key=lambda one: one.run_odds)
        for times in (self._times, self._recorded):
            _take_out_bad_times(times, member, run.onset)
        raised = RaisedAmongPeers(
            at,
            run.onset,
            mean_before=self._peers_mtbf(member, at),
            mean_after=run.seconds / run.count,
            statistic=math.log(member.odds),
            threshold=math.log(member.limit),
            failures=run.count,
            expected_failures=run.expected,
            peers=len(self._keys) - member.in_service,
        )
        member.start_at(WorseLevel(run.count, run.score))
        return (raised,)

    def _peers_mtbf(self, member: Member, at: int) -> float:
        """In seconds, over all their failures of any kind. Items that are known to be worse are left out."""
        peers = [one for one in self._members.values() if one.key != member.key and one.level is None]
        failures = sum(one.failures for one in peers)
        return sum(one.operated_by(at) for one in peers) / failures / 1e6 if failures else member.pace


def _take_out_bad_times(times: PeerTimes, member: Member, onset: int) -> None:
    """Otherwise one bad item would hide the next."""
    times.drop(member.key, onset)
    # An item that was bad before it could be judged has bad times before the onset too.
    earlier = times.of(member.key)
    seconds = sum(time.length_at(member.noted_at) for time in earlier) / 1e6
    if len(earlier) >= LEAST_HISTORY and _PLAIN_RATIO * seconds < len(earlier) * member.pace:
        times.drop(member.key, earlier[0].began)


def _recovers_at(item: str, member: Member) -> Deadline | None:
    if not member.running or member.level is None or member.level.quiet_limit == math.inf:
        return None
    left = math.ceil(member.level.quiet_limit) - member.length
    return Deadline(member.noted_at + max(left, 0), item)
