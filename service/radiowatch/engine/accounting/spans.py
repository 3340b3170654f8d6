"""A history as stretches of one state."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from radiowatch.engine.accounting.states import REPAIR, UNOBSERVED, State, Transition
from radiowatch.model.times import SECOND


class Span(NamedTuple):
    state: State
    start: int
    end: int
    open: bool = False
    """Whether it was still going on at the end of the record."""

    @property
    def seconds(self) -> float:
        return (self.end - self.start) / SECOND


def spans_of(transitions: Iterable[Transition], until: int) -> Iterator[Span]:
    """The observed stretches in time order. A fault of no length is a repair span of no length."""
    last: Transition | None = None
    for transition in transitions:
        if last is not None and last.after is not UNOBSERVED:
            yield Span(last.after, last.time, transition.time)
        if transition.fault and transition.after is not REPAIR:
            yield Span(REPAIR, transition.time, transition.time)
        last = transition
    if last is not None and last.after is not UNOBSERVED:
        yield Span(last.after, last.time, max(until, last.time), open=True)
