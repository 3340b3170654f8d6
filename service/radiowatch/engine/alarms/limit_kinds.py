"""The kinds of alarm that a limit raises."""

from typing import Final

from radiowatch.engine.alarms.kinds import Kind, defined

_PASSED = "passed its limit of {threshold:percent}"

CONTINUITY_LOW: Final = defined(
    Kind(
        "continuity_low",
        "Continuity below requirement",
        urgency=70,
        advice="Ask the engineer in charge whether the service may stay in its category.",
        figures=_PASSED,
        is_effect=True,
    )
)

LEVELS: Final = ("warning", "critical")
_CALLING = ("availability_critical", "downtime_ratio_critical")
"""Planned maintenance lowers Ku, so no limit on Ku calls anyone."""


def _at_each_level(
    name: str, title: str, alert: str, urgency: int, advice: str, figures: str = _PASSED
) -> dict[str, Kind]:
    return {
        level: defined(
            Kind(
                f"{name}_{level}",
                title.format(level=level),
                alert="LimitCritical" if f"{name}_{level}" in _CALLING else alert,
                severity="critical" if f"{name}_{level}" in _CALLING else "warning",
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
        alert="LimitCrossed",
        urgency=60,
        advice="Find the outages that cost the most time, and put off work that can wait.",
    )
    for indicator, past in _PAST.items()
} | {
    "failures": _at_each_level(
        "failures",
        "Failures at their {level} limit",
        alert="FailuresHigh",
        urgency=64,
        advice="Read the causes of these failures. One that repeats suggests an incomplete repair.",
        figures="failures reached {value:g} ({window.name:window}), against a limit of {threshold:g}",
    ),
    "mtbf": _at_each_level(
        "mtbf",
        "MTBF below its {level} limit",
        alert="MtbfLow",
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
        alert="ControlLimitCrossed",
        urgency=50,
        advice="Compare recent failures, repairs and maintenance with the design values.",
    )
    for indicator in ("downtime_ratio", "utilization")
}
