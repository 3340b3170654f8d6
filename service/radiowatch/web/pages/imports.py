"""The list of imports, and the form that undoes one."""

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from radiowatch.present.wording import counted
from radiowatch.web.acknowledging import author_of
from radiowatch.web.api_record import undo
from radiowatch.web.pages.forms import done, form_of
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, service_of


def get_page(request: Request) -> Response:
    service, page = service_of(request), Page.of(request, default_limit=30)
    return render(request, "imports", service.views.latest(), imports=service.office.imports(), page=page)


async def post_undo(request: Request) -> Response:
    form = await form_of(request)
    if (by := author_of(request, form["by"])) is None:
        raise HTTPException(400, "“Your name” is empty")
    entry, undone = await run_in_threadpool(undo, request, form["id"], by)
    words = f"The import of {entry.file} is undone, which took out {counted(undone.removed, 'record')}."
    if undone.removed < entry.records:
        words += " Its other rows came from another import or source too, or had been replaced."
    return done("/imports", form, words)
