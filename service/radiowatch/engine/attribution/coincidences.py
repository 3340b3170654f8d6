"""The faults that several items of one station share, and what they suggest."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from radiowatch.engine.doubts import Doubt, common_cause

_FEWEST = 3
_COMPARED = 20
"""A station's latest coincidences."""
_MUCH_THE_SAME = 0.5
"""The share of two coincidences' items that are in both."""


class FaultOf(NamedTuple):
    time: int
    item: str


def shared_among(faults: Sequence[FaultOf], within: int) -> list[FaultOf]:
    """Those that lie in some stretch of this length with faults of three items. All are in time order."""
    shared: list[FaultOf] = []
    in_stretch: Counter[str] = Counter()
    first = taken = 0
    for last, fault in enumerate(faults):
        in_stretch[fault.item] += 1
        while faults[first].time < fault.time - within:
            in_stretch[item := faults[first].item] -= 1
            if not in_stretch[item]:
                del in_stretch[item]
            first += 1
        if len(in_stretch) >= _FEWEST:
            shared += faults[max(first, taken) : last + 1]
            taken = last + 1
    return shared


def coincidences_in(shared: Sequence[FaultOf], within: int) -> Iterator[Sequence[FaultOf]]:
    """One ends where no shared fault follows within this time."""
    first = 0
    for end in range(1, len(shared) + 1):
        if end == len(shared) or shared[end].time > shared[end - 1].time + within:
            yield shared[first:end]
            first = end


def common_causes(coincidences: Sequence[Sequence[FaultOf]]) -> Iterator[Doubt]:
    """One for each set of items that has failed together twice or more."""
    alike: list[list[Sequence[FaultOf]]] = []
    for one in coincidences[-_COMPARED:]:
        if (earlier := next((them for them in alike if _are_alike(them[0], one)), None)) is None:
            alike.append([one])
        else:
            earlier.append(one)
    for them in (them for them in alike if len(them) > 1):
        delays: dict[str, list[int]] = {}
        for one in them:
            for item, time in {item: time for time, item in reversed(one)}.items():
                delays.setdefault(item, []).append(time - one[0].time)
        in_order = sorted((fmean(own), item) for item, own in delays.items() if len(own) > 1)
        (soonest, _), (next_soonest, _), *_ = in_order
        yield common_cause([item for _, item in in_order], soonest < next_soonest, len(them), them[1][0].time)


def _are_alike(one: Sequence[FaultOf], other: Sequence[FaultOf]) -> bool:
    first, second = {fault.item for fault in one}, {fault.item for fault in other}
    return len(first & second) >= _MUCH_THE_SAME * len(first | second)
