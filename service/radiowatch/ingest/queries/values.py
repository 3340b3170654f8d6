"""Turns the series of a query for a parameter into readings."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from radiowatch.ingest.queries.prometheus import Run
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import Event, Refusal
from radiowatch.model.times import SECOND
from radiowatch.model.validation import checked

_HOUR = 3600 * SECOND


class Described(NamedTuple):
    about: Event
    """It has the series' item, labels and cause."""
    text: str
    runs: list[Run]


def readings_in(
    series: Iterable[Described], parameter: str, steps: range, source: str, refusals: list[Refusal]
) -> Iterator[Event]:
    """Each item's first in each hour, since the store keeps no more. Unusable ones go to `refusals`."""
    by_step: dict[tuple[str, int], list[tuple[Described, str]]] = {}
    for one in series:
        for first, last, value in one.runs:
            for time in range(first, last + 1, steps.step):
                by_step.setdefault((one.about.item, time), []).append((one, value))
    hours = set()
    for (item, time), [(one, value), *others] in sorted(by_step.items()):
        if (item, time // _HOUR) in hours:
            continue
        try:
            if any(other != value for _, other in others):
                raise RecordError(
                    f"{quoted(item)} has several series; make them one, as with min by (item) (...)"
                )
            yield checked(
                Event(item, "reading", time, labels=one.about.labels, values={parameter: float(value)})
            )
            hours.add((item, time // _HOUR))
        except RecordError as error:
            refusals.append(Refusal(source, str(error), one.text))
