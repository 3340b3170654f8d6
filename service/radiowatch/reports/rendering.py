"""Fills the HTML templates. Every value is escaped."""

from datetime import tzinfo
from functools import partial
from importlib.metadata import version

from radiowatch.present import wording
from radiowatch.present.templating import templates_of
from radiowatch.reports.coverage import local_time

LISTED = 2000
"""The most outages, alarms or other records in one table. Items are always listed in full."""


def render(template: str, zone: tzinfo, **values: object) -> str:
    environment = templates_of("radiowatch.reports")
    environment.globals |= {"version": version("radiowatch"), "LISTED": LISTED}
    environment.filters |= {
        "target": lambda ratio: wording.UNDEFINED if ratio is None else f"{100 * ratio:.12g}%",
        "alarm_figures": wording.alarm_figures,
        "subject": wording.alarm_subject,
        "local": partial(local_time, zone=zone),
        "hours": lambda seconds: f"{seconds / 3600:,.2f}",
        "number": "{:,}".format,
    }
    return environment.get_template(template).render(zone=str(zone), **values)
