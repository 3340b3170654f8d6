"""The fleet's measured parameters, by the time that they have left."""

from starlette.requests import Request
from starlette.responses import Response

from radiowatch.present.parameters import time_left
from radiowatch.web.api_reads import items_matching
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, service_of


def get_page(request: Request) -> Response:
    page, view = Page.of(request, default_limit=50), service_of(request).views.latest()
    items = items_matching(request, view)
    rows = sorted(
        ((item.name, one) for item in items for one in item.parameters),
        key=lambda row: time_left(row[1], view.now),
    )
    unread = [item.name for item in items if item.policy.settings.parameters and not item.parameters]
    return render(
        request, "parameters", view, page=page, total=len(rows), rows=rows[page.rows], unread=unread
    )
