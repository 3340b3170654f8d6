"""What an item gives to the facilities, groups and peers that it is a member of."""

from array import array
from typing import NamedTuple

import numpy as np
from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import LONG_AGO, NEVER, Transition
from radiowatch.engine.accounting.transition_log import TransitionLog, decoded
from radiowatch.model.records import Acknowledgement
from radiowatch_stats.changepoint import Budget


class FirstRecords(NamedTuple):
    """How an item's history opens. No transition shows this, and a facility needs it."""

    time: int
    awaits_commission: bool
    has_decommission: bool
    has_failure: bool


@mypyc_attr(serializable=True, acyclic=True)
class Input:
    """One item, as far as it has been derived. It never changes."""

    def __init__(
        self,
        name: str,
        log: TransitionLog,
        first_records: FirstRecords,
        budget: Budget,
        acknowledgements: tuple[Acknowledgement, ...],
    ) -> None:
        """The acknowledgements are those of its alarms among peers."""
        self.name, self.log, self.first_records = name, log, first_records
        self.budget, self.acknowledgements = budget, acknowledgements


class InputChange(NamedTuple):
    name: str
    since: int
    """The first instant at which it differs from what it was."""
    is_newcomer: bool = False


def first_difference(old: Input | None, new: Input) -> int:
    """NEVER if there is none."""
    if old is None:
        since = new.log.times[0] if new.log.count else NEVER
    elif old.first_records != new.first_records or old.budget != new.budget:
        return LONG_AGO
    else:
        since = new.log.differs_from(old.log)
    known = () if old is None else old.acknowledgements
    if new.acknowledgements != known:
        since = min(since, *(one.time for one in set(new.acknowledgements) ^ set(known)), NEVER)
    return since


@mypyc_attr(serializable=True, acyclic=True)
class MergedTransitions:
    """Those of several inputs after an instant: by time, and then in the order of the inputs."""

    def __init__(self, inputs: list[Input], after: int) -> None:
        times, codes, counts = array("q"), array("B"), []
        for one in inputs:
            first, end = one.log.count_through(after), one.log.count
            times += one.log.times[first:end]
            codes += one.log.codes[first:end]
            counts.append(end - first)
        latest_first = np.array(times).argsort(kind="stable")[::-1]
        owners = np.arange(len(inputs), dtype=np.int64).repeat(counts)
        self._times = array("q", np.array(times)[latest_first].tobytes())
        self._codes = array("B", np.array(codes)[latest_first].tobytes())
        self._owners = array("q", owners[latest_first].tobytes())
        self._inputs, self.left = inputs, len(times)

    @property
    def next_time(self) -> int:
        return self._times[self.left - 1] if self.left else NEVER

    def take_through(self, time: int) -> list[tuple[Input, Transition]]:
        taken = []
        while (at := self.next_time) <= time:
            self.left -= 1
            taken.append((self._inputs[self._owners[self.left]], decoded(at, self._codes[self.left])))
        return taken
