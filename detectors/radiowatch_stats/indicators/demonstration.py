"""Whether a record shows that a required MTBF is met, if failures come at a constant rate.

With r failures in an operating time T, the one-sided bounds at confidence c are 2T / χ²(c; 2r + 2) below
and 2T / χ²(1 − c; 2r) above.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

from scipy.special import gammaincinv

from radiowatch_stats.indicators.parameters import require_not_negative, require_positive, require_probability


class Demonstration(NamedTuple):
    verdict: Literal["shown", "not_yet", "failed"]
    """`shown` if the lower bound reaches the requirement; `failed` if even the upper bound is below it."""
    lower_bound: float
    """On the MTBF, one-sided."""
    seconds_needed: float
    """The further operation with no failure after which it would be shown."""


def demonstrate_mtbf(required: float, failures: int, up: float, confidence: float = 0.9) -> Demonstration:
    """Judge `failures` in `up` seconds of operation against the `required` MTBF.

    >>> round(demonstrate_mtbf(4000 * 3600, failures=1, up=0).seconds_needed / 3600)
    15559
    """
    require_positive("the required MTBF", required)
    require_not_negative("failures and up", (failures, up))
    require_probability("confidence", confidence)
    most_expected = _half_chi_square(confidence, failures + 1)
    lower_bound, needed = up / most_expected, required * most_expected - up
    if needed <= 0:
        return Demonstration("shown", lower_bound, 0.0)
    failed = failures > 0 and up < required * _half_chi_square(1 - confidence, failures)
    return Demonstration("failed" if failed else "not_yet", lower_bound, needed)


@lru_cache(maxsize=1024)
def _half_chi_square(probability: float, half_degrees: int) -> float:
    return float(gammaincinv(half_degrees, probability))
