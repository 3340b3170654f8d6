"""Finds the outages around an instant in a log, without reading the rest of it."""

from collections.abc import Iterator
from typing import NamedTuple

from radiowatch.engine.accounting.states import MAINTENANCE, NEVER, REPAIR, Fault, State
from radiowatch.engine.accounting.transition_log import TransitionLog


class Spell(NamedTuple):
    """An unbroken stretch of repair or of maintenance. A fault of no length is a spell of no length."""

    state: State
    start: int
    end: int
    """NEVER while it goes on."""
    fault: Fault | None


def spells_from(log: TransitionLog, time: int) -> Iterator[Spell]:
    """Those that end at `time` or later, in order."""
    for index in range(max(log.count_through(time - 1) - 1, 0), log.count):
        [one] = log.between(index, index + 1)
        if one.fault is not None and one.after is not REPAIR and one.time >= time:
            yield Spell(REPAIR, one.time, one.time, one.fault)
        if one.after is REPAIR or one.after is MAINTENANCE:
            end = log.times[index + 1] if index + 1 < log.count else NEVER
            yield Spell(one.after, one.time, end, one.fault if one.after is REPAIR else None)


def spell_during(log: TransitionLog, first: int, last: int) -> Spell | None:
    """The earliest that touches this time, with both its ends."""
    spell = next(spells_from(log, first), None)
    return spell if spell is not None and spell.start <= last else None
