"""One kind of alarm on one stream of times, from first evidence to recovery."""

import math
from typing import Final, Literal, SupportsFloat, get_args

from mypy_extensions import mypyc_attr

from radiowatch_stats.changepoint.budget import Budget
from radiowatch_stats.changepoint.cusum import Cusum
from radiowatch_stats.changepoint.detector import Detector
from radiowatch_stats.changepoint.excursion import Stamp
from radiowatch_stats.changepoint.exponential_level import ExponentialLevel
from radiowatch_stats.changepoint.level import Level
from radiowatch_stats.changepoint.linear_trend import LinearTrend
from radiowatch_stats.changepoint.ranked_level import WINDOW, RankedLevel
from radiowatch_stats.changepoint.recovery import Recovery
from radiowatch_stats.changepoint.shiryaev_roberts import ShiryaevRoberts
from radiowatch_stats.changepoint.thresholds import check_factor
from radiowatch_stats.changepoint.transitions import Raised, Recovered, Transitions

Direction = Literal["shorter", "longer"]
Method = Literal["auto", "rank_cusum", "cusum", "shiryaev_roberts", "linear_trend"]

LEAST_HISTORY: Final = 8
"""A watch with no declared baseline judges nothing until it has this many values."""

_METHODS: Final = get_args(Method)
_LONGEST_VALUE: Final = 1e18
# The rule for one very long quiet spell may spend this share of the budget.
_SPELL_SHARE = 0.1
# A standing alarm is raised anew by chance this many times less often than the budget allows.
_FURTHER_SHIFT_RARITY: Final = 5.0
# A spell this rare at the alarmed level shows recovery.
_RECOVERY_RARITY = 5000.0

# For each name: the detector, and the level it learns where no baseline is declared.
_DETECTORS: dict[str, tuple[type[Detector], type[RankedLevel | ExponentialLevel]]] = {
    "rank_shiryaev_roberts": (ShiryaevRoberts, RankedLevel),
    "rank_cusum": (Cusum, RankedLevel),
    "cusum": (Cusum, ExponentialLevel),
    "shiryaev_roberts": (ShiryaevRoberts, ExponentialLevel),
    "linear_trend": (LinearTrend, RankedLevel),
}


def _detector_name(method: Method, baseline: float | None) -> str:
    if method not in _METHODS:
        raise ValueError(f"unknown method {method!r}; expected one of: {', '.join(_METHODS)}")
    if baseline is None:
        return "rank_shiryaev_roberts" if method == "auto" else method
    if not 0 < baseline < _LONGEST_VALUE:
        raise ValueError(f"a baseline must be a positive time, not {baseline:g} s")
    if method == "rank_cusum":
        raise ValueError("rank_cusum learns its level and cannot test a declared baseline; use auto or cusum")
    return "cusum" if method == "auto" else method


@mypyc_attr(allow_interpreted_subclasses=True)
class Watch:
    """Watches a stream of durations, in seconds, for a shift by about `factor` in one `direction`.

    "auto" assumes no distribution, unless a `baseline` mean is declared: any test of that assumes
    exponential times. Stamps are any increasing integers, and `start` is that of the first value's
    beginning. While alarmed, the watch looks both for recovery and for a further shift.

    >>> watch = Watch("shorter", budget=Budget(observations=500), baseline=1000.0)
    >>> [change.at for at in range(1, 11) for change in watch.update(50.0, at)]
    [7]
    """

    __slots__ = (
        "_budget",
        "_decided",
        "_detector",
        "_least",
        "_level",
        "_limit",
        "_pace",
        "_paced",
        "_recovery",
        "_run_length",
        "name",
    )

    def __init__(
        self,
        direction: Direction,
        *,
        budget: Budget,
        method: Method = "auto",
        factor: float = 2.0,
        baseline: SupportsFloat | None = None,
        start: Stamp = 0,
    ) -> None:
        if direction not in ("shorter", "longer"):
            raise ValueError(f"unknown direction {direction!r}; expected shorter or longer")
        check_factor(factor)
        mean = None if baseline is None else float(baseline)
        self.name = _detector_name(method, mean)
        detector, learned = _DETECTORS[self.name]
        self._detector = detector(factor if direction == "shorter" else 1 / factor, start)
        self._level: Level = learned() if mean is None else ExponentialLevel(math.inf, mean)
        self._least = LEAST_HISTORY if mean is None else 0
        self._recovery: Recovery | None = None
        self._decided = False
        self._budget = budget
        self._pace, self._paced = (0.0, 0) if mean is None else (mean, 1)
        self._set_limit()

    @property
    def alarmed(self) -> bool:
        return self._recovery is not None

    @property
    def ready(self) -> bool:
        """False while there is too little history to judge, which is not the same as healthy."""
        return self._recovery is not None or self._level.count >= self._least

    @property
    def statistic(self) -> float:
        """The log odds of a change; while alarmed, of a further one."""
        return math.log(max(self._detector.odds, 1.0))

    @property
    def threshold(self) -> float:
        return math.log(self._limit)

    @property
    def quiet_limit(self) -> float:
        """The length at which the still-open value changes the state by itself; inf if none does."""
        level, recovery = self._level, self._recovery
        if self._detector.factor > 1.0:
            if recovery is None or self._decided:
                return math.inf
            spell = max(level.long_spell(_RECOVERY_RARITY), recovery.mean)
            return min(recovery.deciding_length(), spell or math.inf)
        if self._decided or level.count < self._least:
            return math.inf
        spell = level.long_spell(self._run_length / _SPELL_SHARE)
        return min(self._detector.deciding_length(level, self._limit), spell or math.inf)

    def update(self, value: float, at: Stamp, operating: SupportsFloat | None = None) -> Transitions:
        """Take in the value that ended at the stamp `at`.

        `operating` is the operating time since the last value, where that is not the value itself, as for
        repair durations. Only a budget in seconds uses it.
        """
        if not 0.0 <= value <= _LONGEST_VALUE:
            raise ValueError(f"a duration must be from 0 to {_LONGEST_VALUE:g} seconds, not {value:g}")
        level, detector, history = self._level, self._detector, self._level.count
        upper, lower = level.place(value, True)
        transitions: Transitions = ()
        if self._decided:
            self._decided = False
            detector.restart(at)
        else:
            detector.add(upper, lower, history, value, at)
            if self._recovery is not None and self._recovery.shown_by(value):
                transitions = self._recover(self._recovery, at)
            elif detector.odds >= self._limit and history >= self._least and detector.likeliest().count:
                transitions = self._raise(at, None)
        if self._recovery is not None:
            self._recovery.aim(self._level.mean())
        if self._budget.seconds is not None:
            self._follow_pace(value if operating is None else float(operating))
        return transitions

    def quiet(self, at: Stamp) -> Transitions:
        """Declare that the open value has reached `quiet_limit`. Its `update` will add no more evidence."""
        length, detector = self.quiet_limit, self._detector
        if length == math.inf:
            return ()
        self._decided = True
        if self._recovery is not None and detector.factor > 1.0:
            return self._recover(self._recovery, at)
        return self._raise(at, length)

    def accept(self) -> None:
        """End the alarm, if any. The values since its onset replace the baseline, even a declared one."""
        self._recovery = None
        self._set_limit()

    def _follow_pace(self, operating: float) -> None:
        self._paced += 1
        self._pace += (operating - self._pace) / min(self._paced, WINDOW)
        # A settled pace moves slowly, and a threshold costs as much as the rest of an update.
        if self._paced < WINDOW or not self._paced % 8:
            self._set_limit()

    def _set_limit(self) -> None:
        run_length = self._budget.run_length(self._pace)
        if self._recovery is not None:
            run_length *= _FURTHER_SHIFT_RARITY
        self._run_length = run_length
        self._limit = self._detector.limit(self._level.padded(run_length, self._detector.factor))

    def _raise(self, at: Stamp, open_length: float | None) -> Transitions:
        detector, earlier, threshold = self._detector, self._recovery, self.threshold
        since = detector.likeliest()
        if open_length is None:
            mean_after = since.seconds / since.count
        else:
            mean_after = (since.seconds + open_length) / (since.count + 1)
        before, self._level = self._level.split(since.count, since.seconds)
        # An open value decides before it has added to the statistic.
        raised = Raised(at, since.onset, before.mean(), mean_after, max(self.statistic, threshold), threshold)
        self._recovery = Recovery(earlier.level if earlier else before, detector.factor, earlier is not None)
        detector.restart(at)
        self._set_limit()
        return (raised,)

    def _recover(self, recovery: Recovery, at: Stamp) -> Transitions:
        # Leaving out the values of a false alarm would bias the level toward the next one, and keeping those
        # of a true alarm would hide a relapse.
        recovery.level.resume(None if recovery.confirmed else self._level)
        self._level, self._recovery = recovery.level, None
        self._detector.restart(at)
        self._set_limit()
        return (Recovered(at),)
