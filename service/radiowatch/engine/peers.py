"""Like items, each watched for failing more often than the others."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy, deepcopy
from typing import NamedTuple, Self

from radiowatch.engine.accounting.states import NEVER
from radiowatch.engine.alarms.alarm import AmongPeers, PeerSet, SubjectId
from radiowatch.engine.alarms.book import AlarmBook, DetectorStatus
from radiowatch.engine.alarms.effects import (
    Taken,
    is_failure,
    is_observed,
    observed_change,
    operates,
    time_of,
)
from radiowatch.engine.alarms.kinds import ABOVE_PEERS
from radiowatch.engine.alarms.shared_detector import SharedDetector
from radiowatch.engine.composite import Composite
from radiowatch.model.records import Acknowledgement
from radiowatch_stats.changepoint import Budget, PeerWatch, RaisedAmongPeers


class PeersStatus(NamedTuple):
    members: tuple[str, ...]
    watch: PeerWatch
    """A copy, which nothing updates."""

    def detector(self, item: str, budget: Budget) -> DetectorStatus:
        ready, alarmed, statistic, threshold = self.watch.standing(item, budget)
        return DetectorStatus(self.watch.name, ready, alarmed, statistic, threshold)


NO_PEERS = PeersStatus((), PeerWatch())


class _ItemWatch(NamedTuple):
    """The watch as one item's alarm book sees it."""

    watch: PeerWatch
    item: str

    @property
    def name(self) -> str:
        return self.watch.name

    @property
    def alarmed(self) -> bool:
        return self.watch.is_alarmed(self.item)

    def accept(self) -> None:
        self.watch.accept(self.item)


class PeerDetector(SharedDetector):
    def __init__(self, name: str, budgets: dict[str, Budget]) -> None:
        super().__init__()
        self.watch, self._name, self._budgets = PeerWatch(), name, budgets
        self._book_of: dict[str, AlarmBook] = {}  # only the items that have had an alarm

    def copy(self) -> Self:
        copied = copy(self)
        copied.watch, copied.alarms, copied._book_of = (
            self.watch.copy(),
            self.alarms.copy(),
            deepcopy(self._book_of),
        )
        return copied

    def deadline(self) -> int:
        return NEVER if (due := self.watch.deadline()) is None else due.at

    def _fold(self, taken: Taken, pause: Callable[[], None]) -> None:
        """By time, and then by name."""
        effects, members, first = taken.effects, taken.members, 0
        for count in range(1, len(effects) + 1):
            time = time_of(effects[first])
            if count < len(effects) and time_of(effects[count]) == time:
                continue
            if count == first + 1:
                self._take(members[first], effects[first], pause)
            else:
                for item, effect in sorted(zip(members[first:count], effects[first:count], strict=True)):
                    self._take(item, effect, pause)
            first = count

    def _take(self, item: str, effect: int, pause: Callable[[], None]) -> None:
        time, failed, observed = time_of(effect), is_failure(effect), observed_change(effect)
        self._elapse(time)
        self._took(time, pause)
        verdicts = self.watch.update(
            time,
            item,
            self._budgets[item],
            failed=failed,
            operating=operates(effect),
            in_service=is_observed(effect),
        )
        if verdicts and item not in self._book_of:
            self._book_of[item] = AlarmBook(SubjectId("item", item))
        if (book := self._book_of.get(item)) is None:
            return
        for verdict in verdicts:
            peers = self._among_peers(verdict) if isinstance(verdict, RaisedAmongPeers) else None
            book.follow(ABOVE_PEERS, _ItemWatch(self.watch, item), [verdict], peers)
        if observed < 0:
            book.close_all(time, "decommissioned")
        elif observed > 0:
            book.resume(ABOVE_PEERS, _ItemWatch(self.watch, item), time)
        elif failed:
            book.renew(ABOVE_PEERS, time)

    def _among_peers(self, raised: RaisedAmongPeers) -> AmongPeers:
        seconds = raised.failures * raised.mean_after
        return AmongPeers(self._name, raised.peers, raised.failures, raised.expected_failures, seconds)

    def _elapse(self, until: int) -> None:
        while (due := self.watch.deadline()) is not None and due.at <= until:
            self._book_of[due.item].follow(
                ABOVE_PEERS, _ItemWatch(self.watch, due.item), self.watch.quiet(*due)
            )
            self.sealed = max(self.sealed, due.at)

    def _acknowledge(self, acknowledgement: Acknowledgement) -> None:
        if book := self._book_of.get(acknowledgement.name):
            book.acknowledge(acknowledgement, _ItemWatch(self.watch, acknowledgement.name))

    def _books(self) -> Iterable[AlarmBook]:
        return self._book_of.values()


class Peers(Composite[PeerDetector]):
    """Its alarms belong to the items, and so do their acknowledgements and false-alarm budgets."""

    def __init__(self, subject: PeerSet) -> None:
        super().__init__(subject)
        self._budgets: dict[str, Budget] = {}
        self._shown = PeerWatch()

    def describe(self, member: str, budget: Budget, acknowledgements: Sequence[Acknowledgement]) -> None:
        """`acknowledgements` are all of the member's."""
        if self._budgets.setdefault(member, budget) != budget:
            self._budgets[member] = budget
            self._start_again()
        if own := [one for one in acknowledgements if one.kind == ABOVE_PEERS.name]:
            others = (one for one in self._acknowledgements if one.name != member)
            self.set_acknowledgements(sorted([*others, *own], key=lambda one: (one.time, one.name)))

    def expel(self, member: str) -> None:
        super().expel(member)
        del self._budgets[member]
        self.set_acknowledgements([one for one in self._acknowledgements if one.name != member])

    def status(self) -> PeersStatus:
        return PeersStatus(tuple(self.members), self._shown)

    def _new_detector(self) -> PeerDetector:
        return PeerDetector(self.subject.name, self._budgets)

    def _show(self, detector: PeerDetector | None) -> None:
        self._shown = PeerWatch() if detector is None else detector.watch.copy()
