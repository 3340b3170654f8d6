"""An item's readings that have yet to be folded."""

from operator import attrgetter

from radiowatch.engine.accounting.states import LONG_AGO, NEVER
from radiowatch.model.records import Event


class Readings:
    """Parameters do not bear on one another, so each need be in order only by itself."""

    def __init__(self, events: list[Event]) -> None:
        self._pending: list[Event] = []  # the latest first
        self._last: dict[str, int] = {}  # by parameter, folded or not
        self.next_time = NEVER
        self.push(events)

    def can_take(self, event: Event) -> bool:
        """A new name must be later than all, since the first to come get the places."""
        last = self._last
        return all(
            event.time > (last[name] if name in last else max(last.values(), default=LONG_AGO))
            for name in event.values or ()
        )

    def push(self, events: list[Event]) -> None:
        self._pending += events
        self._pending.sort(key=attrgetter("time"), reverse=True)
        self.next_time = self._pending[-1].time if self._pending else NEVER
        for event in sorted(events, key=attrgetter("time")):
            self._last.update(dict.fromkeys(event.values or (), event.time))

    def take_instant(self) -> list[tuple[str, float]]:
        """In one order however they came. What was sent twice counts once."""
        pending, values = self._pending, set[tuple[str, float]]()
        while pending and pending[-1].time == self.next_time:
            values.update((pending.pop().values or {}).items())
        self.next_time = pending[-1].time if pending else NEVER
        return sorted(values)
