"""The logbook's pages: all that is open, one item's entries, and one entry."""

import secrets
from collections.abc import Sequence

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from radiowatch.daemon.service import Service
from radiowatch.engine.accounting.states import MAINTENANCE, REPAIR
from radiowatch.logbook.entries import Entry, entries_of
from radiowatch.model.errors import quoted
from radiowatch.model.records import Event, Record, id_of
from radiowatch.present.clock import Clock
from radiowatch.web.pages import links
from radiowatch.web.pages.forms import Form
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, service_of

_LISTED, _NAMES_OFFERED = 30, 1000


def records_of(service: Service, item: str) -> list[Record]:
    """Under any of its names."""
    aliases = service.config.item_names
    return service.records_of(aliases.names_of(aliases.present(item)))


def get_page(request: Request) -> Response:
    return logbook_page(request, request.query_params.get("item", ""))


def logbook_page(request: Request, item: str, refused: Form | None = None, error: str = "") -> Response:
    """For one item, or with none for the fleet. A `refused` form is shown again as it was typed."""
    service, page = service_of(request), Page.of(request, default_limit=_LISTED)
    view, item = service.views.latest(), service.config.item_names.present(item)
    entries = entries_of(records_of(service, item)) if item else []
    if item and not entries and item not in view.items:
        raise HTTPException(404, f"there is no item {quoted(item)}")
    if at := request.query_params.get("at"):
        for entry in (one for one in entries if str(one.first.time) == at and not one.withdrawn):
            return RedirectResponse(links.entry(item, entry.id), 303)
    chosen = [one for name, one in view.items.items() if name == item or not item]
    out = (one for one in chosen if one.timeline.state in (REPAIR, MAINTENANCE))
    now = Clock.of(view.config, view.now).for_input(view.now)
    blank = {"record": Form(item=item, start=now), "add": Form(start=now), "end": Form()}
    forms = {name: Form(form, token=secrets.token_hex(8)) for name, form in blank.items()}
    return render(
        request,
        "logbook",
        view,
        name=item,
        forms=forms | ({refused["form"]: refused} if refused else {}),
        errors={refused["form"]: error} if refused else {},
        out_of_service=sorted(
            out, key=lambda one: (one.timeline.state is not REPAIR, -(one.timeline.state_since or 0))
        ),
        planned=view.planned_for(item) if item else view.planned,
        doubts=[doubt for doubt in view.doubts if doubt.subject == ("item", item) or not item],
        names=sorted(view.items)[:_NAMES_OFFERED],
        entries=entries,
        latest=[] if item else _by_hand(service.latest_records()),
        page=page,
        LISTED=_LISTED,
    )


def get_entry(request: Request) -> Response:
    query = request.query_params
    return entry_page(request, query.get("item", ""), query.get("id", ""))


def entry_page(
    request: Request, item: str, identity: str, refused: Form | None = None, error: str = ""
) -> Response:
    """A `refused` form keeps what was typed, but is now made from the entry as it stands."""
    service = service_of(request)
    view, entry = service.views.latest(), find_entry(entries_of(records_of(service, item)), identity)
    clock = Clock.of(view.config, view.now)
    form = refused or Form(
        kind=entry.first.event,
        start=clock.for_input(entry.first.time),
        end="" if entry.end is None else clock.for_input(entry.end),
        cause=entry.cause or "",
    )
    return render(
        request, "entry", view, name=view.config.item_names.present(item), entry=entry, form=form, error=error
    )


def find_entry(entries: Sequence[Entry], identity: str) -> Entry:
    """By the id of its start or of its end."""
    for entry in entries:
        if identity in map(id_of, entry.revisions):
            return entry
    raise HTTPException(404, f"the item has no record {quoted(identity)}")


def _by_hand(records: Sequence[Record]) -> list[Event]:
    return [one for one in reversed(records) if isinstance(one, Event) and one.by][:_LISTED]
