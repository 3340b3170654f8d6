"""Running totals at each change of state, from which calendar windows are cut exactly."""

from array import array
from bisect import bisect_right
from collections.abc import Sequence

from radiowatch.engine.totals import UNOBSERVED
from radiowatch.model.times import EARLIEST, LATEST

_KEPT_FOR_EACH_WINDOW = 16
_SPARE = 24
_GAP_FOLLOWS = 4
_BEFORE_TIME = 2 * EARLIEST


class MarksGoneError(LookupError):
    """The marks for that time were thinned out; the item has to be replayed from its records."""


class Marks:
    """Memory stays bounded because `thin` keeps only the marks that the windows will pass next."""

    __slots__ = ("_times", "_valid_from", "_valid_until", "_values")

    def __init__(self) -> None:
        self._times = array("q", (_BEFORE_TIME,))
        self._values = array("q", (0, 0, 0, UNOBSERVED))  # up, repair, maintenance, failures << 3 | flags
        self._valid_from = _BEFORE_TIME
        self._valid_until = LATEST

    def cover(self, now: int) -> bool:
        """Whether every window can be cut at `now`."""
        return self._valid_from <= now < self._valid_until

    def add(self, time: int, booked: list[int], failures: int, state: int) -> None:
        self._times.append(time)
        self._values.fromlist([booked[0], booked[1], booked[2], failures << 3 | state])

    def at(self, time: int) -> tuple[list[int], int, int]:
        """The time booked to each state up to `time`, the failures so far, and the state."""
        index = bisect_right(self._times, time) - 1
        booked = self._values[4 * index : 4 * index + 4].tolist()
        if index < 0 or booked[3] & _GAP_FOLLOWS:
            raise MarksGoneError
        failures, state = booked[3] >> 3, booked[3] & 3
        booked[state] += time - self._times[index]
        return booked, failures, state

    def thin(self, now: int, windows: Sequence[int]) -> None:
        """If there are too many marks, drop those that no window needs soon."""
        count = len(self._times)
        if count <= _SPARE + _KEPT_FOR_EACH_WINDOW * len(windows):
            return
        kept = {count - 1}
        for window in windows:
            first = max(bisect_right(self._times, now - window) - 1, 0)
            kept.update(range(first, min(first + _KEPT_FOR_EACH_WINDOW, count)))
        times, values = array("q"), array("q")
        for index in sorted(kept):
            times.append(self._times[index])
            values.extend(self._values[4 * index : 4 * index + 4])
            if index + 1 < count and index + 1 not in kept:
                values[-1] |= _GAP_FOLLOWS
        self._times, self._values = times, values
        self._valid_from = now
        self._valid_until = min((self._next_gap(now - window) + window for window in windows), default=LATEST)

    def _next_gap(self, time: int) -> int:
        first = bisect_right(self._times, time) - 1
        if first < 0:
            return time
        gaps = (i for i in range(first, len(self._times)) if self._values[4 * i + 3] & _GAP_FOLLOWS)
        return next((self._times[index] for index in gaps), LATEST)
