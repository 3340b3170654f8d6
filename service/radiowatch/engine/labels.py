"""An item's labels: for each name, the latest value by event time."""

import sys
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch.model import input_limits
from radiowatch.model.records import Event

_NAMES_REMEMBERED: Final = 1000
"""A removed label is remembered, so that a late event cannot bring it back. It takes no other's place."""


@mypyc_attr(serializable=True, acyclic=True)
class _Dated:
    def __init__(self, time: int, value: str) -> None:
        self.time, self.value = time, value


@mypyc_attr(serializable=True, acyclic=True)
class Labels:
    def __init__(self) -> None:
        self._latest: dict[str, _Dated] = {}
        self.current: dict[str, str] = {}
        """Sorted by name. A new dict takes its place at each change."""

    @classmethod
    def of(cls, events: list[Event]) -> Labels:
        labels = cls()
        for event in events:
            if given := event.labels:
                labels.take(event.time, given)
        return labels

    def take(self, time: int, labels: dict[str, str]) -> bool:
        """Returns whether `current` changed. An empty value removes a label; a tie goes to the greater."""
        changed = False
        for name, value in labels.items():
            known = self._latest.get(name)
            if known is not None and known.value == value:
                known.time = max(known.time, time)
            elif known is None or time > known.time or (time == known.time and value > known.value):
                self._latest[sys.intern(name)] = _Dated(time, sys.intern(value))
                changed = True
        if changed:
            self._latest = dict(sorted(self._latest.items())[:_NAMES_REMEMBERED])
            present = [(name, dated.value) for name, dated in self._latest.items() if dated.value]
            self.current = dict(present[: input_limits.LABELS])
        return changed
