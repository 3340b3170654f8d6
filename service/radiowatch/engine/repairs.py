"""Follows one item's repairs: how long each takes, what it costs, and the cycle that it completes."""

import math
from array import array
from collections.abc import Sequence
from operator import add

from radiowatch.engine.alarms import COST_HIGH, LABOUR_HIGH, REPAIR_OVERDUE, REPAIRS_LONGER, AlarmBook
from radiowatch.engine.edges import NOT_GIVEN
from radiowatch.engine.policy import Policy
from radiowatch.engine.timeline import Timeline
from radiowatch.engine.totals import MAINTENANCE, REPAIR
from radiowatch.model.times import LATEST, SECOND, micros
from radiowatch_stats.changepoint import Watch
from radiowatch_stats.indicators import CycleSums, cycle_terms
from radiowatch_stats.repair import RepairHistory

QUANTITIES = ("duration", "cost", "labour")
DURATION, COST, LABOUR = range(3)


class Repairs:
    """A repair is under way from its failure until `merge_gap` has passed with no new fault."""

    __slots__ = (
        "_alarms", "_booked_before", "_maintenance_before", "_overdue_at", "_policy", "_spent", "_up_before",
        "_whole", "began", "histories", "sums", "watch",
    )  # fmt: skip

    def __init__(self, policy: Policy, alarms: AlarmBook, start: int) -> None:
        settings = policy.settings
        self._policy, self._alarms = policy, alarms
        self.watch = Watch("longer", budget=policy.budget, factor=settings.detector.factor, start=start)
        self.histories = tuple(RepairHistory(settings.repair.exceed_probability) for _ in QUANTITIES)
        self.sums = array("d", [0.0] * len(CycleSums._fields))
        self.began: int | None = None
        """When the repair under way began."""
        self._booked_before = self._maintenance_before = 0
        self._overdue_at: int | None = None
        self._up_before: float | None = None
        self._whole = False
        self._spent: Sequence[tuple[float, ...]] = ()

    def threshold(self, quantity: int) -> tuple[float | None, str]:
        """The limit for one repair, and its source: a set limit, else the model, else the history."""
        if quantity == DURATION and self._policy.settings.repair.overdue_after is not None:
            return self._policy.settings.repair.overdue_after, "threshold"
        model = self._policy.repair_model
        # A description that gives no costs, or no labour, sets no limit on them.
        if model is not None and (modelled := getattr(model, QUANTITIES[quantity])).mean > 0:
            return modelled.threshold, "repair_model"
        return self.histories[quantity].threshold, "repair_history"

    def begin(self, timeline: Timeline, up_before: float | None, whole: bool) -> None:
        """`whole` is False for a repair whose beginning was not observed."""
        self.began, self._booked_before = timeline.at, timeline.booked[REPAIR]
        self._up_before, self._whole, self._spent = up_before, whole, ()
        limit = self.threshold(DURATION)[0]
        self._overdue_at = None if limit is None else self._booked_before + micros(min(limit, LATEST)) + 1

    def spend(self, amounts: Sequence[tuple[float, ...]]) -> None:
        if self.began is not None:
            self._spent = [tuple(map(_total, zip(*self._spent, *amounts, strict=True)))]

    def cut_short(self) -> None:
        """The item left service unrepaired, so the repair has no duration."""
        self.began = None

    def elapse(self, timeline: Timeline, until: int) -> None:
        """Let time pass up to `until` in the present state, while a repair is under way."""
        assert self.began is not None
        if timeline.state != REPAIR:
            final = timeline.last_repair + timeline.rules.merge_gap + 1
            if final <= until:
                self._finish(timeline, final, self.began)
                timeline.seal(final)
        elif self._overdue_at is not None:
            time = timeline.when(self._overdue_at)
            if time <= until and not self._alarms.is_open(REPAIR_OVERDUE):
                limit, source = self.threshold(DURATION)
                self._alarms.open(REPAIR_OVERDUE, source, time, self.began, None, limit)
                timeline.seal(time)

    def _finish(self, timeline: Timeline, time: int, began: int) -> None:
        self.began = None
        if not self._whole:
            return
        duration = (timeline.booked[REPAIR] - self._booked_before) / SECOND
        self.histories[DURATION].add(duration)
        if verdicts := self.watch.update(duration, time, operating=self._up_before):
            self._alarms.follow(REPAIRS_LONGER, self.watch, verdicts)
        elif self.watch.alarmed:
            self._alarms.renew(REPAIRS_LONGER, time)
        maintained = timeline.last_repair_booked[MAINTENANCE]
        if self._up_before is not None:
            terms = cycle_terms(self._up_before, duration, (maintained - self._maintenance_before) / SECOND)
            self.sums = array("d", map(add, self.sums, terms))
        self._maintenance_before = maintained
        for cost, labour in self._spent:
            self._judge(COST_HIGH, COST, cost, time, began)
            self._judge(LABOUR_HIGH, LABOUR, labour, time, began)

    def _judge(self, kind: str, quantity: int, amount: float, time: int, began: int) -> None:
        if amount == NOT_GIVEN:
            return
        limit, source = self.threshold(quantity)
        if limit is not None and amount > limit:
            self._alarms.open(kind, source, time, began, amount, limit).last_evidence = time
        else:
            self._alarms.close(kind, time)
        self.histories[quantity].add(amount)


def _total(amounts: Sequence[float]) -> float:
    given = [amount for amount in amounts if amount != NOT_GIVEN]
    return math.fsum(given) if given else NOT_GIVEN
