"""The incidents page, and the form that acknowledges one or adds a note to it."""

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from radiowatch.incidents.listing import PastIncidents
from radiowatch.model.deliveries import LOGBOOK
from radiowatch.web.acknowledging import Remark, acknowledge_incident, add_note, incident_in
from radiowatch.web.api_incidents import open_ones_asked
from radiowatch.web.api_reads import subject_asked
from radiowatch.web.pages import links
from radiowatch.web.pages.forms import Form, done, form_of
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, choice, service_of


def get_page(request: Request) -> Response:
    """One with `id`, or else the open ones, or with `status=closed` the past ones."""
    service, page, about = service_of(request), Page.of(request, default_limit=25), subject_asked(request)
    view, is_past = service.views.latest(), choice(request, "status", ("open", "closed")) == "closed"
    if incident_id := request.query_params.get("id"):
        incident = incident_in(service, view, incident_id)
        return render(request, "incident", view, incident=incident, page=Page.of(request, default_limit=100))
    if is_past:
        past = PastIncidents(view, about)
        incidents, total = past.among(page.rows), len(past)
    else:
        current = open_ones_asked(request, view)
        incidents, total = list(current[page.rows]), len(current)
    return render(
        request, "incidents", view, page=page, about=about, is_past=is_past, incidents=incidents, total=total
    )


async def post_form(request: Request) -> Response:
    form = await form_of(request)
    return await run_in_threadpool(_act, request, form, Remark.of(request, LOGBOOK, form["note"], form["by"]))


def _act(request: Request, form: Form, remark: Remark) -> Response:
    """If the incident has closed since the page was shown, what was typed is kept as a note."""
    service, accepts = service_of(request), form["accept_baseline"] == "on"
    incident = incident_in(service, service.views.current(), form["id"])
    address = links.if_own(form["back"]) or links.to("/incidents", id=incident.id)
    if form["act"] == "note" and not accepts:
        if not remark.note:
            return done(address, form, "Nothing was added, since the note was empty.")
        add_note(service, incident.id, remark)
        return done(address, form, "The note is added.")
    if not incident.is_open:
        if remark.note:
            add_note(service, incident.id, remark)
        kept = " Your note is added to it." if remark.note else ""
        return done(links.to("/incidents", id=incident.id), form, f"This incident is over already.{kept}")
    earlier = None if incident.is_calling else incident.acknowledgement
    acknowledge_incident(service, incident.id, remark, accepts)
    words = (
        "The new level is accepted as normal."
        if accepts
        else "Acknowledged. It calls again if it grows worse."
    )
    if earlier and earlier.by and earlier.by != remark.sender.by and not accepts:
        words += f" You have taken it over from {earlier.by}."
    return done(address, form, words)
