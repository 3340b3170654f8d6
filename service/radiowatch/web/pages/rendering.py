"""Turns a page's data into HTML, inside the frame that all pages share."""

from typing import Any, NamedTuple

from starlette.requests import Request
from starlette.responses import HTMLResponse

from radiowatch.engine.describe import Json, describe_gaps
from radiowatch.model import input_limits
from radiowatch.model.records import id_of
from radiowatch.present.clock import Clock
from radiowatch.present.templating import fill
from radiowatch.state.view import View
from radiowatch.web.pages import links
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
        fill(
            f"pages/{template}.html",
            frame.clock if frame else None,
            request=request,
            frame=frame,
            obstacles=service_of(request).obstacles(),
            links=links,
            id_of=id_of,
            NOTE_LENGTH=input_limits.TEXT_LENGTH,
            **data,
        )
    )
