"""The latest times between failures of a set of like items. Instants and lengths are microseconds."""

from copy import copy
from typing import Final

from mypy_extensions import mypyc_attr

KEPT: Final = 512
"""Times are dropped in the order in which they began, finished or not, so that what is left has no bias."""

# An item may hold so many times, and twice as many more as the others do on average.
_FREE_TIMES: Final = 12


@mypyc_attr(serializable=True, acyclic=True)
class Time:
    """It never changes. While it runs, `length` is what it would have been at the instant 0."""

    __slots__ = ("began", "finished", "length", "owner", "running", "ticket")

    def __init__(
        self, ticket: int, owner: int, began: int, length: int, running: bool, finished: bool
    ) -> None:
        self.ticket, self.owner, self.began = ticket, owner, began
        self.length, self.running, self.finished = length, running, finished

    def length_at(self, at: int) -> int:
        return self.length + at if self.running else self.length


@mypyc_attr(serializable=True)
class PeerTimes:
    """The last `KEPT` times, in order of length. A ticket that is None, or whose time is gone, is ignored."""

    def __init__(self) -> None:
        self.finished: list[Time] = []
        self.running: list[Time] = []
        self.halted: list[Time] = []
        """Unfinished, and not growing."""
        self._by_ticket: dict[int, Time] = {}  # oldest first
        self._tickets = 0
        self._tickets_of: dict[int, list[int]] = {}  # a new list takes the old one's place at each change
        self._lengths = 0  # the sum of `length` over all

    def copy(self) -> PeerTimes:
        copied = copy(self)
        copied.finished, copied.running, copied.halted = self.finished[:], self.running[:], self.halted[:]
        copied._by_ticket, copied._tickets_of = self._by_ticket.copy(), self._tickets_of.copy()
        return copied

    def begin(self, owner: int, at: int, running: bool, peers: int) -> int | None:
        """The new time's ticket, or None if the owner has more than its share beside so many `peers`.

        Otherwise one bad item would push all others out. Refusing a time before its length is known leaves
        no bias, whereas dropping the item's older ones would.
        """
        held = len(self._tickets_of.get(owner, []))
        if held >= _FREE_TIMES + 2 * (len(self._by_ticket) - held) // max(peers, 1):
            return None
        if len(self._by_ticket) == KEPT:
            self.forget(next(iter(self._by_ticket)))
        ticket = self._tickets
        self._tickets += 1
        self._tickets_of[owner] = [*self._tickets_of.get(owner, []), ticket]
        self._insert(Time(ticket, owner, at, -at if running else 0, running, False))
        return ticket

    def note(self, ticket: int | None, length: int, at: int, running: bool) -> None:
        """The time is unfinished, and has this length at `at`."""
        if (old := self._take_out(ticket)) is not None:
            self._insert(
                Time(old.ticket, old.owner, old.began, length - at if running else length, running, False)
            )

    def finish(self, ticket: int | None, length: int) -> None:
        if (old := self._take_out(ticket)) is not None:
            self._insert(Time(old.ticket, old.owner, old.began, length, False, True))

    def forget(self, ticket: int | None) -> None:
        if (time := self._take_out(ticket)) is None:
            return
        del self._by_ticket[time.ticket]
        if tickets := [other for other in self._tickets_of[time.owner] if other != time.ticket]:
            self._tickets_of[time.owner] = tickets
        else:
            del self._tickets_of[time.owner]

    def drop(self, owner: int, since: int) -> None:
        for time in self.of(owner):
            if time.began >= since:
                self.forget(time.ticket)

    def of(self, owner: int) -> list[Time]:
        return [self._by_ticket[ticket] for ticket in self._tickets_of.get(owner, [])]

    def finished_by_others(self, owner: int) -> int:
        return len(self.finished) - sum(time.finished for time in self.of(owner))

    def total_length(self, at: int) -> int:
        return self._lengths + len(self.running) * at

    def _insert(self, time: Time) -> None:
        times = self._list_for(time)
        times.insert(_place(times, time), time)
        self._by_ticket[time.ticket] = time
        self._lengths += time.length

    def _take_out(self, ticket: int | None) -> Time | None:
        """It keeps its place in the order of beginning."""
        if ticket is None or (time := self._by_ticket.get(ticket)) is None:
            return None
        times = self._list_for(time)
        times.pop(_place(times, time))
        self._lengths -= time.length
        return time

    def _list_for(self, time: Time) -> list[Time]:
        return self.finished if time.finished else self.running if time.running else self.halted


def _place(times: list[Time], time: Time) -> int:
    """By length, and then by ticket. Compiled, this takes a tenth of the time of `bisect` with a key."""
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) >> 1
        other = times[middle]
        if other.length < time.length or (other.length == time.length and other.ticket < time.ticket):
            low = middle + 1
        else:
            high = middle
    return low
