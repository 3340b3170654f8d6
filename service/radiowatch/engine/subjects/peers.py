"""Like items, each watched for failing more often than the others."""

from collections.abc import Mapping
from copy import copy
from typing import ClassVar, NamedTuple

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import LONG_AGO, NEVER, UNOBSERVED, UP, Transition
from radiowatch.engine.alarms.alarm import Alarm, AmongPeers, SubjectId
from radiowatch.engine.alarms.book import AlarmBook, DetectorStatus
from radiowatch.engine.alarms.kinds import ABOVE_PEERS
from radiowatch.engine.subjects.inputs import Input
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


@mypyc_attr(serializable=True)
class Peers:
    """Its alarms belong to the items, and so do their acknowledgements and false-alarm budgets."""

    is_detector: ClassVar[bool] = True

    def __init__(self, name: str, coincidence: float) -> None:
        self._name, self._watch = name, PeerWatch(coincidence=coincidence)
        self._books: dict[str, AlarmBook] = {}  # only of the items that have had an alarm

    def take(self, time: int, transitions: list[tuple[Input, Transition]]) -> None:
        for member, transition in transitions:
            self.elapse(time)
            self._take(member.name, member.budget, transition)

    def elapse(self, until: int) -> int:
        concluded = LONG_AGO
        while (due := self._watch.deadline()) is not None and due.at <= until:
            verdicts = self._watch.quiet(due.at, due.item)
            self._books[due.item].follow(ABOVE_PEERS, _ItemWatch(self._watch, due.item), verdicts)
            concluded = max(concluded, due.at)
        return concluded

    def deadline(self) -> int:
        return NEVER if (due := self._watch.deadline()) is None else due.at

    def acknowledge(self, acknowledgement: Acknowledgement) -> None:
        if book := self._books.get(acknowledgement.name):
            book.acknowledge(acknowledgement, _ItemWatch(self._watch, acknowledgement.name))

    def status(self, inputs: Mapping[str, Input], now: int) -> PeersStatus:
        return PeersStatus(tuple(inputs), self._watch.copy())

    def take_alarms(self) -> list[Alarm]:
        return [alarm for book in self._books.values() for alarm in book.take_changed()]

    def copy(self) -> Peers:
        copied = copy(self)
        copied._watch = self._watch.copy()
        copied._books = {item: book.copy() for item, book in self._books.items()}
        return copied

    def _take(self, item: str, budget: Budget, transition: Transition) -> None:
        time, failed, in_service = (
            transition.time,
            transition.is_own_failure,
            transition.after is not UNOBSERVED,
        )
        verdicts = self._watch.update(
            time, item, budget, failed=failed, operating=transition.after is UP, in_service=in_service
        )
        if verdicts and item not in self._books:
            self._books[item] = AlarmBook(SubjectId("item", item))
        if (book := self._books.get(item)) is None:
            return
        for verdict in verdicts:
            peers = self._among_peers(verdict) if isinstance(verdict, RaisedAmongPeers) else None
            book.follow(ABOVE_PEERS, _ItemWatch(self._watch, item), [verdict], peers)
        if not in_service:
            book.close_all(time, "decommissioned")
        elif transition.before is UNOBSERVED:
            book.resume(ABOVE_PEERS, _ItemWatch(self._watch, item), time)
        elif failed:
            book.renew(ABOVE_PEERS, time)

    def _among_peers(self, raised: RaisedAmongPeers) -> AmongPeers:
        seconds = raised.failures * raised.mean_after
        return AmongPeers(self._name, raised.peers, raised.failures, raised.expected_failures, seconds)
