"""A group's detector and alarms, folded from its members' transitions in time order."""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, product
from typing import ClassVar, NamedTuple, Self

from radiowatch.config.schema import Groups
from radiowatch.engine.accounting.states import FAILURE, LONG_AGO, NEVER, UNOBSERVED, UP, Transition
from radiowatch.engine.alarms.alarm import Alarm, Subject
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import RATE_UP
from radiowatch.engine.policy import budget_of
from radiowatch.model.records import Acknowledgement
from radiowatch_stats.changepoint import GroupWatch

_INSTANTS_BETWEEN_PAUSES = 200
_SAMPLED = 8


class Effect(NamedTuple):
    """What transitions do to a group's counts."""

    operating: int
    observed: int
    failures: int


class Effects:
    """Members' transitions in time order, each packed into one integer that sorts by time."""

    __slots__ = ("_codes",)
    _EVERY = tuple(Effect(*counts) for counts in product((-1, 0, 1), (-1, 0, 1), (0, 1)))
    _PLACES: ClassVar[dict[tuple[int, int, int], int]] = {one: place for place, one in enumerate(_EVERY)}
    _STEP = len(_EVERY)

    def __init__(self, codes: Iterable[int] = ()) -> None:
        self._codes = array("q", codes)

    @classmethod
    def merged(cls, parts: Iterable["Effects"]) -> Self:
        return cls(sorted(chain.from_iterable(part._codes for part in parts)))

    @classmethod
    def cuts(cls, parts: Collection["Effects"], piece: int, leaving: int) -> list[int]:
        """Instants with about `piece` effects between them, and about `leaving` after the last."""
        sample = sorted(chain.from_iterable(part._codes[_SAMPLED - 1 :: _SAMPLED] for part in parts))
        older = sample[: max(len(sample) - leaving // _SAMPLED, 0)]
        return [code // cls._STEP for code in older[:: -(piece // _SAMPLED)]][::-1]

    def __len__(self) -> int:
        return len(self._codes)

    def append(self, transition: Transition) -> None:
        before, after = transition.before, transition.after
        operating, observed = (after is UP) - (before is UP), (before is UNOBSERVED) - (after is UNOBSERVED)
        # A failure that opens an observation has no operating time before it.
        failed = transition.fault is FAILURE and before is not UNOBSERVED
        self._codes.append(transition.time * self._STEP + self._PLACES[operating, observed, failed])

    def take_through(self, time: int) -> Self:
        """Remove and return those up to `time`."""
        count = bisect_left(self._codes, (time + 1) * self._STEP)
        taken = type(self)(self._codes[:count])
        del self._codes[:count]
        return taken

    def by_instant(self) -> Iterator[tuple[int, Effect]]:
        """Each instant, with the sum of its effects."""
        last, total = LONG_AGO, None
        for code in self._codes:
            time, effect = code // self._STEP, self._EVERY[code % self._STEP]
            if total is not None and time == last:
                effect = Effect(*map(sum, zip(total, effect, strict=True)))
            elif total is not None:
                yield last, total
            last, total = time, effect
        if total is not None:
            yield last, total


class GroupDetector:
    """It shares nothing with the fleet, so that it can be copied."""

    def __init__(self, name: str, settings: Groups) -> None:
        budget = budget_of(settings.false_alarms)
        self.watch = GroupWatch(budget=budget, factor=settings.factor, coincidence=settings.coincidence)
        self.sealed = LONG_AGO
        """A transition at or before this instant comes too late."""
        self.alarms: dict[int, Alarm] = {}
        """All so far, by the time that each was raised."""
        self._book = AlarmBook(Subject("group", name))
        self._operating = self._observed = 0

    def deadline(self) -> int:
        return NEVER if (time := self.watch.deadline) is None else time

    def fold(
        self,
        effects: Effects,
        acknowledgements: Sequence[Acknowledgement],
        until: int,
        pause: Callable[[], None],
    ) -> list[Alarm]:
        """Take the effects, and the acknowledgements that are due by `until`. Returns the alarms changed."""
        for acknowledgement in [one for one in acknowledgements if self.sealed < one.time <= until]:
            self._fold(effects.take_through(acknowledgement.time), pause)
            self._elapse(acknowledgement.time)
            self._book.acknowledge(acknowledgement, self.watch)
            self.sealed = acknowledgement.time
        self._fold(effects, pause)
        self._elapse(until)
        changed = news.alarms if (news := self._book.take_news()) else []
        self.alarms.update((alarm.raised_at, alarm) for alarm in changed)
        return changed

    def _fold(self, effects: Effects, pause: Callable[[], None]) -> None:
        watch, book = self.watch, self._book
        for count, (time, effect) in enumerate(effects.by_instant(), 1):
            was_observed = self._observed > 0
            self._operating += effect.operating
            self._observed += effect.observed
            if watch.alarmed:
                self._elapse(time)
            if verdicts := watch.update(time, effect.failures, self._operating):
                book.follow(RATE_UP, watch, verdicts)
            if not self._observed:
                book.close_all(time, "decommissioned")
            elif not was_observed:
                book.resume(RATE_UP, watch, time)
            elif effect.failures:
                book.renew(RATE_UP, time)
            self.sealed = time
            if not count % _INSTANTS_BETWEEN_PAUSES:
                pause()

    def _elapse(self, until: int) -> None:
        while (time := self.deadline()) <= until:
            self._book.follow(RATE_UP, self.watch, self.watch.quiet(time))
            self.sealed = max(self.sealed, time)
