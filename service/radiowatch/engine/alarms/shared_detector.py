"""What the detectors that watch several items have in common."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Final, Self

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import LONG_AGO
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.effects import Effects, Taken
from radiowatch.model.records import Acknowledgement

_STEPS_BETWEEN_PAUSES: Final = 50


@mypyc_attr(serializable=True)
class SharedDetector:
    """It folds its members' effects in time order."""

    def __init__(self) -> None:
        self.sealed = LONG_AGO
        """An effect at or before this instant comes too late."""
        self.alarms: dict[tuple[str, int], Alarm] = {}
        """All so far, by subject and by the time that each was raised."""
        self._steps = 0

    def fold(
        self,
        effects: Effects,
        acknowledgements: Sequence[Acknowledgement],
        until: int,
        pause: Callable[[], None],
    ) -> list[Alarm]:
        """Take the effects and the acknowledgements that are due by `until`. Returns the alarms changed."""
        for acknowledgement in [one for one in acknowledgements if self.sealed < one.time <= until]:
            self._fold(effects.take_through(acknowledgement.time), pause)
            self._elapse(acknowledgement.time)
            self._acknowledge(acknowledgement)
            self.sealed = acknowledgement.time
        self._fold(effects.take_through(until), pause)
        self._elapse(until)
        changed = [alarm for book in self._books() if (news := book.take_news()) for alarm in news.alarms]
        self.alarms.update(((alarm.name, alarm.raised_at), alarm) for alarm in changed)
        return changed

    def _took(self, time: int, pause: Callable[[], None]) -> None:
        self.sealed, self._steps = time, self._steps + 1
        if not self._steps % _STEPS_BETWEEN_PAUSES:
            pause()

    @abstractmethod
    def copy(self) -> Self: ...

    @abstractmethod
    def deadline(self) -> int:
        """The next instant at which the absence of effects tells something."""

    @abstractmethod
    def _fold(self, taken: Taken, pause: Callable[[], None]) -> None: ...

    @abstractmethod
    def _elapse(self, until: int) -> None: ...

    @abstractmethod
    def _acknowledge(self, acknowledgement: Acknowledgement) -> None: ...

    @abstractmethod
    def _books(self) -> Iterable[AlarmBook]: ...
