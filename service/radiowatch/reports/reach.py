"""How far the record itself shows that it reaches. A store cannot tell a quiet month from a missing log."""

from collections.abc import Iterable

from radiowatch.model.records import Event, is_stated_work
from radiowatch.reports.period import Period
from radiowatch.state.past import last_time_by


class Reach:
    def __init__(self, period: Period, now: int) -> None:
        self._period, self._now = period, now
        self.latest: int | None = None
        self.is_in_period = False

    def take(self, events: Iterable[Event]) -> None:
        """Work may have been planned long before, and labels tell nothing of outages, so neither counts."""
        for event in events:
            if event.event != "relabel" and not is_stated_work(event):
                last = last_time_by(self._now, event)
                self.latest = last if self.latest is None else max(self.latest, last)
                self.is_in_period = self.is_in_period or self._period.touches(event.time, last)
