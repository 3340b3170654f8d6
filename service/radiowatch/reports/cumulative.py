"""A group's failures against each member's time in service, for the chart of mean cumulative failures."""

from collections.abc import Sequence
from typing import NamedTuple

from radiowatch.engine.accounting.states import UNOBSERVED
from radiowatch.engine.subjects.item import ItemStatus


class ServiceLife(NamedTuple):
    """Times are in microseconds of observation, so a spell out of commission does not count."""

    item: str
    length: int
    failures: list[int]
    """Without external ones, or one that opens the record."""


def service_life(item: ItemStatus, now: int) -> ServiceLife:
    transitions = item.timeline.transitions()
    age, since, failures = 0, now, []
    for index, transition in enumerate(transitions):
        if transition.before is not UNOBSERVED:
            age += transition.time - since
        if transition.is_own_failure and index:
            failures.append(age)
        since = transition.time
    observed = bool(transitions) and transitions[-1].after is not UNOBSERVED
    return ServiceLife(item.name, age + (now - since if observed else 0), failures)


def mean_cumulative_failures(lives: Sequence[ServiceLife]) -> list[tuple[int, float]]:
    """Nelson's estimate, at each failure: it adds one over the number of items that have reached that age.

    >>> mean_cumulative_failures([ServiceLife("A", 10, [2, 8]), ServiceLife("B", 5, [4])])
    [(2, 0.5), (4, 1.0), (8, 2.0)]
    """
    lengths, mean, steps = sorted((life.length for life in lives), reverse=True), 0.0, []
    for age in sorted(age for life in lives for age in life.failures):
        while lengths[-1] < age:
            lengths.pop()
        mean += 1 / len(lengths)
        steps.append((age, mean))
    return steps
