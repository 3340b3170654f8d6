"""Items that share a label, watched together for a rise in their pooled failure rate."""

from collections.abc import Callable, Iterable
from copy import deepcopy
from typing import NamedTuple, Self

from radiowatch.config.schema import Groups
from radiowatch.engine.accounting.states import NEVER
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.alarms.book import AlarmBook, DetectorStatus
from radiowatch.engine.alarms.effects import Taken, is_failure, observed_change, operating_change, time_of
from radiowatch.engine.alarms.kinds import RATE_UP
from radiowatch.engine.alarms.shared_detector import SharedDetector
from radiowatch.engine.composite import Composite
from radiowatch.engine.policy import budget_of
from radiowatch.model.records import Acknowledgement
from radiowatch_stats.changepoint import GroupWatch


class GroupStatus(NamedTuple):
    name: str
    members: tuple[str, ...]
    detector: DetectorStatus | None
    """None for a group of one, which would only repeat its member's alarms."""


class GroupDetector(SharedDetector):
    def __init__(self, subject: SubjectId, settings: Groups) -> None:
        super().__init__()
        budget = budget_of(settings.false_alarms)
        self.watch = GroupWatch(budget=budget, factor=settings.factor, coincidence=settings.coincidence)
        self._book = AlarmBook(subject)
        self._operating = self._observed = 0

    def copy(self) -> Self:
        return deepcopy(self)

    def deadline(self) -> int:
        return NEVER if (time := self.watch.deadline) is None else time

    def _fold(self, taken: Taken, pause: Callable[[], None]) -> None:
        in_order = taken.effects
        was_observed, failures = self._observed > 0, 0
        for count, effect in enumerate(in_order, 1):
            self._operating += operating_change(effect)
            self._observed += observed_change(effect)
            failures += (
                is_failure(effect) and observed_change(effect) <= 0
            )  # not one that opens an observation
            if count == len(in_order) or time_of(in_order[count]) > time_of(effect):
                self._take(time_of(effect), failures, was_observed)
                self._took(time_of(effect), pause)
                was_observed, failures = self._observed > 0, 0

    def _take(self, time: int, failures: int, was_observed: bool) -> None:
        watch, book = self.watch, self._book
        if watch.alarmed:
            self._elapse(time)
        if verdicts := watch.update(time, failures, self._operating):
            book.follow(RATE_UP, watch, verdicts)
        if not self._observed:
            book.close_all(time, "decommissioned")
        elif not was_observed:
            book.resume(RATE_UP, watch, time)
        elif failures:
            book.renew(RATE_UP, time)

    def _elapse(self, until: int) -> None:
        while (time := self.deadline()) <= until:
            self._book.follow(RATE_UP, self.watch, self.watch.quiet(time))
            self.sealed = max(self.sealed, time)

    def _acknowledge(self, acknowledgement: Acknowledgement) -> None:
        self._book.acknowledge(acknowledgement, self.watch)

    def _books(self) -> Iterable[AlarmBook]:
        return [self._book]


class Group(Composite[GroupDetector]):
    def __init__(self, subject: SubjectId, settings: Groups) -> None:
        super().__init__(subject)
        self._group, self._settings = subject, settings
        self._detector_status: DetectorStatus | None = None

    def status(self) -> GroupStatus:
        return GroupStatus(self.subject.name, tuple(self.members), self._detector_status)

    def _new_detector(self) -> GroupDetector:
        return GroupDetector(self._group, self._settings)

    def _show(self, detector: GroupDetector | None) -> None:
        self._detector_status = None if detector is None else DetectorStatus.of(detector.watch)
