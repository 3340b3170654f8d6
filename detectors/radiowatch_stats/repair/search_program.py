"""Search programs: trees of checks that end in the name of the element to replace."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from radiowatch_stats.repair.diagnostic_model import DiagnosticModel

_MAX_CHECKS = 200


@dataclass(frozen=True, slots=True)
class Check:
    """Check the output of the element `check`, then go on by what it reads."""

    check: str
    good: Program
    bad: Program


Program = Check | str
Readings = tuple[tuple[str, bool], ...]
"""The outputs checked on one way through a program, each with whether it read bad."""


def routes(program: Program, before: Readings = ()) -> Iterator[tuple[Readings, str]]:
    """Every way through the program, with the element that it blames."""
    if isinstance(program, str):
        yield before, program
    else:
        yield from routes(program.good, (*before, (program.check, False)))
        yield from routes(program.bad, (*before, (program.check, True)))


def check_program(program: Program, model: DiagnosticModel) -> None:
    """Raises ValueError unless true readings lead every failure to its own element."""
    waiting, checks = [program], 0
    while waiting:
        step = waiting.pop()
        name = step if isinstance(step, str) else step.check
        if name not in model.elements:
            raise ValueError(f"the program names {name!r}, which is not an element of this object")
        if isinstance(step, Check):
            if name not in model.checks:
                raise ValueError(f"the program checks {name!r}, but that element has no check")
            if (checks := checks + 1) > _MAX_CHECKS:
                raise ValueError(f"the program has more than the limit of {_MAX_CHECKS} checks")
            waiting += [step.good, step.bad]
    for failed in model.elements:
        step = program
        while isinstance(step, Check):
            step = step.bad if failed in model.suspects[step.check] else step.good
        if step != failed:
            raise ValueError(f"when {failed!r} fails and every check reads true, the program blames {step!r}")


def generate_program(model: DiagnosticModel) -> Program:
    """At each step, the check that gives most information for its duration; of equals, the first listed."""
    return _search(model, frozenset(model.elements))


def _search(model: DiagnosticModel, remaining: frozenset[str]) -> Program:
    if len(remaining) == 1:
        return next(iter(remaining))

    def weight(names: frozenset[str]) -> float:
        # The small term keeps an element of probability 0 findable.
        return math.fsum(model.elements[name].probability + 1e-12 for name in names)

    def information_rate(name: str) -> float:
        shares = [
            weight(part) / total
            for part in (remaining & model.suspects[name], remaining - model.suspects[name])
        ]
        return -sum(share * math.log(share) for share in shares) / max(model.checks[name].duration, 1e-9)

    total = weight(remaining)
    useful = [
        name for name, suspects in model.suspects.items() if 0 < len(remaining & suspects) < len(remaining)
    ]
    best = max(useful, key=information_rate)
    suspects = model.suspects[best]
    return Check(best, good=_search(model, remaining - suspects), bad=_search(model, remaining & suspects))
