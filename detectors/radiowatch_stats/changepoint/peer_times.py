"""The latest times between failures of a set of like items. Instants and lengths are microseconds."""

from bisect import bisect_left
from copy import copy
from typing import Final

from mypy_extensions import mypyc_attr

KEPT: Final = 512
"""Times are dropped in the order in which they began, finished or not, so that what is left has no bias."""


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
    """A ring of times, which are also kept in order of length. A ticket is void once the ring comes round."""

    def __init__(self) -> None:
        self.finished: list[Time] = []
        self.running: list[Time] = []
        self.halted: list[Time] = []
        """Unfinished, of items that are not operating."""
        self._ring: list[Time | None] = []
        self._tickets = 0
        self._tickets_of: dict[int, list[int]] = {}  # a new list takes the old one's place at each change
        self._beginnings: list[int] = []  # of the unfinished, in order
        self._lengths = 0  # the sum of `length` over the ring

    def copy(self) -> "PeerTimes":
        copied = copy(self)
        copied.finished, copied.running, copied.halted = self.finished[:], self.running[:], self.halted[:]
        copied._ring, copied._beginnings = self._ring[:], self._beginnings[:]
        copied._tickets_of = self._tickets_of.copy()
        return copied

    def begin(self, owner: int, at: int, running: bool) -> int:
        ticket = self._tickets
        if ticket < KEPT:
            self._ring.append(None)
        elif (oldest := self._ring[ticket % KEPT]) is not None:
            self._forget(oldest)
        self._tickets += 1
        self._tickets_of[owner] = [*self._tickets_of.get(owner, []), ticket]
        self._beginnings.append(at)
        self._insert(Time(ticket, owner, at, -at if running else 0, running, False))
        return ticket

    def note(self, ticket: int, length: int, at: int, running: bool) -> None:
        """The unfinished time has this length at `at`."""
        if (old := self._take_out(ticket)) is not None:
            self._insert(
                Time(ticket, old.owner, old.began, length - at if running else length, running, False)
            )

    def finish(self, ticket: int, length: int) -> None:
        if (old := self._take_out(ticket)) is not None:
            del self._beginnings[bisect_left(self._beginnings, old.began)]
            self._insert(Time(ticket, old.owner, old.began, length, False, True))

    def drop(self, owner: int, since: int) -> None:
        for time in self.of(owner):
            if time.began >= since:
                self._forget(time)

    def of(self, owner: int) -> list[Time]:
        ring, own = self._ring, []
        for ticket in self._tickets_of.get(owner, []):
            if (time := ring[ticket % KEPT]) is not None:
                own.append(time)
        return own

    def finished_by_others(self, owner: int) -> int:
        return len(self.finished) - sum(time.finished for time in self.of(owner))

    def total_length(self, at: int) -> int:
        return self._lengths + len(self.running) * at

    def unfinished_since(self, since: int) -> int:
        return len(self._beginnings) - bisect_left(self._beginnings, since)

    def _forget(self, time: Time) -> None:
        self._take_out(time.ticket)
        if not time.finished:
            del self._beginnings[bisect_left(self._beginnings, time.began)]
        if tickets := [ticket for ticket in self._tickets_of[time.owner] if ticket != time.ticket]:
            self._tickets_of[time.owner] = tickets
        else:
            del self._tickets_of[time.owner]

    def _insert(self, time: Time) -> None:
        times = self._list_for(time)
        times.insert(_place(times, time), time)
        self._ring[time.ticket % KEPT] = time
        self._lengths += time.length

    def _take_out(self, ticket: int) -> Time | None:
        if (time := self._ring[ticket % KEPT]) is None or time.ticket != ticket:
            return None
        times = self._list_for(time)
        times.pop(_place(times, time))
        self._ring[ticket % KEPT] = None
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
