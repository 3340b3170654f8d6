"""An item's labels: for each name, the latest value by event time."""

import sys

from radiowatch.model import input_limits


class Labels:
    __slots__ = ("_latest", "current")

    def __init__(self) -> None:
        self._latest: dict[str, tuple[int, str]] = {}
        self.current: dict[str, str] = {}
        """Sorted by name. A new dict takes its place at each change."""

    def take(self, time: int, labels: dict[str, str]) -> bool:
        """Returns whether `current` changed. An empty value removes a label; a tie goes to the greater."""
        changed = False
        for name, value in labels.items():
            known = self._latest.get(name)
            if known is None or (time, value) > known:
                self._latest[sys.intern(name)] = time, sys.intern(value)
                changed = changed or known is None or known[1] != value
        if changed:
            self._latest = dict(sorted(self._latest.items())[: input_limits.LABELS])
            self.current = {name: value for name, (_, value) in self._latest.items() if value}
        return changed
