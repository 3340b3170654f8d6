"""The page of refused records, newest first."""

from starlette.requests import Request
from starlette.responses import Response

from radiowatch.daemon.views import NotReadyError
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, service_of


def get_page(request: Request) -> Response:
    page, service = Page.of(request, default_limit=50), service_of(request)
    if (found := service.lookups.refusals(*page)) is None:
        raise NotReadyError("the refused records are in the store, which does not answer just now")
    refusals, total = found
    return render(request, "rejected", service.views.latest(), page=page, total=total, refusals=refusals)
