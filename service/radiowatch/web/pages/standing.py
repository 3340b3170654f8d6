"""The alarms that still stand: which comes first, how sure each is, and what to do about it."""

from collections import defaultdict

from radiowatch.config.item_settings import FalseAlarms
from radiowatch.engine import alarms as kinds
from radiowatch.engine.alarms import Alarm
from radiowatch.engine.describe import Json, describe_alarm
from radiowatch.model.records import Scope
from radiowatch.present.wording import alarm_figures
from radiowatch.state.view import View

# In order of urgency.
_ADVICE = {
    kinds.REDUNDANCY_LOST: "Repair the failed member first, and put off any work on the others.",
    kinds.REPAIR_OVERDUE: "Ask the crew what holds the repair up. If it is done, send the repair event.",
    kinds.MAINTENANCE_OVERDUE: "Ask whether the work is still going on. If it is done, send its end event.",
    kinds.STREAM_GAP: "Send the lost period's events again. Repeats do no harm.",
    kinds.RATE_UP: "Inspect the item, and look for what changed around the onset.",
    kinds.CONTINUITY_LOW: "Ask the engineer in charge whether the service may stay in its category.",
    "limit": "Find the outages that cost the most time, and put off work that can wait.",
    "control_limit": "Compare recent failures, repairs and maintenance with the design values.",
    kinds.REPAIRS_LONGER: "Check spares, access and staffing for the repairs since the onset.",
    kinds.COST_HIGH: "Check the recorded cost, then the diagnosis and the parts used.",
    kinds.LABOUR_HIGH: "Check the recorded hours, then how the fault was traced.",
    kinds.RATE_DOWN: "Check that failures are still being reported. If so, accept the new baseline.",
}
_GROUP_ADVICE = "Look for a shared cause: a batch, a software version, power or the site."
_URGENCY = {name: place for place, name in enumerate(_ADVICE)}
_STATUSES = ("active", "acknowledged", "historic")


def urgency(alarm: Alarm, view: View) -> tuple[int, ...]:
    """A sort key: the most urgent first."""
    return (
        _STATUSES.index(alarm.status(view.now, view.config.alarms)),
        _URGENCY[_family(alarm)],
        not alarm.kind.endswith("_critical"),
    )


def most_urgent_first(view: View) -> list[Alarm]:
    """Among equals, the newest comes first."""
    return sorted(view.standing_alarms, key=lambda alarm: (urgency(alarm, view), -alarm.raised_at))


def by_name(view: View, scope: Scope) -> defaultdict[str, list[Alarm]]:
    """The standing alarms of each subject in one scope, the most urgent first."""
    found = defaultdict(list)
    for alarm in most_urgent_first(view):
        if alarm.scope == scope:
            found[alarm.name].append(alarm)
    return found


def recorded(alarm: Alarm, view: View) -> Json:
    """Any alarm, as a row of the history."""
    described = describe_alarm(alarm, view.now, view.config)
    return described | {"scope": alarm.scope, "name": alarm.name, "figures": alarm_figures(described)}


def explained(alarm: Alarm, view: View) -> Json:
    """A standing alarm, with all that the person on call needs."""
    return recorded(alarm, view) | {
        "advice": _GROUP_ADVICE if alarm.scope == "group" else _ADVICE[_family(alarm)],
        "certainty": _certainty(alarm, view),
        "has_baseline": alarm.kind in kinds.CHANGEPOINT_KINDS and alarm.ending is None,
        "good_news": alarm.kind == kinds.RATE_DOWN,
    }


def _family(alarm: Alarm) -> str:
    if alarm.kind in _ADVICE:
        return alarm.kind
    return "control_limit" if alarm.detector == "control_limit" else "limit"


def _certainty(alarm: Alarm, view: View) -> str:
    if alarm.scope == "group":
        return _by_chance(view.config.groups.false_alarms, "groups")
    if alarm.scope == "item":
        policy = view.fleet.items[alarm.name].policy
        if alarm.kind in kinds.CHANGEPOINT_KINDS:
            return _by_chance(policy.settings.detector.false_alarms, "items")
        if alarm.detector == "control_limit":
            risk = next(limit.setting for limit in policy.limits if limit.kind == alarm.kind)
            return f"An item that meets its design is past this limit with a probability of {100 * risk:g}%."
        if alarm.detector in ("repair_model", "repair_history"):
            risk = policy.settings.repair.exceed_probability
            return f"About {100 * risk:g}% of ordinary repairs pass this limit."
    return "It follows from the records, with no statistical test."


def _by_chance(budget: FalseAlarms, subjects: str) -> str:
    if budget.per_year is None:
        return f"With no real change, this comes about once in {budget.one_in_failures:,} failures."
    shared = f" among {budget.across:,} {subjects}" if budget.across > 1 else ""
    return f"With no real change, this comes about {budget.per_year:g} times a year{shared}."
