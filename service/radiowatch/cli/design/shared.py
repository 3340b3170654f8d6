"""What the designs have in common."""

from typing import Any

from radiowatch.config.item_settings import DEFAULT_BUDGET, Detector, FalseAlarms
from radiowatch.engine.policy import budget_of
from radiowatch.model.durations import parse_duration

Report = dict[str, Any]

DEFAULT_FACTOR = Detector().factor


def changes_around(factor: float) -> list[float]:
    return sorted({1.0, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, factor})


def run_length_of(
    one_in_failures: int | None, per_year: float | None, across: int, mtbf: float | None
) -> float:
    if per_year is None:
        if across != 1:
            raise ValueError("--across goes with --per-year")
        stated = DEFAULT_BUDGET if one_in_failures is None else FalseAlarms(one_in_failures)
        return budget_of(stated).run_length(mtbf or 0)
    if one_in_failures is not None:
        raise ValueError("give either --one-in-failures or --per-year")
    if mtbf is None:
        raise ValueError("--per-year needs --mtbf, since the threshold follows the item's failure rate")
    if not per_year > 0 or not 1 <= across <= 10**9:
        raise ValueError("--per-year must be above 0, and --across from 1 to a billion")
    return budget_of(FalseAlarms(per_year=per_year, across=across)).run_length(mtbf)


def mtbf_seconds(text: str) -> float:
    if (seconds := parse_duration(text)) <= 0:
        raise ValueError("--mtbf must be longer than 0")
    return seconds
