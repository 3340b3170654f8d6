"""Watches an item's measured parameters for a drift toward a limit, and for a level beyond one."""

from itertools import pairwise
from statistics import median
from typing import Final

from radiowatch.config.item_settings import Parameter
from radiowatch.engine.accounting.states import MAINTENANCE, REPAIR, UNOBSERVED, Transition
from radiowatch.engine.accounting.timeline import Timeline
from radiowatch.engine.alarms.book import AlarmBook, AnyWatch
from radiowatch.engine.alarms.kinds import Kind, defined
from radiowatch.engine.policy import Policy
from radiowatch.engine.watchers.findings import Findings, LimitAt, ParameterStatus
from radiowatch.engine.watchers.watcher import Watcher
from radiowatch.model import input_limits
from radiowatch.model.times import LATEST, SECOND
from radiowatch_stats.drift import DriftWatch

PARAMETER_DRIFT: Final = defined(
    Kind(
        "parameter_drift",
        "Drift of {parameter}",
        urgency=85,
        advice="Plan a visit before it reaches its limit. Find what is wearing, and then adjust it.",
        has_baseline=True,
    )
)
OUT_OF_LIMITS: Final = defined(
    Kind(
        "parameter_out_of_limits",
        "Value of {parameter} out of limits",
        urgency=95,
        advice="Measure it again. If it is right, ask whether the item may stay in service.",
    )
)

_DAY: Final = 86400 * SECOND
_MISSED_READINGS: Final = 4
_LEAST_STALE, _STALE_AFTER_ONE = 2 * _DAY, 35 * _DAY
_TIMES_KEPT: Final = 6


class _Measured:
    """One parameter. To the alarm book it is the watch behind its drift."""

    name = "drift"

    def __init__(self, parameter: str, settings: Parameter) -> None:
        self.parameter, self.settings = parameter, settings
        self.watch = DriftWatch(settings.lower, settings.upper)
        self.value = 0.0
        self.times: list[int] = []
        self.told_at: int | None = None
        """When the watch found the drift that the open alarm is about."""
        self.status: ParameterStatus | None = None
        """It is kept until the next change, since a forecast is costly."""

    @property
    def alarmed(self) -> bool:
        return self.watch.drift is not None

    def accept(self) -> None:
        self.watch.accept()
        self.status = None

    def status_now(self, confidence: float) -> ParameterStatus:
        watch, pauses = (
            self.watch,
            [later - earlier for earlier, later in pairwise(self.times) if later > earlier],
        )
        patience = max(_MISSED_READINGS * round(median(pauses)), _LEAST_STALE) if pauses else _STALE_AFTER_ONE
        limit_at = None
        if (passage := watch.forecast(confidence)) is not None and passage.expected < LATEST:
            expected, earliest, latest = passage
            limit_at = LimitAt(round(expected), round(earliest), round(latest) if latest < LATEST else None)
        return ParameterStatus(
            self.parameter,
            self.settings,
            self.value,
            self.times[-1],
            self.times[-1] + patience,
            watch.level,
            watch.usual,
            watch.margin_used,
            watch.passed_limit is not None,
            watch.drift and watch.drift.onset,
            limit_at,
        )


class Parameters(Watcher):
    def __init__(self, policy: Policy, timeline: Timeline, alarms: AlarmBook) -> None:
        super().__init__(policy, timeline, alarms)
        self._measured: dict[str, _Measured] = {}
        self._has_too_many = False

    def is_needed(self) -> bool:
        return False

    def takes_readings(self) -> bool:
        return True

    def take(self, transition: Transition) -> None:
        if transition.ends_repair or transition.leaves(MAINTENANCE):
            for one in self._measured.values():
                one.watch.note_work()
                one.status = None

    def read(self, time: int, parameter: str, value: float) -> None:
        if (one := self._measured.get(parameter) or self._admit(parameter)) is None:
            return
        one.value, one.status = value, None
        one.times.append(time)
        del one.times[:-_TIMES_KEPT]
        if self._tells_of_the_item(value, one.settings):
            one.watch.update(time, value)
            if self.alarms.open_kinds or one.watch.drift or one.watch.passed_limit is not None:
                self._follow_drift(one, time)
                self._follow_limit(one, time)

    def watch_behind(self, kind: Kind) -> AnyWatch | None:
        return self._measured.get(kind.parameter or "") if kind.family is PARAMETER_DRIFT else None

    def report(self, findings: Findings, now: int) -> None:
        statuses = []
        for _, one in sorted(self._measured.items()):
            one.status = one.status or one.status_now(self.policy.confidence)
            statuses.append(one.status)
        findings.parameters, findings.has_too_many_parameters = tuple(statuses), self._has_too_many

    def _admit(self, parameter: str) -> _Measured | None:
        """The configured ones have their places kept."""
        configured = self.policy.settings.parameters or {}
        if (
            len({parameter, *self._measured, *configured}) > input_limits.PARAMETERS
            and parameter not in configured
        ):
            self._has_too_many = True
            return None
        return self._measured.setdefault(
            parameter, _Measured(parameter, configured.get(parameter, Parameter()))
        )

    def _tells_of_the_item(self, value: float, settings: Parameter) -> bool:
        """A routine check is often made during maintenance, but so is switching off."""
        state = self.timeline.state
        if state is MAINTENANCE:
            return settings.allows(value)
        return state is not REPAIR and (state is not UNOBSERVED or self.timeline.ledger.observed_from is None)

    def _follow_drift(self, one: _Measured, time: int) -> None:
        kind, drift = PARAMETER_DRIFT.about(one.parameter), one.watch.drift
        if drift is None:
            self.alarms.close(kind, time)
        elif self.alarms.is_open(kind) and one.told_at == drift.raised_at:
            self.alarms.renew(kind, time)
        else:
            one.told_at = drift.raised_at
            self._raise(one, kind, "drift", drift.onset, drift.limit)

    def _follow_limit(self, one: _Measured, time: int) -> None:
        kind = OUT_OF_LIMITS.about(one.parameter)
        if (limit := one.watch.passed_limit) is not None:
            if not self.alarms.is_open(kind):
                self._raise(one, kind, "threshold", time, limit)
            self.alarms.renew(kind, time)
        elif self.alarms.is_open(kind) and one.watch.is_clear_of_the_limits:
            self.alarms.close(kind, time)

    def _raise(self, one: _Measured, kind: Kind, detector: str, onset: int, limit: float) -> None:
        time, level = one.times[-1], one.watch.level
        self.alarms.open(
            kind,
            detector,
            time,
            onset,
            value=level,
            threshold=limit,
            last_evidence=time,
            unit=one.settings.unit,
        )
