"""Sorts faults into the configured categories of cause, and books failures and repair time to each."""

from collections.abc import Collection, Iterable, Mapping
from typing import Final, NamedTuple

from radiowatch.engine.accounting.states import LONG_AGO
from radiowatch.model.patterns.search import is_found

OTHER: Final = "other"


class Category(NamedTuple):
    name: str
    pattern: str
    external: bool


CONSEQUENTIAL: Final = Category("consequential", "", external=True)


def category_of(cause: str | None, categories: Iterable[Category]) -> str | None:
    """The first whose pattern is found. None stands for `other`. Raises SlowPatternError."""
    found = (one.name for one in categories if cause and is_found(one.pattern, cause))
    return next(found, None)


def category_in_charge(causes: Collection[str | None], categories: Iterable[Category]) -> Category:
    """While faults overlap, the equipment's own come before external ones, then the order of the settings."""
    every = [*categories, Category(OTHER, "", external=False)]
    present = [one for one in every if one.name in causes or (one.name == OTHER and None in causes)]
    return min(present or every[-1:], key=lambda one: one.external)


class CauseTotals(NamedTuple):
    """Microseconds and counts."""

    repair: int = 0
    failures: int = 0
    measured: int = 0


ByCause = Mapping[Category, CauseTotals]


class CauseLedger(NamedTuple):
    """The totals up to `time`, and the category to which time is booked from then on."""

    booked: ByCause
    current: Category | None = None
    time: int = LONG_AGO

    def totals(self, now: int) -> ByCause:
        if self.current is None:
            return self.booked
        return summed([self.booked, {self.current: CauseTotals(repair=now - self.time)}])

    def after(self, time: int, category: Category | None, in_repair: bool, new: CauseTotals) -> CauseLedger:
        booked = (
            summed([self.totals(time), {category: new}]) if category and new.failures else self.totals(time)
        )
        return CauseLedger(booked, category if in_repair else None, time)


def summed(parts: Iterable[ByCause], less: ByCause | None = None) -> ByCause:
    """The most repair time first. Categories with nothing are left out."""
    found: dict[Category, CauseTotals] = {}
    for sign, part in (*((1, part) for part in parts), (-1, less or {})):
        for category, totals in part.items():
            before = found.get(category, CauseTotals())
            found[category] = CauseTotals(
                *(old + sign * new for old, new in zip(before, totals, strict=True))
            )
    worst_first = sorted(found.items(), key=lambda pair: (-pair[1].repair, -pair[1].failures, pair[0]))
    return {category: totals for category, totals in worst_first if any(totals)}


def external(by_cause: ByCause) -> CauseTotals:
    return CauseTotals(*map(sum, zip(*(one for of, one in by_cause.items() if of.external), strict=True)))


def equipment_availability(up: int, repair: int, by_cause: ByCause) -> float | None:
    """Repair time with an external cause counts neither way."""
    own = repair - external(by_cause).repair
    return 1 - own / (up + own) if up + own else None
