"""Turns a report's data into HTML, within the limits that all reports share."""

from importlib.metadata import version

from radiowatch.present.clock import Clock
from radiowatch.present.templating import fill

LISTED = 2000
"""The most outages, alarms or other records in one table. Items are always listed in full."""

STRIPS = 30
"""The most timelines in one plot."""


def render(template: str, clock: Clock, **values: object) -> str:
    """A report stands alone, so it links to no page."""
    shared = {"links": None, "version": version("radiowatch"), "LISTED": LISTED}
    return fill(f"reports/{template}.html", clock, **shared, **values)
