"""The efficiency of one repair of the whole equipment, whichever of its objects has failed.

O. Solomentsev, M. Zaliskyi et al., "Efficiency analysis of current repair procedures for aviation radio
equipment", equations (22)–(40).
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from scipy.special import ndtri

from radiowatch_stats.repair.effort import Effort, check_effort, check_exceed_probability, check_shares
from radiowatch_stats.repair.objects import RepairObject, SimilarObject, SparedObject, outcomes_of
from radiowatch_stats.repair.outcomes import mixture

Method = Literal["exact", "normal", "paper"]

_MAX_OBJECTS = 100
_NOTHING = Effort()
DEFAULT_SCATTER = Effort(0.1, 0.15, 0.15)
DEFAULT_EXCEED_PROBABILITY = Effort(0.01, 0.01, 0.01)


@dataclass(frozen=True, slots=True)
class Indicator:
    """One quantity of one repair. All zero where the description gives no amounts for it."""

    mean: float
    deviation: float
    threshold: float
    exceed_probability: float
    """How often the modelled repairs really pass `threshold`; the normal methods can miss their aim."""


@dataclass(frozen=True, slots=True)
class CorrectDiagnosis:
    """The probability that the first search blames the right element, which varies with the element."""

    mean: float
    deviation: float
    distribution: tuple[tuple[float, float], ...]
    """Each value that it takes, ascending, with the share of searches that have it."""


@dataclass(frozen=True, slots=True)
class ObjectEfficiency:
    """The repair of one object, once it is known to be the failed one."""

    name: str
    probability: float
    mean: Effort
    deviation: Effort


@dataclass(frozen=True, slots=True)
class RepairEfficiency:
    duration: Indicator
    """Seconds."""
    cost: Indicator
    labour: Indicator
    """Person-hours."""
    correct_diagnosis: CorrectDiagnosis | None
    """None where every failure is mended with a spare, so that nothing is searched."""
    objects: tuple[ObjectEfficiency, ...]


def repair_efficiency(
    objects: Mapping[str, tuple[float, RepairObject]],
    localization: Effort = _NOTHING,
    *,
    scatter: Effort = DEFAULT_SCATTER,
    exceed_probability: Effort = DEFAULT_EXCEED_PROBABILITY,
    method: Method = "exact",
) -> RepairEfficiency:
    """`objects` maps a name to the probability that a failure is that object's, and to how it is repaired.

    `localization` is the work of finding the failed object. `scatter` is the deviation of that work, and of
    a swap, as a share of its mean. `method` is

    - `exact`: deviations and thresholds from the whole law of the outcomes;
    - `normal`: a swap's deviation is `scatter` times its mean, and thresholds are those of a normal law;
    - `paper`: as `normal`, and without the variance between objects.
    """
    _check_parameters(objects, localization, scatter, exceed_probability, method)
    shares = [share for share, _ in objects.values()]
    indicators, means, deviations = [], [], []
    for quantity, (finding, spread, aim) in enumerate(
        zip(localization, scatter, exceed_probability, strict=True)
    ):
        parts = [outcomes_of(repaired, quantity, spread) for _, repaired in objects.values()]
        whole = mixture(list(zip(shares, parts, strict=True))).plus(finding, spread * finding)
        means.append([part.mean for part in parts])
        deviations.append(
            [
                spread * part.mean
                if method != "exact" and isinstance(repaired, SparedObject)
                else part.deviation
                for (_, repaired), part in zip(objects.values(), parts, strict=True)
            ]
        )
        variance = (spread * finding) ** 2 + _variance(shares, means[-1], deviations[-1], method != "paper")
        deviation = math.sqrt(variance)
        threshold = whole.threshold(aim) if method == "exact" else whole.mean - float(ndtri(aim)) * deviation
        indicators.append(Indicator(whole.mean, deviation, threshold, whole.exceedance(threshold)))
    duration, cost, labour = indicators
    each = zip(
        objects,
        shares,
        map(Effort, *means, strict=True),
        map(Effort, *deviations, strict=True),
        strict=True,
    )
    return RepairEfficiency(
        duration, cost, labour, _correct_diagnosis(objects), tuple(ObjectEfficiency(*row) for row in each)
    )


def check_object_count(count: int) -> None:
    if not 1 <= count <= _MAX_OBJECTS:
        raise ValueError(f"the equipment takes from 1 to {_MAX_OBJECTS} objects, not {count}")


def _check_parameters(
    objects: Mapping[str, tuple[float, RepairObject]],
    localization: Effort,
    scatter: Effort,
    exceed_probability: Effort,
    method: Method,
) -> None:
    check_object_count(len(objects))
    check_shares((share for share, _ in objects.values()), "objects")
    check_effort(localization, "finding the failed object")
    if not all(0 <= share <= 1 for share in scatter):
        raise ValueError("the scatter is a share of the mean, and must be from 0 to 1")
    for probability in exceed_probability:
        check_exceed_probability(probability)
    if method not in get_args(Method):
        raise ValueError(f"unknown method {method!r}; expected one of: {', '.join(get_args(Method))}")


def _variance(shares: list[float], means: list[float], deviations: list[float], between: bool) -> float:
    overall = math.fsum(share * mean for share, mean in zip(shares, means, strict=True))
    return math.fsum(
        share * (deviation**2 + between * (mean - overall) ** 2)
        for share, mean, deviation in zip(shares, means, deviations, strict=True)
    )


def _correct_diagnosis(objects: Mapping[str, tuple[float, RepairObject]]) -> CorrectDiagnosis | None:
    masses: defaultdict[float, float] = defaultdict(float)
    for share, repaired in objects.values():
        if not isinstance(repaired, SparedObject):
            searched = repaired.base if isinstance(repaired, SimilarObject) else repaired
            for name, value in searched.correct_diagnosis.items():
                # Rounded, so that the same factors in another order are one value.
                masses[round(value, 12)] += share * searched.model.elements[name].probability
    total = math.fsum(masses.values())
    if not total:
        return None
    distribution = tuple(sorted((value, mass / total) for value, mass in masses.items() if mass))
    mean = math.fsum(value * share for value, share in distribution)
    variance = math.fsum((value - mean) ** 2 * share for value, share in distribution)
    return CorrectDiagnosis(mean, math.sqrt(variance), distribution)
