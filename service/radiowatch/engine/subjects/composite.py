"""A subject that is derived from several items. It gives their transitions to a combiner in time order."""

from collections.abc import Mapping
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import LONG_AGO, NEVER
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.subjects.inputs import Input, InputChange, MergedTransitions
from radiowatch.engine.subjects.subject import STEPS_AT_ONCE, Checkpoint, Combiner, News, latest_first
from radiowatch.model.records import Acknowledgement

CHECKPOINTS_KEPT: Final = 4
TRANSITIONS_PER_CHECKPOINT = 1000
"""Members report a little out of order all the time, and each such report costs a rebuild of this length."""


@mypyc_attr(serializable=True)
class Composite:
    def __init__(self, combiner: Combiner, inputs: Mapping[str, Input], folded_through: int) -> None:
        """The fleet keeps `inputs` up to date, and tells of each change."""
        self._combiner, self._inputs = combiner, inputs
        self._sealed = folded_through  # the last instant on which a conclusion rests
        self._unread = set(inputs)  # the members that may have transitions after it
        self._transitions: MergedTransitions | None = None  # between the pieces of one advance
        self._acknowledgements: list[Acknowledgement] = []
        self._since_checkpoint = 0

    def take(self, news: News) -> int:
        if isinstance(news, InputChange):
            self._unread.add(news.name)
            since = LONG_AGO if news.is_newcomer and not self._combiner.is_detector else news.since
        else:
            assert isinstance(news, Acknowledgement)
            self._acknowledgements = latest_first([*self._acknowledgements, news])
            since = news.time
        return since if since <= self._sealed else NEVER

    def advance(self, until: int, silence_is_evidence: bool) -> bool:
        if self._is_idle():
            return True
        transitions = self._transitions = self._transitions or self._read_inputs()
        for _ in range(STEPS_AT_ONCE):
            time, acknowledged_at = transitions.next_time, self._next_acknowledgement()
            if time != NEVER and time <= acknowledged_at:
                together = transitions.take_instant()
                self._combiner.take(time, together)
                self._sealed, self._since_checkpoint = time, self._since_checkpoint + len(together)
            elif acknowledged_at <= until:
                self._acknowledge_at(acknowledged_at)
            else:
                self._sealed, self._transitions = max(self._sealed, self._combiner.elapse(until)), None
                return True
        return False

    def deadline(self, now: int) -> int:
        return NEVER if self._is_idle() else min(self._combiner.deadline(), self._next_acknowledgement())

    def status(self, now: int) -> object:
        return self._combiner.status(self._inputs, now)

    def take_alarms(self) -> list[Alarm]:
        return self._combiner.take_alarms()

    def checkpoint(self) -> Checkpoint | None:
        left = 0 if self._transitions is None else self._transitions.left
        if (
            self._since_checkpoint < TRANSITIONS_PER_CHECKPOINT
            or left > CHECKPOINTS_KEPT * TRANSITIONS_PER_CHECKPOINT  # later ones would push it out
            or self._next_acknowledgement() <= self._sealed  # the instant is only half folded
        ):
            return None
        self._since_checkpoint = 0
        return Checkpoint(self._sealed, self._combiner.copy())

    def _is_idle(self) -> bool:
        """A detector on one item would only repeat that item's own alarms."""
        return self._combiner.is_detector and len(self._inputs) < 2

    def _read_inputs(self) -> MergedTransitions:
        inputs, self._unread = [self._inputs[name] for name in sorted(self._unread)], set()
        if theirs := [one for each in inputs for one in each.acknowledgements if one.time > self._sealed]:
            self._acknowledgements = latest_first([*self._acknowledgements, *theirs])
        return MergedTransitions(inputs, self._sealed)

    def _next_acknowledgement(self) -> int:
        return self._acknowledgements[-1].time if self._acknowledgements else NEVER

    def _acknowledge_at(self, time: int) -> None:
        self._combiner.elapse(time)
        while self._next_acknowledgement() == time:
            self._combiner.acknowledge(self._acknowledgements.pop())
        self._sealed = time
