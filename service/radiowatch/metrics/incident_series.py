"""The series of the open incidents. They are few, so every worker exports them all."""

from collections import Counter
from collections.abc import Callable, Sequence

from radiowatch.engine.attribution.attribution import STATION
from radiowatch.incidents.incident import Incident
from radiowatch.incidents.severity import SEVERITIES
from radiowatch.metrics import catalogue
from radiowatch.metrics.exposition import Exposition, pair
from radiowatch.model.times import SECOND
from radiowatch.state.view import View


def add_incidents(
    exposition: Exposition,
    incidents: Sequence[Incident],
    view: View,
    summary: Callable[[Incident, View], str],
) -> None:
    counts = Counter(one.severity for one in incidents)
    for severity in SEVERITIES:
        exposition.add(pair("severity", severity), [(catalogue.INCIDENTS, "", counts[severity])])
    for one in incidents:
        labels = {
            "incident": one.id,
            "severity": one.severity,
            "state": "calling" if one.is_calling else "acknowledged",
            "call": str(len(one.acknowledgements) + 1),
            "station": _station_of(one, view),
            "summary": summary(one, view),
        }
        written = ",".join(pair(name, value) for name, value in labels.items() if value)
        exposition.add(written, [(catalogue.INCIDENT_SINCE, "", one.began_at / SECOND)])


def _station_of(incident: Incident, view: View) -> str:
    scope, name = incident.root.subject
    if scope == "item" and name in view.items:
        return view.items[name].labels.get("station", "")
    if scope == "facility" and name in view.facilities:
        return view.facilities[name].settings.labels.get("station", "")
    return name.removeprefix(STATION) if scope == "group" and name.startswith(STATION) else ""
