"""The HTML template set-up that pages and reports share."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from radiowatch.present import wording


def templates_of(package: str) -> Environment:
    """The package's `templates` folder. Every value is escaped, and an unknown name is an error."""
    environment = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        percent=wording.percent, duration=wording.duration, alarm_title=wording.alarm_title
    )
    return environment
