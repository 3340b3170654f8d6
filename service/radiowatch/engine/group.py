"""Items that share a label, watched together on their pooled operating time.

Members' changes seldom arrive in time order, and replaying every member of a large group takes seconds. So a
large group keeps its base pool some way in the past, with the changes since, and reads from a copy. A late
change then costs only a new copy.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from copy import deepcopy
from itertools import chain

from radiowatch.config.schema import Groups
from radiowatch.engine.alarms import Alarm, Outbox, Rederived
from radiowatch.engine.pool import Pool, first_after, packed, time_of
from radiowatch.engine.timeline import NEVER, Change
from radiowatch.model.records import Acknowledgement
from radiowatch_stats.changepoint import GroupWatch

_LARGE = 16
# Changes for each member: those that a large group keeps out of its base, and the most that any group holds.
_KEPT, _MOST = 8, 128


class Group:
    """A group of one has no watch: it would only repeat its member's alarms."""

    def __init__(self, name: str, settings: Groups, outbox: Outbox) -> None:
        self.name, self._settings, self._outbox = name, settings, outbox
        self.members: dict[str, array[int]] = {}
        """Each with its packed changes that the base has yet to fold."""
        self.stale = False
        """It has missed a change, and another must be built from the members' histories."""
        self._held = 0
        self._acknowledgements: Sequence[Acknowledgement] = ()
        self._base: Pool | None = None
        self._live: Pool | None = None
        self._news = array("q")  # the changes that `_live` has yet to fold
        self._shown: Pool | None = None  # the pool whose alarms the outbox has had

    @property
    def watch(self) -> GroupWatch | None:
        return None if self._shown is None else self._shown.watch

    def admit(self, member: str) -> None:
        self.members[member] = array("q")

    def notice(self, change: Change) -> None:
        if self._reopen(change.time):
            code = packed(change)
            self.members[change.item].append(code)
            if self._live is not None:
                self._news.append(code)
            self._held += 1

    def revise(self, member: str, since: int, changes: Iterable[Change]) -> None:
        """The member was built again, and its history is as it was before `since`."""
        held = self.members[member]
        kept = bisect_left(held, first_after(since - 1))
        revised = array("q", (packed(change) for change in changes if change.time >= since))
        if (revised or kept < len(held) or since <= self._sealed) and self._reopen(since):
            self._held += len(revised) - (len(held) - kept)
            held[kept:] = revised
            self._live = None

    def set_acknowledgements(self, acknowledgements: Sequence[Acknowledgement]) -> None:
        """All of the group's, in time order."""
        for acknowledgement in set(acknowledgements) - set(self._acknowledgements):
            self._reopen(acknowledgement.time)
        self._acknowledgements = acknowledgements

    def make_room(self) -> None:
        """If too many changes are held, fold the older half."""
        if self._held > _MOST * len(self.members) and not self.stale:
            self._fold_base(time_of(self._all_held()[self._held // 2]))
            self._live = self._shown = None

    def advance(self, now: int) -> None:
        """Every member must have been folded up to `now`."""
        if len(self.members) < 2:
            self.make_room()
            return
        if len(self.members) < _LARGE:
            self._show(self._base_pool(), self._fold_base(now))
            return
        if self._held > 2 * _KEPT * len(self.members):
            self._fold_base(min(time_of(self._all_held()[-_KEPT * len(self.members)]), now))
        if self._live is None:
            self._live, self._news = deepcopy(self._base_pool()), array("q", self._all_held())
        news = sorted(self._news)
        due = bisect_left(news, first_after(now))
        self._news = array("q", news[due:])
        self._show(self._live, self._live.fold(news[:due], self._acknowledgements, now))

    @property
    def _sealed(self) -> int:
        return NEVER if self._base is None else self._base.sealed

    def _reopen(self, time: int) -> bool:
        """Prepare for something new at `time`. Returns False if it is too late for that."""
        if self._base is not None and time <= self._base.sealed:
            self.stale = True
        elif self._live is not None and time <= self._live.sealed:
            self._live = None
        return not self.stale

    def _base_pool(self) -> Pool:
        self._base = self._base or Pool(self.name, self._settings)
        return self._base

    def _all_held(self) -> list[int]:
        return sorted(chain.from_iterable(self.members.values()))

    def _fold_base(self, until: int) -> list[Alarm]:
        due: list[int] = []
        if self._held:
            for held in self.members.values():
                count = bisect_left(held, first_after(until))
                due += held[:count]
                del held[:count]
        self._held -= len(due)
        return self._base_pool().fold(sorted(due), self._acknowledgements, until)

    def _show(self, pool: Pool, changed: list[Alarm]) -> None:
        self._outbox += (
            changed if pool is self._shown else [Rederived("group", self.name), *pool.alarms.values()]
        )
        self._shown = pool
