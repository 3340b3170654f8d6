"""Watches one item's repairs: how long each takes, what it costs, and the cycle that it completes."""

import math
from enum import StrEnum
from typing import Final, Literal

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.checkpoints import Checkpoint
from radiowatch.engine.accounting.edges import Spending
from radiowatch.engine.accounting.states import LONG_AGO, NEVER, REPAIR
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.book import AlarmBook
from radiowatch.engine.alarms.kinds import COST_HIGH, LABOUR_HIGH, REPAIR_OVERDUE, REPAIRS_LONGER, Kind
from radiowatch.engine.policy import Policy
from radiowatch.model.times import LATEST, SECOND, micros
from radiowatch_stats.changepoint import Watch
from radiowatch_stats.indicators.cycle_sums import NO_CYCLES, with_cycle
from radiowatch_stats.repair import RepairHistory

LimitSource = Literal["threshold", "repair_model", "repair_history"]
_Limit = tuple[float | None, LimitSource]


class Quantity(StrEnum):
    """In seconds, in the log's own currency, and in hours."""

    DURATION = "duration"
    COST = "cost"
    LABOUR = "labour"


DURATION: Final = Quantity.DURATION
COST: Final = Quantity.COST
LABOUR: Final = Quantity.LABOUR
_QUANTITIES: Final = (DURATION, COST, LABOUR)
_NOTHING_SPENT: Final = Spending()


@mypyc_attr(acyclic=True)
class RepairFigures:
    """One quantity of one repair."""

    __slots__ = ("count", "deviation", "mean", "threshold", "threshold_from")

    def __init__(self, history: RepairHistory, limit: _Limit) -> None:
        self.count, self.mean, self.deviation = history.count, history.mean, history.deviation
        self.threshold, self.threshold_from = limit


@mypyc_attr(serializable=True, acyclic=True)
class _Repair:
    """It is under way from its failure until `merge_gap` has passed with no new fault."""

    __slots__ = ("external", "limit", "spent", "start", "up_before", "whole")

    def __init__(
        self, start: Checkpoint, whole: bool, up_before: float | None, limit: _Limit, external: bool
    ) -> None:
        """`whole` is false if its beginning was not observed."""
        self.start, self.whole, self.up_before, self.limit, self.external = (
            start,
            whole,
            up_before,
            limit,
            external,
        )
        self.spent = _NOTHING_SPENT


@mypyc_attr(serializable=True, acyclic=True)
class Repairs:
    __slots__ = (
        "_alarms", "_histories", "_maintenance_before", "_policy", "_repair", "_timeline", "cycle_sums",
        "watch",
    )  # fmt: skip

    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        settings = policy.settings
        self._policy, self._timeline, self._alarms = policy, timeline, alarms
        self.watch = Watch("longer", budget=policy.budget, factor=settings.detector.factor, start=LONG_AGO)
        self.cycle_sums = NO_CYCLES
        """For the confidence bounds."""
        self._histories = {one: RepairHistory(settings.repair.exceed_probability) for one in _QUANTITIES}
        self._repair: _Repair | None = None
        self._maintenance_before = 0

    def figures(self) -> dict[Quantity, RepairFigures]:
        return {
            quantity: RepairFigures(history, self._limit(quantity))
            for quantity, history in self._histories.items()
        }

    def begin(self, up_before: float | None, whole: bool = True, external: bool = False) -> None:
        self._repair = _Repair(
            self._timeline.ledger.latest, whole, up_before, self._limit(DURATION), external
        )

    def carry_on(self) -> None:
        """The item is in repair with no new failure: a relapse, or a repair whose beginning was not seen."""
        if self._repair is None:
            self.begin(None, whole=False)

    def spend(self, amounts: list[Spending]) -> None:
        if self._repair is not None:
            spent = self._repair.spent
            if len(amounts) == 1 and spent is _NOTHING_SPENT:
                self._repair.spent = amounts[0]
            else:
                every = [spent, *amounts]
                costs, hours = [one.cost for one in every], [one.labour_hours for one in every]
                self._repair.spent = Spending(_total(costs), _total(hours))

    def cut_short(self) -> None:
        """The item left service unrepaired, so the repair has no duration."""
        self._repair = None

    def deadline(self) -> int:
        """When the repair under way becomes overdue or, once the item is back, final."""
        repair, timeline = self._repair, self._timeline
        if repair is None:
            return NEVER
        if timeline.state is not REPAIR:
            assert timeline.ledger.last_repair is not None
            return timeline.ledger.last_repair.time + timeline.accounting.merge_gap + 1
        if (threshold := repair.limit[0]) is None or self._alarms.is_open(REPAIR_OVERDUE):
            return NEVER
        latest = timeline.ledger.latest
        left = micros(min(threshold, float(LATEST))) - (latest.repair - repair.start.repair)
        return max(latest.time + left + 1, timeline.at)

    def elapse(self, until: int) -> None:
        repair = self._repair
        if repair is None or (time := self.deadline()) > until:
            return
        if self._timeline.state is REPAIR:
            threshold, source = repair.limit
            self._alarms.open(REPAIR_OVERDUE, source, time, repair.start.time, threshold=threshold)
        else:
            self._repair = None
            if repair.whole:
                self._finish(repair, time)
        self._timeline.seal(time)

    def _limit(self, quantity: Quantity) -> _Limit:
        """A set limit, else the model's, else the one that follows from the item's own history."""
        overdue_after, model = self._policy.settings.repair.overdue_after, self._policy.repair_model
        if quantity is DURATION and overdue_after is not None:
            return overdue_after, "threshold"
        # A description that gives no costs, or no labour, sets no limit on them.
        if model is not None and (modelled := getattr(model, quantity)).mean > 0:
            return modelled.threshold, "repair_model"
        return self._histories[quantity].threshold, "repair_history"

    def _finish(self, repair: _Repair, time: int) -> None:
        end = self._timeline.ledger.last_repair
        assert end is not None
        duration = (end.repair - repair.start.repair) / SECOND
        if repair.up_before is not None:
            maintenance = (end.maintenance - self._maintenance_before) / SECOND
            self.cycle_sums = with_cycle(self.cycle_sums, repair.up_before, duration, maintenance)
        self._maintenance_before = end.maintenance
        if repair.external:
            return
        self._histories[DURATION].add(duration)
        verdicts = self.watch.update(duration, time, operating=repair.up_before)
        self._alarms.take_verdicts(REPAIRS_LONGER, self.watch, verdicts, time)
        if repair.spent.cost is not None:
            self._judge(COST_HIGH, COST, repair.spent.cost, time, repair.start.time)
        if repair.spent.labour_hours is not None:
            self._judge(LABOUR_HIGH, LABOUR, repair.spent.labour_hours, time, repair.start.time)

    def _judge(self, kind: Kind, quantity: Quantity, amount: float, time: int, began: int) -> None:
        threshold, source = self._limit(quantity)
        if threshold is not None and amount > threshold:
            self._alarms.open(
                kind, source, time, began, value=amount, threshold=threshold, last_evidence=time
            )
        else:
            self._alarms.close(kind, time)
        self._histories[quantity].add(amount)


def _total(amounts: list[float | None]) -> float | None:
    given = [amount for amount in amounts if amount is not None]
    return math.fsum(given) if given else None
