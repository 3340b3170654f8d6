"""A facility's members at one instant: who they are, their states, and how many are needed."""

from collections import Counter
from collections.abc import Mapping

from radiowatch.config.facilities import Makeup, Member
from radiowatch.engine.accounting.states import LONG_AGO, NEVER, REPAIR, UNOBSERVED, State


class Membership:
    """A needed member that is taken out while in repair still counts as in repair.

    Otherwise the facility would have too few members in commission, and its outage would count nowhere.
    """

    def __init__(self, makeup: Makeup) -> None:
        self._makeup = makeup
        self._dates = makeup.dates[::-1]
        self._last_arrival = max((term.start for term in makeup.terms), default=LONG_AGO)
        self.members = makeup.members_at(LONG_AGO)
        self.taken_out: list[Member] = []
        """Those that are awaited back, or whose replacement is."""

    @property
    def next_date(self) -> int:
        return self._dates[-1] if self._dates else NEVER

    @property
    def places(self) -> int:
        return len({*self.members, *self.taken_out}) if self.taken_out else len(self.members)

    @property
    def needed(self) -> int:
        return self._makeup.settings.quorum(self.places)

    def follow(self, time: int, states: Mapping[Member, State], were_faulty: set[Member]) -> None:
        """`were_faulty` were in repair up to `time`, or failed as they left service."""
        out = self.taken_out + [m for m in self.members if m in were_faulty and states[m] is UNOBSERVED]
        if time == self.next_date:
            self._dates.pop()
            before, self.members = self.members, self._makeup.members_at(time)
            out += [m for m in before if m not in self.members and m in were_faulty and states[m] is REPAIR]
            arrivals = [m for m in self.members if m not in before]
            if arrivals or time >= self._last_arrival:
                staying = [m for m in out if m in self.members]
                out = staying + arrivals if staying != out else staying  # they may await their commission
        self.taken_out = [m for m in dict.fromkeys(out) if m not in self.members or states[m] is UNOBSERVED]
        if sum(states[member] is not UNOBSERVED for member in self.members) >= self.needed:
            self.taken_out = []

    def count(self, states: Mapping[Member, State]) -> Counter[State]:
        counts = Counter(states[member] for member in self.members if member not in self.taken_out)
        counts[REPAIR] += len(self.taken_out)
        return counts
