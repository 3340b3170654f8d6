"""Every kind of alarm. The names are public and permanent; docs/alarms.md lists them."""

from collections.abc import Callable, Mapping
from typing import Final, Literal

from radiowatch.model.records import Scope

Figure = Literal["mean_before", "mean_after", "threshold", "value"]
"""A field of an alarm."""

KINDS: Final[dict[str, "Kind"]] = {}


class Kind:
    """There is one object for each kind, so `is` compares them."""

    def __init__(
        self,
        name: str,
        title: str,
        *,
        urgency: int = 0,
        advice: str = "",
        advice_for: Mapping[Scope, str] | None = None,
        figures: str = "",
        metrics: tuple[Figure, ...] = ("threshold",),
        always_exported: tuple[Scope, ...] = (),
        has_baseline: bool = False,
        good_news: bool = False,
        held: bool = True,
        is_effect: bool = False,
    ) -> None:
        self.name, self.title = name, title
        self.urgency = urgency
        """The pages show the highest first."""
        self._advice, self._advice_for = advice, advice_for or {}
        self.figures = figures
        """A format string on the alarm's fields. present/alarms.py has the further formats."""
        self.metrics = metrics
        """The fields that are exported while the alarm is active, besides its onset."""
        self.always_exported = always_exported
        """The scopes in which `alarm_active` is there, as 0, even with no alarm."""
        self.has_baseline = has_baseline
        """It marks a change of level, which staff may accept as the new normal."""
        self.good_news = good_news
        self.is_effect = is_effect
        """A rise in the failure rate leads to it, so the pages show the two as one trouble."""
        self.held = held
        """A brief alarm stays active for `alarms.hold`."""

    def advice(self, scope: Scope) -> str:
        return self._advice_for.get(scope, self._advice)

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Callable[[str], "Kind"], tuple[str]]:
        return kind_named, (self.name,)


def kind_named(name: str) -> Kind:
    """An imported record may name a kind that this version does not know."""
    return KINDS.get(name) or Kind(name, name)


def _defined(kind: Kind) -> Kind:
    KINDS[kind.name] = kind
    return kind


_CHANGE = (
    "went from {mean_before:duration} to {mean_after:duration} "
    "(statistic {value:.2f}, threshold {threshold:.2f})"
)
_OVERDUE = "went on for more than {threshold:duration}"
_PASSED = "passed its limit of {threshold:percent}"

REDUNDANCY_LOST: Final = _defined(
    Kind(
        "redundancy_lost",
        "Redundancy lost",
        urgency=120,
        advice="Repair the failed member first, and put off any work on the others.",
        figures="{value:g} working, {threshold:g} needed",
        always_exported=("facility",),
    )
)
FLAPPING: Final = _defined(
    Kind(
        "flapping",
        "Flapping",
        urgency=115,
        advice="Treat it as unserviceable. Look for a loose contact, unsteady power or a marginal monitor.",
        figures="dropped out {value:g} times within {window.name}",
    )
)
REPAIR_OVERDUE: Final = _defined(
    Kind(
        "repair_overdue",
        "Repair overdue",
        urgency=110,
        advice="Ask the crew what holds the repair up. If it is done, put the item back in service.",
        figures=_OVERDUE,
    )
)
MAINTENANCE_OVERDUE: Final = _defined(
    Kind(
        "maintenance_overdue",
        "Maintenance overdue",
        urgency=100,
        advice="Ask whether the work is still going on. If it is done, put the item back in service.",
        figures=_OVERDUE,
    )
)
CONTACT_LOST: Final = _defined(
    Kind(
        "contact_lost",
        "Contact lost",
        urgency=105,
        advice="Find out by other means whether it works. Then check the link and the monitor.",
        figures="not heard for more than {threshold:duration}",
        held=False,
    )
)
STREAM_GAP: Final = _defined(
    Kind(
        "stream_gap",
        "Events were lost",
        urgency=90,
        advice="Send the lost period's events again. Repeats do no harm.",
    )
)
RATE_UP: Final = _defined(
    Kind(
        "failure_rate_increase",
        "Failing more often",
        urgency=80,
        advice="Inspect the item, and look for what changed around the onset.",
        advice_for={"group": "Look for a shared cause: a batch, a software version, power or the site."},
        figures=f"MTBF {_CHANGE}",
        metrics=("mean_before", "mean_after"),
        always_exported=("item", "group"),
        has_baseline=True,
    )
)
ABOVE_PEERS: Final = _defined(
    Kind(
        "failure_rate_above_peers",
        "Failing more than its peers",
        urgency=81,
        advice="Inspect the item, and look for what sets it apart from the others: site, power or a repair.",
        figures=(
            "{peers.failures:failure} in {peers.seconds:span}, "
            "where its {peers.count:peer} would average {peers.expected_failures:rough}"
        ),
        metrics=("mean_before", "mean_after"),
        has_baseline=True,
    )
)
CONTINUITY_LOW: Final = _defined(
    Kind(
        "continuity_low",
        "Continuity below requirement",
        urgency=70,
        advice="Ask the engineer in charge whether the service may stay in its category.",
        figures=_PASSED,
        is_effect=True,
    )
)
REPAIRS_LONGER: Final = _defined(
    Kind(
        "repair_time_increase",
        "Repairs taking longer",
        urgency=40,
        advice="Check spares, access and staffing for the repairs since the onset.",
        figures=f"MTTR {_CHANGE}",
        metrics=("mean_before", "mean_after"),
        has_baseline=True,
    )
)
COST_HIGH: Final = _defined(
    Kind(
        "repair_cost_high",
        "Costly repair",
        urgency=30,
        advice="Check the recorded cost, then the diagnosis and the parts used.",
        figures="{value:,.1f} against a limit of {threshold:,.1f}",
        metrics=("threshold", "value"),
    )
)
LABOUR_HIGH: Final = _defined(
    Kind(
        "repair_labour_high",
        "Laborious repair",
        urgency=20,
        advice="Check the recorded hours, then how the fault was traced.",
        figures="{value:,.1f} against a limit of {threshold:,.1f} h",
        metrics=("threshold", "value"),
    )
)
RATE_DOWN: Final = _defined(
    Kind(
        "failure_rate_decrease",
        "Failing less often",
        urgency=10,
        advice="Check that failures are still being reported. If so, accept the new baseline.",
        figures=f"MTBF {_CHANGE}",
        metrics=("mean_before", "mean_after"),
        has_baseline=True,
        good_news=True,
    )
)

LEVELS: Final = ("warning", "critical")


def _at_each_level(
    name: str, title: str, urgency: int, advice: str, figures: str = _PASSED
) -> dict[str, Kind]:
    return {
        level: _defined(
            Kind(
                f"{name}_{level}",
                title.format(level=level),
                urgency=urgency + rank,
                advice=advice,
                figures=figures,
                is_effect=True,
            )
        )
        for rank, level in enumerate(LEVELS)
    }


_PAST = {"downtime_ratio": "Kd above", "utilization": "Ku below", "availability": "Availability below"}

THRESHOLDS: Final = {
    indicator: _at_each_level(
        indicator,
        past + " its {level} limit",
        urgency=60,
        advice="Find the outages that cost the most time, and put off work that can wait.",
    )
    for indicator, past in _PAST.items()
} | {
    "failures": _at_each_level(
        "failures",
        "Failures at their {level} limit",
        urgency=64,
        advice="Read the causes of these failures. One that repeats suggests an incomplete repair.",
        figures="failures reached {value:g} ({window.name:window}), against a limit of {threshold:g}",
    ),
    "mtbf": _at_each_level(
        "mtbf",
        "MTBF below its {level} limit",
        urgency=62,
        advice="Check that each failure is real, then ask whether the item may stay in its category.",
        figures="MTBF fell to {value:duration} ({window.name:window}), below {threshold:duration}",
    ),
}
"""By indicator, then by level."""

CONTROL_LIMITS: Final = {
    indicator: _at_each_level(
        f"{indicator}_control",
        _PAST[indicator] + " its {level} control limit",
        urgency=50,
        advice="Compare recent failures, repairs and maintenance with the design values.",
    )
    for indicator in ("downtime_ratio", "utilization")
}
