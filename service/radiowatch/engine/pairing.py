"""Pairs the starts and ends of one kind of outage: an item's faults, or its maintenance jobs."""

from collections.abc import Collection

from radiowatch.model.records import OPEN_ROW_REF, STATUS_REF
from radiowatch.model.times import EARLIEST

NO_REF = ""


class Pairing:
    """Knows whether any outage is open. Instants must be given in time order, each once."""

    __slots__ = ("_noticed", "_open", "_until", "active", "overlaps", "unmatched")

    def __init__(self) -> None:
        self.active = False
        self.overlaps = 0
        """Starts that came while an outage was open."""
        self.unmatched = 0
        """Ends that had no start."""
        self._open: set[str] = set()
        self._until = EARLIEST - 1  # the last end among outages that came whole
        self._noticed = False  # a repeated notice is waiting for its own end

    def step(self, time: int, starts: Collection[str], ends: Collection[str], until: int | None) -> bool:
        """Take the refs that start and end now, and the last end of the whole outages that start now.

        Returns whether an outage of zero length took place.
        """
        was_active = self.active
        if until is not None:
            self._until = max(self._until, until)
        for ref in ends:
            if ref not in starts:
                self._end(time, ref)
        covered = self._until > time or bool(self._open)
        for ref in starts:
            # With its end at the same instant, an open outage stays open and a closed one stays closed.
            if ref in ends or ref in self._open or (ref == OPEN_ROW_REF and until is not None):
                continue
            if ref == NO_REF and covered:
                self._noticed = True
            else:
                self._open.add(ref)
        self.active = self._until > time or bool(self._open)
        if not self.active:
            self._noticed = False
        if until is None and not starts:
            return False
        if was_active and STATUS_REF not in starts:
            self.overlaps += 1
        return not was_active and not self.active

    def abandon(self, time: int) -> None:
        """End everything, as when the item is taken out of service for good."""
        self._open, self._noticed, self.active = set(), False, False
        self._until = min(self._until, time)

    def _end(self, time: int, ref: str) -> None:
        if ref in self._open:
            self._open.remove(ref)
        elif ref == NO_REF and self._noticed:
            self._noticed = False
        elif ref == NO_REF and self._open:
            self._open.clear()  # back in service, whichever faults were named
        elif ref != STATUS_REF and not (ref == NO_REF and self._until == time):
            self.unmatched += 1
