"""Pairs the starts and ends of one kind of outage: an item's faults, or its maintenance jobs."""

from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.edges import END, JOB, NO_REF, START, WHOLE, Edge, Topic
from radiowatch.model.records import OPEN_ROW_REF, STATUS_REF
from radiowatch.model.times import SECOND

_LOST_AFTER: Final = 86400 * SECOND


@mypyc_attr(serializable=True, acyclic=True)
class Unended:
    """An outage that waits for its end."""

    def __init__(self, since: int, cause: str | None) -> None:
        self.since, self.cause, self.doubted = since, cause, False


@mypyc_attr(serializable=True, acyclic=True)
class Pairing:
    """Knows whether any outage is open. Outages that overlap or touch are one."""

    def __init__(self, topic: Topic) -> None:
        self._topic = topic
        self.open = False
        self.overlaps = 0
        """Starts that came while an outage was open."""
        self.unmatched = 0
        """Ends that had no start."""
        self.unended: dict[str, Unended] = {}
        """By `ref`."""
        self.lost_ends: tuple[int, ...] = ()
        """The starts, over a day old and not ended, upon which the last instant brought another."""
        self._wholes: list[
            Edge
        ] = []  # open, with the ends that they came with: the longest for each ref and cause
        self._noticed = False  # a repeated notice is waiting for its own end

    @property
    def has_stated_end(self) -> bool:
        return bool(self._wholes)

    @property
    def causes(self) -> set[str | None]:
        """Of the outages that are open."""
        return {one.cause for one in self.unended.values()} | {one.cause for one in self._wholes}

    def take(self, time: int, together: list[Edge]) -> bool:
        """Take the edges of the next instant. Returns whether an outage of no length took place."""
        self.lost_ends = ()
        if not any(edge.topic is self._topic for edge in together):
            return False
        starts: dict[str, str | None] = {}
        ends: set[str] = set()
        wholes: list[Edge] = []
        for edge in together:
            if edge.topic is not self._topic:
                continue
            if edge.role is START:  # of two with one ref, the same cause wins in any order
                starts[edge.ref] = max(starts.get(edge.ref) or "", edge.cause or "") or None
            elif edge.role is END:
                ends.add(edge.ref)
            elif edge.role is WHOLE:
                wholes.append(edge)
        was_open = self.open
        # With a start and its end at one instant, an open outage stays open and a closed one closed.
        if ends:
            self._end_all(time, [ref for ref in ends if ref not in starts], wholes)
        if self.unended and (wholes or any(ref != STATUS_REF for ref in starts)):
            self._find_lost_ends(time)
        for edge in wholes:
            if edge.ref == NO_REF or edge.ref not in ends:
                self._start_whole(edge)
        if self._wholes:
            self._wholes = [one for one in self._wholes if one.end > time]
        if starts:
            self._start_all(time, starts, ends, bool(wholes))
        self.open = bool(self._wholes) or bool(self.unended)
        self._noticed &= self.open
        began = bool(wholes) or bool(starts)
        self.overlaps += began and was_open and STATUS_REF not in starts
        return began and not was_open and not self.open

    def abandon(self) -> None:
        """End everything, as when the item is decommissioned."""
        self.unended, self._wholes, self._noticed, self.open = {}, [], False, False

    def _find_lost_ends(self, time: int) -> None:
        lost = set()
        for ref, one in self.unended.items():
            if ref != STATUS_REF and not one.doubted and time - one.since > _LOST_AFTER:
                one.doubted = True
                lost.add(one.since)
        self.lost_ends = tuple(sorted(lost))

    def _start_whole(self, edge: Edge) -> None:
        for index, known in enumerate(self._wholes):
            if known.ref == edge.ref and known.cause == edge.cause:
                self._wholes[index] = edge if edge.end > known.end else known
                return
        self._wholes.append(edge)

    def _start_all(self, time: int, starts: dict[str, str | None], ended: set[str], whole: bool) -> None:
        already_out = bool(self._wholes) or bool(self.unended)
        for ref, cause in starts.items():
            is_completed_row = whole and ref == OPEN_ROW_REF
            if ref in ended or ref in self.unended or is_completed_row:
                continue
            if ref == NO_REF and already_out:
                self._noticed = True
            else:
                self.unended[ref] = Unended(time, cause)

    def _end_all(self, time: int, refs: list[str], beginning: list[Edge]) -> None:
        if len(refs) > 1:  # named ends go first, so that an unnamed one cannot take their outages from them
            refs.sort(key=_named_first)
        for ref in refs:
            if ref == (NO_REF if self._topic is JOB else STATUS_REF):
                found = self._end_everything() or ref == STATUS_REF
            elif ref == NO_REF:
                found = self._end_unnamed() or any(one.end == time for one in self._wholes + beginning)
            else:
                found = self._end_named(ref) or ref == STATUS_REF or any(one.ref == ref for one in beginning)
            self.unmatched += not found

    def _end_everything(self) -> bool:
        """The work is over, or a status says up. A fault that came with its own end stays."""
        if self._topic is JOB:
            self._wholes = []
        self.unended, self._noticed = {}, False
        return self.open

    def _end_unnamed(self) -> bool:
        if NO_REF in self.unended:
            del self.unended[NO_REF]
        elif self._noticed:
            self._noticed = False
        elif self.unended:
            self.unended = {}  # back in service, whichever outages were named
        else:
            return False
        return True

    def _end_named(self, ref: str) -> bool:
        """It also shortens an outage that came with its own end."""
        others = [one for one in self._wholes if one.ref != ref]
        shortened, self._wholes = len(others) < len(self._wholes), others
        return self.unended.pop(ref, None) is not None or shortened


def _named_first(ref: str) -> tuple[bool, bool]:
    return ref == NO_REF, ref == STATUS_REF
