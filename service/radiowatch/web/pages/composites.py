"""The groups page and the facilities page: what is down first, then what has an alarm."""

from collections.abc import Callable, Mapping
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from radiowatch.engine.describe import Json, describe_facility, describe_group
from radiowatch.engine.facility import Facility
from radiowatch.engine.group import Group
from radiowatch.engine.totals import REPAIR
from radiowatch.model.errors import quoted
from radiowatch.model.records import Scope
from radiowatch.web.pages import standing
from radiowatch.web.pages.rendering import Frame, render
from radiowatch.web.requests import Page, service_of


def get_groups(request: Request) -> Response:
    return _page(request, "group", "groups", describe_group, 50)


def get_facilities(request: Request) -> Response:
    return _page(request, "facility", "facilities", describe_facility, 25)


def _page(
    request: Request, scope: Scope, plural: str, describe: Callable[..., Json], rows_shown: int
) -> Response:
    page, wanted = Page.of(request, default_limit=rows_shown), request.query_params.get("name")
    with service_of(request).monitor.view() as view:
        found: Mapping[str, Group | Facility] = getattr(view.fleet, plural)
        alarms = standing.by_name(view, scope)
        if wanted and wanted not in found:
            raise HTTPException(404, f"there is no {scope} {quoted(wanted)}")
        names = sorted(
            [wanted] if wanted else found, key=lambda n: (not _is_down(found[n]), n not in alarms, n)
        )
        rows = [
            describe(found[name], view.fleet, view.now, view.config)
            | {"alarms": [standing.explained(alarm, view) for alarm in alarms[name]]}
            for name in names[page.rows]
        ]
        data: dict[str, Any] = {plural: rows, "confidence": view.config.confidence}
        frame = Frame.of(view)
    return render(request, plural, frame, page=page, total=len(names), **data)


def _is_down(composite: Group | Facility) -> bool:
    return isinstance(composite, Facility) and composite.timeline.state == REPAIR
