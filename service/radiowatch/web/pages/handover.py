"""The page for a change of shift, and the full list of what people have changed."""

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from radiowatch.logbook.handover import LISTED, handover
from radiowatch.model.deliveries import LOGBOOK
from radiowatch.model.times import SECOND
from radiowatch.present.clock import Clock
from radiowatch.web.pages.forms import Form
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, instant_asked, number_asked, service_of

_HOUR = 3600 * SECOND
_SHIFT_HOURS = 12


def get_page(request: Request) -> Response:
    service, page = service_of(request), Page.of(request, default_limit=2 * LISTED)
    view, until = service.views.latest(), instant_asked(request, "until")
    until = view.now if until is None else min(until, view.now)
    if (since := instant_asked(request, "since")) is None:
        since = until - number_asked(request, "hours", _SHIFT_HOURS, 1, 24 * 3660) * _HOUR
    if since > until:
        raise HTTPException(400, "“From” must be before “Until”, and cannot be in the future")
    with service.office.reading() as journal:
        shift = handover(view, journal, since, until)
        changes = journal.deliveries.by_people(since, until, [LOGBOOK], page.rows.stop + 1)
    form = Form(
        since=Clock.of(view.config, view.now).for_input(since), until=request.query_params.get("until", "")
    )
    return render(
        request, "handover", view, shift=shift, changes=changes, page=page, form=form, LISTED=LISTED
    )
