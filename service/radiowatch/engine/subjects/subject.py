"""What the scheduler asks of every subject. A subject derives, and knows nothing of when."""

from collections.abc import Iterable, Mapping
from typing import Final, NamedTuple, Protocol, Self

from radiowatch.engine.accounting.states import Transition
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.subjects.inputs import Input, InputChange
from radiowatch.model.records import Acknowledgement, Event, Gap

News = list[Event] | InputChange | Acknowledgement | Gap

STEPS_AT_ONCE: Final = 50
"""The most instants that one call of `advance` folds."""


class Subject(Protocol):
    def take(self, news: News) -> int:
        """Queue news that is in order, and return NEVER.

        For any other, return the instant from which the past has changed. The subject is then of no more use.
        """

    def advance(self, until: int, silence_is_evidence: bool) -> bool:
        """Fold a small piece of what is queued up to `until`. Returns whether nothing is left.

        No news may be given between the pieces.
        """

    def deadline(self, now: int) -> int:
        """Until this instant nothing changes but by news."""

    def status(self, now: int) -> object:
        """A copy of all that readers need, which never changes."""

    def take_alarms(self) -> list[Alarm]:
        """Those raised or changed since the last call."""

    def checkpoint(self) -> Checkpoint | None:
        """A point to rebuild it from, if one pays now."""


class Combiner(Protocol):
    """What a composite makes of its members' transitions: a facility, a group or a set of peers."""

    @property
    def is_detector(self) -> bool:
        """A detector needs two members, and a new one changes nothing before its first transition."""

    def take(self, time: int, transitions: list[tuple[Input, Transition]]) -> None:
        """All those of the next instant, in the order of the members' names."""

    def elapse(self, until: int) -> int:
        """Conclude what follows from silence up to `until`. Returns the last such instant, or LONG_AGO."""

    def deadline(self) -> int:
        """The next instant at which something follows from silence."""

    def acknowledge(self, acknowledgement: Acknowledgement) -> None: ...

    def status(self, inputs: Mapping[str, Input], now: int) -> object: ...

    def take_alarms(self) -> list[Alarm]: ...

    def copy(self) -> Self: ...


class Checkpoint(NamedTuple):
    """A composite as it was when it had folded everything up to `time`."""

    time: int
    combiner: Combiner


def latest_first(acknowledgements: Iterable[Acknowledgement]) -> list[Acknowledgement]:
    """Those of one instant have the same order however they arrived."""
    return sorted(
        acknowledgements,
        key=lambda one: (one.time, one.name, one.kind, one.note, one.accept_baseline, one.by or ""),
        reverse=True,
    )
