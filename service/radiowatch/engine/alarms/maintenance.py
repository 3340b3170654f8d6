"""Watches for maintenance that goes on too long."""

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import MAINTENANCE, NEVER
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import MAINTENANCE_OVERDUE
from radiowatch.model.times import micros


@mypyc_attr(serializable=True, acyclic=True)
class Maintenance:
    __slots__ = ("_alarms", "_allowed", "_timeline")

    def __init__(self, allowed_seconds: float | None, timeline: Timeline, alarms: AlarmBook) -> None:
        self._allowed, self._timeline, self._alarms = allowed_seconds, timeline, alarms

    def deadline(self) -> int:
        if self._timeline.state is not MAINTENANCE or self._alarms.is_open(MAINTENANCE_OVERDUE):
            return NEVER
        return (
            NEVER if self._allowed is None else self._timeline.ledger.latest.time + micros(self._allowed) + 1
        )

    def elapse(self, until: int) -> None:
        if (time := self.deadline()) <= until:
            began = self._timeline.ledger.latest.time
            self._alarms.open(MAINTENANCE_OVERDUE, "threshold", time, began, threshold=self._allowed)
            self._timeline.seal(time)
