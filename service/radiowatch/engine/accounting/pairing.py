"""Pairs the starts and ends of one kind of outage: an item's faults, or its maintenance jobs."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from radiowatch.engine.accounting.edges import END, FAULT, JOB, NO_REF, START, WHOLE, Edge, Topic
from radiowatch.model.records import OPEN_ROW_REF, STATUS_REF
from radiowatch.model.times import SECOND

_LOST_AFTER = 86400 * SECOND


class Unended(NamedTuple):
    """An outage that waits for its end."""

    since: int
    cause: str | None
    doubted: bool = False


class Pairing:
    """Knows whether any outage is open. Outages that overlap or touch are one."""

    __slots__ = ("_noticed", "_topic", "_wholes", "lost_ends", "open", "overlaps", "unended", "unmatched")

    def __init__(self, topic: Topic) -> None:
        self._topic = topic
        self.open = False
        self.overlaps = 0
        """Starts that came while an outage was open."""
        self.unmatched = 0
        """Ends that had no start."""
        self.unended: dict[str, Unended] = {}
        """By `ref`."""
        self.lost_ends: Collection[int] = ()
        """The starts, over a day old and not ended, upon which the last instant brought another."""
        self._wholes: dict[tuple[str, str | None], int] = {}  # by ref and cause, the ends that they came with
        self._noticed = False  # a repeated notice is waiting for its own end

    @property
    def has_stated_end(self) -> bool:
        return bool(self._wholes)

    @property
    def causes(self) -> set[str | None]:
        """Of the outages that are open."""
        return {one.cause for one in self.unended.values()} | {cause for _, cause in self._wholes}

    def take(self, time: int, together: Iterable[Edge]) -> bool:
        """Take the edges of the next instant. Returns whether an outage of no length took place."""
        self.lost_ends = ()
        if not (edges := [edge for edge in together if edge.topic is self._topic]):
            return False
        starts: dict[str, str | None] = {}
        ends, wholes = set(), []
        for edge in edges:
            if edge.role is START:  # of two with one ref, the same cause wins in any order
                starts[edge.ref] = max(starts.get(edge.ref) or "", edge.cause or "") or None
            elif edge.role is END:
                ends.add(edge.ref)
            elif edge.role is WHOLE:
                wholes.append(edge)
        was_open = self.open
        # With a start and its end at one instant, an open outage stays open and a closed one closed.
        if ends:
            self._end_all(time, ends.difference(starts), wholes)
        if self.unended and (wholes or starts.keys() - {STATUS_REF}):
            self._find_lost_ends(time)
        for edge in wholes:
            if edge.ref == NO_REF or edge.ref not in ends:
                self._wholes[edge.ref, edge.cause] = max(
                    self._wholes.get((edge.ref, edge.cause), time), edge.end
                )
        if self._wholes:
            self._wholes = {key: end for key, end in self._wholes.items() if end > time}
        if starts:
            self._start_all(time, {ref: starts[ref] for ref in starts.keys() - ends}, bool(wholes))
        self.open = bool(self._wholes or self.unended)
        self._noticed &= self.open
        began = bool(wholes or starts)
        self.overlaps += began and was_open and STATUS_REF not in starts
        return began and not was_open and not self.open

    def abandon(self) -> None:
        """End everything, as when the item is decommissioned."""
        self.unended, self._wholes, self._noticed, self.open = {}, {}, False, False

    def _find_lost_ends(self, time: int) -> None:
        lost = {
            ref: one._replace(doubted=True)
            for ref, one in self.unended.items()
            if ref != STATUS_REF and not one.doubted and time - one.since > _LOST_AFTER
        }
        self.unended |= lost
        self.lost_ends = sorted({one.since for one in lost.values()})

    def _start_all(self, time: int, starts: Mapping[str, str | None], whole: bool) -> None:
        already_out = bool(self._wholes or self.unended)
        for ref, cause in starts.items():
            if ref in self.unended or (ref == OPEN_ROW_REF and whole):  # a repeat, or a row now completed
                continue
            if ref == NO_REF and already_out:
                self._noticed = True
            else:
                self.unended[ref] = Unended(time, cause)

    def _end_all(self, time: int, refs: Collection[str], beginning: Collection[Edge]) -> None:
        # Named ends go first, so that an unnamed one cannot take their outages from them.
        for ref in sorted(refs, key=lambda ref: (ref == NO_REF, ref == STATUS_REF)):
            if ref == (NO_REF if self._topic is JOB else STATUS_REF):
                found = self._end_everything() or ref == STATUS_REF
            elif ref == NO_REF:
                found = self._end_unnamed() or time in (
                    *self._wholes.values(),
                    *(one.end for one in beginning),
                )
            else:
                found = self._end_named(ref) or ref == STATUS_REF or any(one.ref == ref for one in beginning)
            self.unmatched += not found

    def _end_everything(self) -> bool:
        """The work is over, or a status says up. A fault that came with its own end stays."""
        was_open, wholes = self.open, self._wholes if self._topic is FAULT else {}
        self.unended, self._wholes, self._noticed = {}, wholes, False
        return was_open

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
        others = {key: end for key, end in self._wholes.items() if key[0] != ref}
        shortened, self._wholes = len(others) < len(self._wholes), others
        return self.unended.pop(ref, None) is not None or shortened
