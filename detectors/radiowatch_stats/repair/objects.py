"""The three kinds of repair object. Equation numbers are those of Solomentsev et al."""

from dataclasses import dataclass

import numpy as np

from radiowatch_stats.repair.diagnostic_model import DiagnosticModel
from radiowatch_stats.repair.effort import Effort, check_effort
from radiowatch_stats.repair.outcomes import Outcomes
from radiowatch_stats.repair.search_program import Program, check_program, generate_program, routes

DEFAULT_AVAILABILITY = 0.95
_NOTHING = Effort()


class DiagnosedObject:
    """An object with no spare: its failed element is searched for and replaced, (2)–(9).

    Each check reads a good output as bad with probability `false_reject` (α), and a bad one as good with
    `false_accept` (β). The final check exposes a wrong replacement, and the second search makes no error.
    Without a `program`, one is generated.
    """

    def __init__(
        self,
        model: DiagnosticModel,
        final_check: Effort,
        program: Program | None = None,
        false_reject: float = 0.0,
        false_accept: float = 0.0,
    ) -> None:
        check_effort(final_check, "the final check")
        for name, error in (("false_reject", false_reject), ("false_accept", false_accept)):
            if not 0 <= error <= 0.5:
                raise ValueError(f"{name} must be a probability from 0 to 0.5, not {error:g}")
        self.model = model
        self.program = generate_program(model) if program is None else program
        check_program(self.program, model)

        names = list(model.elements)
        readings, blamed = zip(*routes(self.program), strict=True)
        self._attempts = np.array(
            [
                np.sum(
                    [
                        *(model.checks[name] for name, _ in route),
                        model.elements[end].replacement,
                        final_check,
                    ],
                    0,
                )
                for route, end in zip(readings, blamed, strict=True)
            ]
        )
        # Rows are the failed elements and columns the routes through the program.
        self._chances = np.ones((len(names), len(readings)))
        true_route = np.ones_like(self._chances, dtype=bool)
        spoiled = {
            output: np.array([name in suspects for name in names])
            for output, suspects in model.suspects.items()
        }
        for column, route in enumerate(readings):
            for output, read_bad in route:
                truthful = spoiled[output] == read_bad
                errors = np.where(spoiled[output], false_accept, false_reject)
                self._chances[:, column] *= np.where(truthful, 1 - errors, errors)
                true_route[:, column] &= truthful
        self._second_attempts = self._attempts[true_route.argmax(axis=1)]
        self._correct = np.array([[name == end for end in blamed] for name in names])

    @property
    def correct_diagnosis(self) -> dict[str, float]:
        """For each element, the probability that the first search blames it when it has failed."""
        return dict(
            zip(self.model.elements, (self._chances * self._correct).sum(axis=1).tolist(), strict=True)
        )

    def _outcomes(self, quantity: int) -> Outcomes:
        shares = np.array([[element.probability] for element in self.model.elements.values()])
        probabilities = shares * self._chances
        totals = self._attempts[:, quantity] + ~self._correct * self._second_attempts[:, [quantity]]
        possible = probabilities > 0
        return Outcomes(probabilities[possible], totals[possible], np.zeros(possible.sum()))


@dataclass(frozen=True, slots=True)
class SimilarObject:
    """An object with no spare and no model of its own: `base`, scaled by `factors`, (10)–(15)."""

    base: DiagnosedObject
    factors: Effort

    def __post_init__(self) -> None:
        check_effort(self.factors, "a similar object, as a factor,")


@dataclass(frozen=True, slots=True)
class SparedObject:
    """An object swapped for a spare, which is first bought and delivered if none is in stock, (16)–(21)."""

    replacement: Effort
    final_check: Effort
    purchase: Effort = _NOTHING
    delivery: Effort = _NOTHING
    availability: float = DEFAULT_AVAILABILITY
    """The probability that a spare is in stock."""

    def __post_init__(self) -> None:
        for step in ("replacement", "final_check", "purchase", "delivery"):
            check_effort(getattr(self, step), f"the {step.replace('_', ' ')}")
        if not 0 <= self.availability <= 1:
            raise ValueError(f"the availability of spares must be from 0 to 1, not {self.availability:g}")


RepairObject = DiagnosedObject | SimilarObject | SparedObject


def outcomes_of(repaired: RepairObject, quantity: int, scatter: float) -> Outcomes:
    """The law of the quantity at that index of `Effort`, given that this object has failed."""
    if isinstance(repaired, DiagnosedObject):
        return repaired._outcomes(quantity)
    if isinstance(repaired, SimilarObject):
        return repaired.base._outcomes(quantity).scaled(repaired.factors[quantity])
    swap = repaired.replacement[quantity] + repaired.final_check[quantity]
    means = np.array([swap, swap + repaired.purchase[quantity] + repaired.delivery[quantity]], dtype=float)
    return Outcomes(np.array([repaired.availability, 1 - repaired.availability]), means, scatter * means)
