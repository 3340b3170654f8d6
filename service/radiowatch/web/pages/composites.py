"""The groups page and the facilities page: what is down first, then what has an alarm."""

from collections.abc import Collection

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from radiowatch.engine.accounting.states import REPAIR
from radiowatch.engine.alarms.alarm import Subject
from radiowatch.model.errors import quoted
from radiowatch.model.records import Scope
from radiowatch.state.view import View
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, service_of


def get_groups(request: Request) -> Response:
    page, view = Page.of(request, default_limit=50), service_of(request).views.latest()
    names = _listed(request, view, "group", view.groups)
    groups = [view.group_figures(name) for name in names[page.rows]]
    return render(request, "groups", view, page=page, total=len(names), groups=groups)


def get_facilities(request: Request) -> Response:
    page, view = Page.of(request, default_limit=25), service_of(request).views.latest()
    names = _listed(request, view, "facility", view.facilities)
    names.sort(key=lambda name: view.facilities[name].timeline.state is not REPAIR)
    facilities = [view.facility_figures(name) for name in names[page.rows]]
    return render(request, "facilities", view, page=page, total=len(names), facilities=facilities)


def _listed(request: Request, view: View, scope: Scope, names: Collection[str]) -> list[str]:
    if wanted := request.query_params.get("name"):
        if wanted not in names:
            raise HTTPException(404, f"there is no {scope} {quoted(wanted)}")
        return [wanted]
    return sorted(names, key=lambda name: (not view.alarms_of(Subject(scope, name)), name))
