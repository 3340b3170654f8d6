"""The YAML description of how a type of equipment is repaired. docs/methods/repair.md lists its keys.

The model is built while the file is being read, so that a fault in it is reported with its line.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct
from msgspec.structs import astuple

from radiowatch.config.sections import KeyedError, about
from radiowatch.config.yaml_file import load_yaml
from radiowatch.model.durations import Duration
from radiowatch.model.errors import quoted, suggestion
from radiowatch_stats.repair import (
    Check,
    DiagnosedObject,
    DiagnosticModel,
    Effort,
    Element,
    Program,
    RepairEfficiency,
    RepairObject,
    SimilarObject,
    SparedObject,
    repair_efficiency,
)
from radiowatch_stats.repair.efficiency import (
    DEFAULT_EXCEED_PROBABILITY,
    DEFAULT_SCATTER,
    Method,
    check_object_count,
)
from radiowatch_stats.repair.objects import DEFAULT_AVAILABILITY

EXAMPLE = Path(__file__).parents[1] / "examples" / "receiver.yaml"

_NEAR_MISS = 0.02
"""Probabilities that sum to within this of 1 are taken for rounded ones, and rescaled."""

_Amount = Annotated[float, Meta(ge=0, le=1e15)]
_Share = Annotated[float, Meta(ge=0, le=1)]
_CheckError = Annotated[float, Meta(ge=0, le=0.5)]
_Exceed = Annotated[float, Meta(ge=1e-6, le=0.5)]


class _Work(Struct):
    duration: Duration
    cost: _Amount = 0.0
    labour_hours: _Amount = 0.0


def _effort(work: _Work | None) -> Effort:
    return Effort(work.duration, work.cost, work.labour_hours) if work else Effort()


class _Failing(Struct, kw_only=True):
    """An object or an element: something with a part in the failures."""

    probability: _Share | None = None
    relative_failure_rate: _Amount | None = None

    def __post_init__(self) -> None:
        if (self.probability is None) == (self.relative_failure_rate is None):
            raise ValueError("give either 'probability' or 'relative_failure_rate'")


def _shares(parts: Mapping[str, _Failing], key: str, notices: list[str]) -> list[float]:
    """The parts' failure probabilities, summing to 1. Adds a notice if they had to be rescaled."""
    stated = [part.probability for part in parts.values() if part.probability is not None]
    if 0 < len(stated) < len(parts):
        raise KeyedError(key, "give all of them a 'probability', or all a 'relative_failure_rate'")
    weights = stated or [part.relative_failure_rate or 0.0 for part in parts.values()]
    total = math.fsum(weights)
    if stated and not math.isclose(total, 1):
        found = f"the probabilities sum to {total:.10g}"
        if round(abs(total - 1), 9) > _NEAR_MISS:
            raise KeyedError(key, f"{found}, and must sum to 1; for weights, use 'relative_failure_rate'")
        notices.append(f"{key}: {found}; they were rescaled to 1")
    if not total:
        raise KeyedError(key, "one of them must have a 'relative_failure_rate' above 0")
    return [weight / total for weight in weights]


def _require(name: str, known: Mapping[str, object], key: str, what: str) -> None:
    if name not in known:
        raise KeyedError(key, f"{quoted(name)} is not {what}; {suggestion(name, known)}")


class _Element(_Failing):
    replacement: _Work
    check: _Work | None = None
    inputs: tuple[str, ...] | str = ()


class _Check(Struct):
    check: str
    good: _Check | str
    bad: _Check | str


def _program(step: _Check | str) -> Program:
    return step if isinstance(step, str) else Check(step.check, _program(step.good), _program(step.bad))


class _Search(Struct):
    elements: Annotated[dict[str, _Element], Meta(min_length=1)]
    final_check: _Work
    program: _Check | str | None = None
    false_reject: _CheckError = 0.0
    false_accept: _CheckError = 0.0


def _diagnosed(search: _Search, key: str, notices: list[str]) -> DiagnosedObject:
    elements = {}
    shares = _shares(search.elements, f"{key}.elements", notices)
    for (name, element), share in zip(search.elements.items(), shares, strict=True):
        inputs = (element.inputs,) if isinstance(element.inputs, str) else element.inputs
        for source in inputs:
            _require(source, search.elements, f"{key}.elements.{name}.inputs", "an element of this object")
        check = _effort(element.check) if element.check else None
        elements[name] = Element(share, _effort(element.replacement), check, inputs)
    with about(f"{key}.elements"):
        model = DiagnosticModel(elements)
    with about(f"{key}.program"):
        program = None if search.program is None else _program(search.program)
        final_check = _effort(search.final_check)
        return DiagnosedObject(model, final_check, program, search.false_reject, search.false_accept)


class _Like(Struct):
    object: str
    duration_factor: _Amount = 1.0
    cost_factor: _Amount = 1.0
    labour_factor: _Amount = 1.0


class _Spare(Struct):
    replacement: _Work
    final_check: _Work
    purchase: _Work | None = None
    delivery: _Work | None = None
    availability: _Share = DEFAULT_AVAILABILITY


class _Object(_Failing):
    search: _Search | None = None
    like: _Like | None = None
    spare: _Spare | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if sum(way is not None for way in (self.search, self.like, self.spare)) != 1:
            raise ValueError("give exactly one of 'search', 'like' and 'spare'")


class _Scatter(Struct, frozen=True):
    duration: _Share = DEFAULT_SCATTER.duration
    cost: _Share = DEFAULT_SCATTER.cost
    labour: _Share = DEFAULT_SCATTER.labour


class _ExceedProbability(Struct, frozen=True):
    duration: _Exceed = DEFAULT_EXCEED_PROBABILITY.duration
    cost: _Exceed = DEFAULT_EXCEED_PROBABILITY.cost
    labour: _Exceed = DEFAULT_EXCEED_PROBABILITY.labour


class _Equipment(Struct, dict=True):
    objects: Annotated[dict[str, _Object], Meta(min_length=1)]
    localization: _Work | None = None
    scatter: _Scatter = _Scatter()
    exceed_probability: _Exceed | _ExceedProbability = _ExceedProbability()
    method: Method = "exact"

    def __post_init__(self) -> None:
        with about("objects"):
            check_object_count(len(self.objects))  # before the searches, which take time to build
        self.notices: list[str] = []
        shares = _shares(self.objects, "objects", self.notices)
        self.searched = {
            name: _diagnosed(part.search, f"objects.{name}.search", self.notices)
            for name, part in self.objects.items()
            if part.search
        }
        exceed = self.exceed_probability
        self.efficiency = repair_efficiency(
            {name: (share, self._repaired(name)) for name, share in zip(self.objects, shares, strict=True)},
            _effort(self.localization),
            scatter=Effort(*astuple(self.scatter)),
            exceed_probability=Effort(*(astuple(exceed) if isinstance(exceed, Struct) else [exceed] * 3)),
            method=self.method,
        )

    def _repaired(self, name: str) -> RepairObject:
        if spare := self.objects[name].spare:
            steps = (spare.replacement, spare.final_check, spare.purchase, spare.delivery)
            replacement, final_check, purchase, delivery = map(_effort, steps)
            return SparedObject(replacement, final_check, purchase, delivery, spare.availability)
        if like := self.objects[name].like:
            _require(like.object, self.searched, f"objects.{name}.like.object", "an object with a 'search'")
            factors = Effort(like.duration_factor, like.cost_factor, like.labour_factor)
            return SimilarObject(self.searched[like.object], factors)
        return self.searched[name]


class RepairDescription(NamedTuple):
    efficiency: RepairEfficiency
    searched: dict[str, DiagnosedObject]
    """The objects that have a diagnostic model of their own."""
    notices: list[str]


def read_repair_description(path: Path) -> RepairDescription:
    """Raises RadiowatchError."""
    equipment = load_yaml(path, _Equipment)
    return RepairDescription(equipment.efficiency, equipment.searched, equipment.notices)


def load_repair_model(path: Path) -> tuple[RepairEfficiency, list[str]]:
    """The efficiency of the described repair, and notices that name the file. Raises RadiowatchError."""
    description = read_repair_description(path)
    return description.efficiency, [f"{path}: {notice}" for notice in description.notices]
