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


@mypyc_attr(serializable=True, acyclic=True)
class InputChange:
    def __init__(self, name: str, since: int, is_newcomer: bool = False) -> None:
        """`since` is the first instant at which the input differs from what it was."""
        self.name, self.since, self.is_newcomer = name, since, is_newcomer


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
        order = np.array(times).argsort(kind="stable")
        owners: list[int] = np.arange(len(inputs)).repeat(counts)[order].tolist()
        self._owners = [inputs[place] for place in owners]
        self._codes: bytes = np.array(codes)[order].tobytes()
        self._times = array("q", np.array(times)[order].tobytes())
        self._times.append(NEVER)
        self._taken, self.next_time = 0, self._times[0]

    @property
    def left(self) -> int:
        return len(self._owners) - self._taken

    def take_instant(self) -> list[tuple[Input, Transition]]:
        time, together = self.next_time, []
        while self.next_time == time:
            together.append((self._owners[self._taken], decoded(time, self._codes[self._taken])))
            self._taken += 1
            self.next_time = self._times[self._taken]
        return together
