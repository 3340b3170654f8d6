"""For files that count operating time and not dates: where each item's observation begins and ends."""

from radiowatch.model.records import Event, Received
from radiowatch.model.validation import check_instant, checked


class ItemClocks:
    def __init__(self, origin: int) -> None:
        self._origin = origin
        self._elapsed_to: dict[str, int] = {}
        self._last: dict[str, tuple[int, str]] = {}
        self._retired: set[str] = set()

    def after(self, item: str, interval: int) -> int:
        """Run the item's clock on, and return its time."""
        time = check_instant(self._elapsed_to.get(item, self._origin) + interval, "the sum of the times")
        self._elapsed_to[item] = time
        return time

    def observe(self, event: Event, where: str) -> list[Event]:
        """The event, after a `commission` at the origin if it is the item's first."""
        item, time = event.item, event.time if event.end is None else event.end
        is_first = item not in self._last
        self._elapsed_to[item] = time
        self._last[item] = max(self._last.get(item, (time, where)), (time, where))
        if event.event == "decommission":
            self._retired.add(item)
        if is_first and event.event != "commission":
            return [checked(Event(item, "commission", self._origin)), event]
        return [event]

    def early_ends(self) -> list[Received]:
        """A `decommission` for each record that stops before the longest, lest the rest count as up time."""
        longest = max((time for time, _ in self._last.values()), default=self._origin)
        return [
            Received(where, Event(item, "decommission", time))
            for item, (time, where) in self._last.items()
            if time < longest and item not in self._retired
        ]
