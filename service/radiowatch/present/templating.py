"""Fills the HTML templates of pages and reports. Every value is escaped, and an unknown name is an error."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from radiowatch.present import wording
from radiowatch.present.clock import Clock

_TEMPLATES = Environment(
    loader=PackageLoader("radiowatch.present"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.filters.update(
    alarm_figures=wording.alarm_figures,
    alarm_title=wording.alarm_title,
    amount=wording.amount,
    duration=wording.duration,
    exact_percent=wording.exact_percent,
    hours=wording.hours,
    percent=wording.percent,
    window_title=wording.window_title,
)


def fill(template: str, clock: Clock | None, **values: object) -> str:
    """`clock` is None for a document that shows no time."""
    return _TEMPLATES.get_template(template).render(clock=clock, **values)
