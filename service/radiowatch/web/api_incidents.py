"""The JSON routes of incidents."""

from collections.abc import Sequence

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.routing import Route

from radiowatch.incidents.incident import Incident
from radiowatch.incidents.listing import PastIncidents, involves
from radiowatch.model.deliveries import HTTP
from radiowatch.present.incidents import incident_json
from radiowatch.state.view import View
from radiowatch.web.acknowledging import Remark, acknowledge_incident, add_note, incident_in
from radiowatch.web.api_reads import subject_asked
from radiowatch.web.api_writes import AcknowledgementBody, NoteBody, wanted
from radiowatch.web.requests import Json, Page, choice, service_of


def open_ones_asked(request: Request, view: View) -> Sequence[Incident]:
    subject = subject_asked(request)
    return [one for one in service_of(request).open_incidents(view) if involves(one, subject)]


def get_incidents(request: Request) -> Json:
    """The open ones, the worst first, and then the closed ones, the newest first."""
    page, status = Page.of(request), choice(request, "status", ("open", "closed"))
    view = service_of(request).views.current()
    current = [] if status == "closed" else open_ones_asked(request, view)
    rows, total = list(current[page.rows]), len(current)
    if status != "open":
        past = PastIncidents(view, subject_asked(request))
        rows += past.among(slice(max(page.offset - total, 0), max(page.rows.stop - total, 0)))
        total += len(past)
    service_of(request).incident_ids.await_stored()
    return page.reply(request, "incidents", [incident_json(one, view) for one in rows], total)


def get_incident(request: Request) -> Json:
    view = service_of(request).views.current()
    return Json(incident_json(incident_in(service_of(request), view, request.path_params["id"]), view))


async def post_acknowledgement(request: Request) -> Json:
    service, body = service_of(request), await wanted(request, AcknowledgementBody)
    remark = Remark.of(request, HTTP, body.note, body.by)
    incident = await run_in_threadpool(
        acknowledge_incident, service, request.path_params["id"], remark, body.accept_baseline
    )
    return Json(incident_json(incident, service.views.latest()))


async def post_note(request: Request) -> Json:
    service, body = service_of(request), await wanted(request, NoteBody)
    remark = Remark.of(request, HTTP, body.note, body.by)
    incident = await run_in_threadpool(add_note, service, request.path_params["id"], remark)
    return Json(incident_json(incident, service.views.latest()))


ROUTES = [
    Route("/api/v1/incidents", get_incidents),
    Route("/api/v1/incidents/{id}", get_incident),
    Route("/api/v1/incidents/{id}/acknowledge", post_acknowledgement, methods=["POST"]),
    Route("/api/v1/incidents/{id}/notes", post_note, methods=["POST"]),
]
