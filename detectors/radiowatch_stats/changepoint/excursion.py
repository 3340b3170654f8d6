"""The likeliest onset of a change, followed in constant memory."""

from typing import Any

from mypy_extensions import mypyc_attr

Stamp = Any
"""An integer that is only handed back. As `int`, the compiled build would refuse numpy's."""


@mypyc_attr(serializable=True, acyclic=True)
class Excursion:
    """The latest values that together speak most for a change.

    They began at the stamp `onset`, number `count`, sum to `seconds` and have the likelihood ratio `ratio`.
    """

    __slots__ = ("count", "onset", "ratio", "seconds")

    def __init__(self, start: Stamp) -> None:
        self.ratio = 1.0
        self.count = 0
        self.seconds = 0.0
        self.onset = start

    def add(self, ratio: float, value: float, at: Stamp) -> None:
        ratio *= self.ratio
        if ratio > 1.0:
            self.ratio = ratio
            self.count += 1
            self.seconds += value
        else:
            self.ratio = 1.0
            self.count = 0
            self.seconds = 0.0
            self.onset = at
