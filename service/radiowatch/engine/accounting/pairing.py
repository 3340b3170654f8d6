"""Pairs the starts and ends of one kind of outage: an item's faults, or its maintenance jobs."""

from collections.abc import Collection, Iterable

from radiowatch.engine.accounting.edges import END, NO_REF, START, WHOLE, Edge, Topic
from radiowatch.engine.accounting.states import LONG_AGO
from radiowatch.model.records import OPEN_ROW_REF, STATUS_REF


class Pairing:
    """Knows whether any outage is open. Outages that overlap or touch are one."""

    __slots__ = ("_noticed", "_refs", "_topic", "_until", "open", "overlaps", "unmatched")

    def __init__(self, topic: Topic) -> None:
        self._topic = topic
        self.open = False
        self.overlaps = 0
        """Starts that came while an outage was open."""
        self.unmatched = 0
        """Ends that had no start."""
        self._refs: set[str] = set()  # the outages that wait for their end
        self._until = LONG_AGO  # the last end among outages that came whole
        self._noticed = False  # a repeated notice is waiting for its own end

    def take(self, time: int, together: Iterable[Edge]) -> bool:
        """Take the edges of the next instant. Returns whether an outage of no length took place."""
        starts, ends, whole, concerned = [], [], False, False
        for edge in together:
            if edge.topic is self._topic:
                concerned = True
                if edge.role is START:
                    starts.append(edge.ref)
                elif edge.role is END:
                    ends.append(edge.ref)
                elif edge.role is WHOLE:
                    whole, self._until = True, max(self._until, edge.end)
        if not concerned:
            return False
        was_open = self.open
        # With a start and its end at one instant, an open outage stays open and a closed one closed.
        if ends:
            self._end_all(time, set(ends).difference(starts))
        if starts:
            self._start_all(time, set(starts).difference(ends), whole)
        self.open = self._is_open(time)
        self._noticed &= self.open
        began = whole or bool(starts)
        self.overlaps += began and was_open and STATUS_REF not in starts
        return began and not was_open and not self.open

    def abandon(self, time: int) -> None:
        """End everything, as when the item is decommissioned."""
        self._refs, self._noticed, self.open = set(), False, False
        self._until = min(self._until, time)

    def _is_open(self, time: int) -> bool:
        return self._until > time or bool(self._refs)

    def _start_all(self, time: int, refs: Collection[str], whole: bool) -> None:
        already_out = self._is_open(time)
        for ref in refs:
            if ref in self._refs or (ref == OPEN_ROW_REF and whole):  # a repeat, or a row now completed
                continue
            if ref == NO_REF and already_out:
                self._noticed = True
            else:
                self._refs.add(ref)

    def _end_all(self, time: int, refs: Collection[str]) -> None:
        # Named ends go first, so that an unnamed one cannot take their outages from them.
        for ref in sorted(refs, reverse=True):
            if ref in self._refs:
                self._refs.remove(ref)
            elif ref == NO_REF and self._noticed:
                self._noticed = False
            elif ref == NO_REF and self._refs:
                self._refs.clear()  # back in service, whichever outages were named
            elif ref != STATUS_REF and not (ref == NO_REF and self._until == time):
                self.unmatched += 1
