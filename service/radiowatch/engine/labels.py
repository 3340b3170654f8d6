"""An item's labels: for each name, the latest value by event time."""

import sys
from collections.abc import Iterable
from typing import NamedTuple

from radiowatch.model import input_limits
from radiowatch.model.records import Event

_NAMES_REMEMBERED = 1000
"""A removed label is remembered, so that a late event cannot bring it back. It takes no other's place."""


class _Dated(NamedTuple):
    time: int
    value: str


class Labels:
    __slots__ = ("_latest", "current")

    def __init__(self) -> None:
        self._latest: dict[str, _Dated] = {}
        self.current: dict[str, str] = {}
        """Sorted by name. A new dict takes its place at each change."""

    @classmethod
    def of(cls, events: Iterable[Event]) -> "Labels":
        labels = cls()
        for event in events:
            if event.labels:
                labels.take(event.time, event.labels)
        return labels

    def take(self, time: int, labels: dict[str, str]) -> bool:
        """Returns whether `current` changed. An empty value removes a label; a tie goes to the greater."""
        changed = False
        for name, value in labels.items():
            known, given = self._latest.get(name), _Dated(time, sys.intern(value))
            if known is None or given > known:
                self._latest[sys.intern(name)] = given
                changed = changed or known is None or known.value != value
        if changed:
            self._latest = dict(sorted(self._latest.items())[:_NAMES_REMEMBERED])
            standing = [(name, dated.value) for name, dated in self._latest.items() if dated.value]
            self.current = dict(standing[: input_limits.LABELS])
        return changed
