"""The groups page and the facilities page: what is down or unknown first, then what has an alarm."""

from collections.abc import Collection
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from radiowatch.daemon.views import NotReadyError
from radiowatch.engine.accounting.states import REPAIR, UNKNOWN
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.logbook.entries import Book
from radiowatch.logbook.outages import described, outages_between
from radiowatch.model.errors import quoted
from radiowatch.model.records import Scope
from radiowatch.model.times import EARLIEST, LATEST
from radiowatch.present.cumulative_chart import cumulative_chart
from radiowatch.present.ranking import stand_out, worst_first
from radiowatch.present.wording import set_aside_notice
from radiowatch.reports.cumulative import service_life
from radiowatch.state.view import View
from radiowatch.web.books import books
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, service_of


def get_groups(request: Request) -> Response:
    page, view = Page.of(request, default_limit=50), service_of(request).views.latest()
    names = _listed(request, view, "group", view.groups)
    groups = [view.group_figures(name) for name in names[page.rows]]
    chart = _chart(view, names[0]) if request.query_params.get("name") else {}
    return render(request, "groups", view, page=page, total=len(names), groups=groups, **chart)


def _chart(view: View, group: str) -> dict[str, Any]:
    members = [view.items[name] for name in view.groups[group].members if name in view.items]
    lives = [service_life(item, view.now) for item in members]
    return {"cumulative": cumulative_chart(lives, stand_out(worst_first(members, view)))}


def get_facilities(request: Request) -> Response:
    page, view = Page.of(request, default_limit=25), service_of(request).views.latest()
    names = _listed(request, view, "facility", view.facilities)
    names.sort(key=lambda name: {REPAIR: 0, UNKNOWN: 1}.get(view.facilities[name].timeline.state, 2))
    if not request.query_params.get("name"):
        facilities = [view.facility_figures(name) for name in names[page.rows]]
        return render(
            request, "facilities", view, page=page, total=len(names), facilities=facilities, outages=None
        )
    outages = outages_between(view, SubjectId("facility", names[0]), EARLIEST, LATEST)[::-1]
    try:
        rows = described(outages[page.rows], view, books(service_of(request)))
    except NotReadyError:  # the store is away, so the causes are not known
        rows = described(outages[page.rows], view, lambda _: Book(()))
    facilities = [view.facility_figures(names[0])]
    return render(
        request, "facilities", view, page=page, total=len(outages), facilities=facilities, outages=rows
    )


def _listed(request: Request, view: View, scope: Scope, names: Collection[str]) -> list[str]:
    if wanted := request.query_params.get("name"):
        if wanted not in names and (aside := view.set_aside.get(SubjectId(scope, wanted))):
            raise HTTPException(404, set_aside_notice(aside))
        if wanted not in names:
            raise HTTPException(404, f"there is no {scope} {quoted(wanted)}")
        return [wanted]
    return sorted(names, key=lambda name: (not view.alarms_of(SubjectId(scope, name)), name))
