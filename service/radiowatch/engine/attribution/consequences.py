"""The faults that follow from an outage of something that the item depends on."""

from collections.abc import Mapping
from heapq import merge
from operator import attrgetter

from radiowatch.config.facilities import Member
from radiowatch.engine.accounting.excuses import Excuse, Excuses
from radiowatch.engine.accounting.spells import spell_during, spells_from
from radiowatch.engine.accounting.states import NEVER
from radiowatch.engine.accounting.transition_log import TransitionLog


def consequences(
    faults: list[int], needed: Mapping[Member, TransitionLog], lead: int, recovery: int
) -> Excuses:
    """Of several outages that would explain a fault, the one that began first is its cause."""
    excuses = {}
    for time in faults:
        spells = [(spell_during(log, time, time + lead), member) for member, log in needed.items()]
        if causes := [(spell.start, member) for spell, member in spells if spell is not None]:
            since, cause = min(causes)
            excuses[time] = Excuse(*cause, since, _own_from(time, needed, recovery))
    return excuses


def _own_from(time: int, needed: Mapping[Member, TransitionLog], recovery: int) -> int:
    """When all that it needs has been back for `recovery`."""
    spells = merge(*(spells_from(log, time) for log in needed.values()), key=attrgetter("start"))
    end = next(spells).end
    for spell in spells:
        if spell.start > end + recovery:
            break
        end = max(end, spell.end)
    return min(max(end + recovery, time + 1), NEVER)
