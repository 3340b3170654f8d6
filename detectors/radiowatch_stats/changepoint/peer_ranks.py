"""Ranks one item's time among those of its peers. Instants and lengths are microseconds."""

from typing import Final

from radiowatch_stats.changepoint.peer_times import PeerTimes, Time

FACTORS: Final = (3.0, 10.0, 30.0)
"""The rises that are looked for."""

_ENDLESS: Final = 2**61


class Reference:
    """The others' times as the item `owner` sees them at `at`. The unfinished ones are censored."""

    __slots__ = ("_at", "_count", "_owner", "_times", "finished", "mean")

    def __init__(self, times: PeerTimes, owner: int, at: int) -> None:
        """The owner's own times may change afterwards, and no others."""
        self._times, self._owner, self._at = times, owner, at
        own, total, own_open = times.of(owner), times.total_length(at), 0
        for time in own:
            total -= time.length_at(at)
            own_open += not time.finished
        self._count = len(times.finished) + len(times.running) + len(times.halted) - len(own)
        self.finished = len(times.finished) - len(own) + own_open
        self.mean = total / self.finished if self.finished else 0.0

    def rank(self, value: int) -> tuple[tuple[float, float, float], float]:
        """How much likelier the value's rank is at each of `FACTORS` times the peers' hazard, and its score.

        This is Cox's partial likelihood, in which a tied value gets the sum over the ranks that it might
        have. The score is the peers' cumulative hazard at the value, which for one of them is 1 on average.
        """
        owner, left, tied = self._owner, self._count, 0
        censored = _Censored(self._times, owner, self._at)
        # The factors are spelled out, since this loop runs some 200 times for each failure.
        low, middle, high = FACTORS[0], FACTORS[1], FACTORS[2]
        for_low = for_middle = for_high = 1.0
        score = 0.0
        for time in self._times.finished:
            if time.owner == owner:
                continue
            if time.length < value:
                at_risk = float(left - censored.shorter_than(time.length))
                for_low *= (at_risk + 1.0) / (at_risk + low)
                for_middle *= (at_risk + 1.0) / (at_risk + middle)
                for_high *= (at_risk + 1.0) / (at_risk + high)
                score += 1.0 / (at_risk + 1.0)
                left -= 1
            elif time.length == value:
                tied += 1
            else:
                break
        left -= censored.shorter_than(value)
        unchanged = _ends_among(left, tied, 1.0)
        ratios = (
            for_low * _ends_among(left, tied, low) / unchanged,
            for_middle * _ends_among(left, tied, middle) / unchanged,
            for_high * _ends_among(left, tied, high) / unchanged,
        )
        for place in range(tied + 1):  # the mean over the ranks that it might have
            score += (1 - place / (tied + 1)) / (left - place + 1)
        return ratios, score

    def is_all(self, value: int) -> bool:
        """Whether every finished time equals the value, which then tells nothing."""
        return all(time.length == value or time.owner == self._owner for time in self._times.finished)

    def length_at(self, score: float) -> float:
        """The length that has this score. Past the longest finished time the hazard is taken as constant."""
        censored = _Censored(self._times, self._owner, self._at)
        left, reached, length = self._count, 0.0, 0
        for time in self._times.finished:
            if time.owner != self._owner:
                length = time.length
                reached += 1 / (left - censored.shorter_than(length) + 1)
                if reached >= score:
                    return length * (1 + 1e-9)
                left -= 1
        return length + (score - reached) * self.mean


def _ends_among(at_risk: int, tied: int, hazard: float) -> float:
    """The chance that a time with this hazard ends next, or before the last of those tied with it."""
    ends = 0.0
    for place in range(tied + 1):
        ends += (1 - ends) * hazard / (at_risk - place + hazard)
    return ends


class _Censored:
    """Counts the others' unfinished times below a length that never falls from call to call."""

    __slots__ = (
        "_at",
        "_count",
        "_halted",
        "_next",
        "_owner",
        "_passed_halted",
        "_passed_running",
        "_running",
    )

    def __init__(self, times: PeerTimes, owner: int, at: int) -> None:
        self._running, self._halted, self._owner, self._at = times.running, times.halted, owner, at
        self._count = 0
        self._passed_running = 0
        self._passed_halted = 0
        self._next = -1  # no time that is yet to be counted is shorter

    def shorter_than(self, length: int) -> int:
        if length > self._next:
            self._next = _ENDLESS
            self._passed_running = self._pass(self._running, self._passed_running, length)
            self._passed_halted = self._pass(self._halted, self._passed_halted, length)
        return self._count

    def _pass(self, times: list[Time], place: int, length: int) -> int:
        while place < len(times):
            time = times[place]
            if (its_length := time.length_at(self._at)) >= length:
                self._next = min(self._next, its_length)
                break
            self._count += time.owner != self._owner
            place += 1
        return place
