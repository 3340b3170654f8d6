"""The alarms page, and the forms that acknowledge an alarm or dismiss a doubt."""

from urllib.parse import parse_qsl

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from radiowatch.model import input_limits
from radiowatch.present.alarms import most_urgent_first
from radiowatch.web.acknowledging import acknowledge, dismiss
from radiowatch.web.api_reads import subject_asked
from radiowatch.web.pages import links
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, body_of, choice, service_of

_RECENT = Page(limit=10, offset=0)


def get_page(request: Request) -> Response:
    """The standing alarms with the latest of the history, or with `show=history` the history alone."""
    page, about = Page.of(request, default_limit=25), subject_asked(request)
    history_only = choice(request, "show", ("history",)) is not None
    view = service_of(request).views.latest()
    standing = view.standing_alarms if about is None else view.alarms_of(about)
    return render(
        request,
        "alarms",
        view,
        page=page,
        about=about,
        history_only=history_only,
        standing=[] if history_only else most_urgent_first(standing, view),
        history=view.alarm_log.page(about, None, *(page if history_only else _RECENT), newest_first=True),
    )


async def post_acknowledgement(request: Request) -> Response:
    form = _fields(await body_of(request, input_limits.RECORD_BYTES))
    alarm, _ = await run_in_threadpool(
        acknowledge, service_of(request), form["id"], form.get("note", ""), "accept_baseline" in form
    )
    # The way back is built here, so that no form can send a browser to another site.
    ways_back = {
        "item": links.subject(alarm.scope, alarm.name),
        "subject": links.to("/alarms", **{alarm.scope: alarm.name}),
    }
    return RedirectResponse(ways_back.get(form.get("back", ""), "/alarms"), 303)


async def post_dismissal(request: Request) -> Response:
    form = _fields(await body_of(request, input_limits.RECORD_BYTES))
    doubt = await run_in_threadpool(dismiss, service_of(request), form["id"], form.get("note", ""))
    return RedirectResponse(links.subject(*doubt.subject), 303)


def _fields(body: bytes) -> dict[str, str]:
    try:
        form = dict(parse_qsl(body.decode(), errors="strict"))
    except ValueError:
        raise HTTPException(400, "the form is not in UTF-8") from None
    if "id" not in form:
        raise HTTPException(400, "the form does not name an alarm or a doubt in `id`")
    if form.get("accept_baseline", "on") != "on":
        raise HTTPException(400, "give `accept_baseline` as `on`, or leave it out")
    return form
