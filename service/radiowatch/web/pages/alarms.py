"""The alarms page, and the forms that acknowledge an alarm or dismiss a doubt."""

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from radiowatch.model.deliveries import LOGBOOK
from radiowatch.present.alarms import findings_among
from radiowatch.web.acknowledging import Remark, acknowledge, dismiss
from radiowatch.web.api_incidents import open_ones_asked
from radiowatch.web.api_reads import subject_asked
from radiowatch.web.pages import links
from radiowatch.web.pages.forms import Form, done, form_of
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, choice, service_of

_RECENT = Page(limit=10, offset=0)


def get_page(request: Request) -> Response:
    """The open alarms with the latest of the history, or with `show=history` the history alone."""
    page, about = Page.of(request, default_limit=25), subject_asked(request)
    history_only = choice(request, "show", ("history",)) is not None
    view = service_of(request).views.latest()
    open_alarms = view.open_alarms if about is None else view.alarms_of(about)
    return render(
        request,
        "alarms",
        view,
        page=page,
        about=about,
        history_only=history_only,
        open_alarms=[] if history_only else findings_among(open_alarms, view),
        outages=[] if history_only else [one for one in open_ones_asked(request, view) if one.has_outage],
        history=view.alarm_log.page(about, None, *(page if history_only else _RECENT), newest_first=True),
    )


async def post_acknowledgement(request: Request) -> Response:
    form = _naming_one(await form_of(request))
    if form.get("accept_baseline", "on") != "on":
        raise HTTPException(400, "give `accept_baseline` as `on`, or leave it out")
    alarm, _ = await run_in_threadpool(
        acknowledge,
        service_of(request),
        form["id"],
        Remark.of(request, LOGBOOK, form["note"], form["by"]),
        accept_baseline="accept_baseline" in form,
        with_effects="with_effects" in form,
    )
    ways_back = {
        "item": links.subject(alarm.scope, alarm.name),
        "subject": links.to("/alarms", **{alarm.scope: alarm.name}),
    }
    return done(ways_back.get(form["back"], "/alarms"), form)


async def post_dismissal(request: Request) -> Response:
    form = _naming_one(await form_of(request))
    remark, reopens = (
        Remark.of(request, LOGBOOK, form["note"], form["by"]),
        request.url.path.endswith("/reopen"),
    )
    doubt = await run_in_threadpool(dismiss, service_of(request), form["id"], remark, reopens)
    words = (
        "The doubt is open again."
        if reopens
        else "The doubt is dismissed. The logbook lists it, and can reopen it."
    )
    return done(links.subject(*doubt.subject), form, words)


def _naming_one(form: Form) -> Form:
    if "id" not in form:
        raise HTTPException(400, "the form does not name an alarm or a doubt in `id`")
    return form
