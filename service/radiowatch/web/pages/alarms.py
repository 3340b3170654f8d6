"""The alarms page, and its form for acknowledging one."""

from typing import get_args
from urllib.parse import parse_qsl

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from radiowatch.model import input_limits
from radiowatch.model.records import Scope, subject_of
from radiowatch.web.acknowledging import acknowledge
from radiowatch.web.pages import links, standing
from radiowatch.web.pages.rendering import Frame, render
from radiowatch.web.requests import Page, body_of, choice, service_of

_RECENT = Page(limit=10, offset=0)


def get_page(request: Request) -> Response:
    """The standing alarms with the latest of the history, or with `show=history` the history alone."""
    page, query = Page.of(request, default_limit=25), request.query_params
    history_only = choice(request, "show", ("history",)) is not None
    about = next(((scope, query[scope]) for scope in get_args(Scope) if scope in query), None)
    with service_of(request).monitor.view() as view:
        alarms = [] if history_only else standing.most_urgent_first(view)
        alarms = [alarm for alarm in alarms if about in (None, (alarm.scope, alarm.name))]
        past, recorded = view.alarms.page(
            about and subject_of(*about), None, *(page if history_only else _RECENT), newest_first=True
        )
        cards = [standing.explained(alarm, view) for alarm in alarms[page.rows]]
        history, frame = [standing.recorded(alarm, view) for alarm in past], Frame.of(view)
    return render(
        request,
        "alarms",
        frame,
        page=page,
        about=about,
        history_only=history_only,
        alarms=cards,
        standing_count=len(alarms),
        history=history,
        alarm_count=recorded,
    )


async def post_acknowledgement(request: Request) -> Response:
    form = _fields(await body_of(request, input_limits.RECORD_BYTES))
    alarm = await run_in_threadpool(
        acknowledge, service_of(request), form["id"], form.get("note", ""), "accept_baseline" in form
    )
    # The way back is built here, so that no form can send a browser to another site.
    ways_back = {
        "item": links.subject(alarm.scope, alarm.name),
        "subject": links.to("/alarms", **{alarm.scope: alarm.name}),
    }
    return RedirectResponse(ways_back.get(form.get("back", ""), "/alarms"), 303)


def _fields(body: bytes) -> dict[str, str]:
    try:
        form = dict(parse_qsl(body.decode(), errors="strict"))
    except ValueError:
        raise HTTPException(400, "the form is not in UTF-8") from None
    if "id" not in form:
        raise HTTPException(400, "the form does not name an alarm in `id`")
    if form.get("accept_baseline", "on") != "on":
        raise HTTPException(400, "give `accept_baseline` as `on`, or leave it out")
    return form
