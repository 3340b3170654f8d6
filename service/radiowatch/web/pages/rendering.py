"""Turns a page's data into HTML, inside the frame that all pages share."""

from typing import Any, NamedTuple

from starlette.requests import Request
from starlette.responses import HTMLResponse

from radiowatch.engine.describe import Json, describe_gaps
from radiowatch.model import input_limits
from radiowatch.model.records import id_of
from radiowatch.present import wording
from radiowatch.present.templating import templates_of
from radiowatch.state.view import View
from radiowatch.web.pages import links
from radiowatch.web.pages.clock import Clock
from radiowatch.web.requests import service_of


class Frame(NamedTuple):
    """What every page shows, copied out of a view so that rendering holds no one up."""

    clock: Clock
    active_alarms: int
    gaps: list[Json]

    @classmethod
    def of(cls, view: View) -> "Frame":
        return cls(Clock.of(view.config, view.now), len(view.active_alarms), describe_gaps(view.fleet))


def render(request: Request, template: str, frame: Frame | None, **data: Any) -> HTMLResponse:
    """`frame` is None on an error page, which must not depend on the fleet being readable."""
    return HTMLResponse(
        _TEMPLATES.get_template(f"{template}.html").render(
            request=request,
            frame=frame,
            clock=frame and frame.clock,
            obstacles=service_of(request).obstacles(),
            **data,
        )
    )


def _window_title(name: str) -> str:
    if name == "all":
        return "all time"
    return f"last {name.removeprefix('last_')} failure cycles" if name.startswith("last_") else f"last {name}"


def _amount(value: float | None, places: int = 0) -> str:
    return wording.UNDEFINED if value is None else f"{value:,.{places}f}"


_TEMPLATES = templates_of("radiowatch.web.pages")
_TEMPLATES.filters.update(window_title=_window_title, amount=_amount)
_TEMPLATES.globals.update(links=links, id_of=id_of, NOTE_LENGTH=input_limits.TEXT_LENGTH)
