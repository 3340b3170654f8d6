"""Watches for maintenance that goes on too long."""

from typing import Final

from radiowatch.engine.accounting.states import MAINTENANCE, NEVER, Transition
from radiowatch.engine.alarms.kinds import OVERDUE_FIGURES, Kind, defined
from radiowatch.engine.watchers.watcher import Watcher

MAINTENANCE_OVERDUE: Final = defined(
    Kind(
        "maintenance_overdue",
        "Maintenance overdue",
        urgency=100,
        advice="Ask whether the work is still going on. If it is done, put the item back in service.",
        figures=OVERDUE_FIGURES,
    )
)


class Maintenance(Watcher):
    def take(self, transition: Transition) -> None:
        if transition.leaves(MAINTENANCE):
            self.alarms.close(MAINTENANCE_OVERDUE, transition.time)

    def elapse(self, until: int) -> None:
        if (time := self.deadline(until)) <= until:
            began, allowed = self.timeline.ledger.latest.time, self.policy.settings.maintenance.overdue_after
            self.alarms.open(MAINTENANCE_OVERDUE, "threshold", time, began, threshold=allowed)
            self.timeline.seal(time)

    def deadline(self, now: int) -> int:
        if self.timeline.state is not MAINTENANCE or self.alarms.is_open(MAINTENANCE_OVERDUE):
            return NEVER
        allowed = self.policy.accounting.job_overdue_after
        return NEVER if allowed is None else self.timeline.ledger.latest.time + allowed + 1
