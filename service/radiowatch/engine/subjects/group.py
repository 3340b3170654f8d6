"""Items that share a label, watched together for a rise in their pooled failure rate."""

from collections.abc import Mapping
from copy import deepcopy
from typing import ClassVar, NamedTuple

from mypy_extensions import mypyc_attr

from radiowatch.config.schema import Groups
from radiowatch.engine.accounting.states import EXTERNAL, FAILURE, LONG_AGO, NEVER, UNOBSERVED, UP, Transition
from radiowatch.engine.alarms.alarm import Alarm, SubjectId
from radiowatch.engine.alarms.book import AlarmBook, DetectorStatus
from radiowatch.engine.alarms.kinds import RATE_UP
from radiowatch.engine.policy import budget_of
from radiowatch.engine.subjects.inputs import Input
from radiowatch.model.records import Acknowledgement
from radiowatch_stats.changepoint import GroupWatch


class GroupStatus(NamedTuple):
    name: str
    members: tuple[str, ...]
    detector: DetectorStatus | None
    """None for a group of one."""


@mypyc_attr(serializable=True)
class Group:
    is_detector: ClassVar[bool] = True

    def __init__(self, subject: SubjectId, settings: Groups) -> None:
        budget = budget_of(settings.false_alarms)
        self._watch = GroupWatch(budget=budget, factor=settings.factor, coincidence=settings.coincidence)
        self._alarms = AlarmBook(subject)
        self._operating = self._observed = 0  # counts of members

    def take(self, time: int, transitions: list[tuple[Input, Transition]]) -> None:
        watch, alarms, was_observed, failures = self._watch, self._alarms, self._observed > 0, 0
        for _, one in transitions:
            self._operating += (one.after is UP) - (one.before is UP)
            self._observed += (one.before is UNOBSERVED) - (one.after is UNOBSERVED)
            failures += one.fault is FAILURE and one.blame is not EXTERNAL and one.before is not UNOBSERVED
        if watch.alarmed:
            self.elapse(time)
        if verdicts := watch.update(time, failures, self._operating):
            alarms.follow(RATE_UP, watch, verdicts)
        if not self._observed:
            alarms.close_all(time, "decommissioned")
        elif not was_observed:
            alarms.resume(RATE_UP, watch, time)
        elif failures:
            alarms.renew(RATE_UP, time)

    def elapse(self, until: int) -> int:
        concluded = LONG_AGO
        while (time := self.deadline()) <= until:
            self._alarms.follow(RATE_UP, self._watch, self._watch.quiet(time))
            concluded = time
        return concluded

    def deadline(self) -> int:
        return NEVER if (time := self._watch.deadline) is None else time

    def acknowledge(self, acknowledgement: Acknowledgement) -> None:
        if acknowledgement.scope == "group":
            self._alarms.acknowledge(acknowledgement, self._watch)

    def status(self, inputs: Mapping[str, Input], now: int) -> GroupStatus:
        detector = DetectorStatus.of(self._watch) if len(inputs) > 1 else None
        return GroupStatus(self._alarms.subject.name, tuple(inputs), detector)

    def take_alarms(self) -> list[Alarm]:
        return self._alarms.take_changed()

    def copy(self) -> Group:
        return deepcopy(self)
