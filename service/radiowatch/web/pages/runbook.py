"""The runbook, to which alerts link. It needs no view, so it is there while the daemon is not ready."""

from starlette.requests import Request
from starlette.responses import Response

from radiowatch.present.runbook import runbook_html
from radiowatch.web.pages.rendering import render


def get_page(request: Request) -> Response:
    return render(request, "runbook", None, runbook=runbook_html())
