"""The JSON routes that only read."""

import unicodedata
from collections.abc import Callable
from importlib.metadata import version
from typing import get_args

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.routing import Route

from radiowatch.engine import describe
from radiowatch.engine.figures import figures_of
from radiowatch.engine.fleet import Fleet
from radiowatch.engine.item import Item
from radiowatch.model.errors import quoted
from radiowatch.model.records import Scope, subject_of
from radiowatch.model.times import rfc3339
from radiowatch.web.requests import Json, Page, choice, service_of


def find_item(fleet: Fleet, name: str) -> Item:
    item = fleet.items.get(unicodedata.normalize("NFC", name))
    if item is None:
        raise HTTPException(404, f"there is no item {quoted(name)}")
    return item


def items_matching(request: Request, fleet: Fleet) -> list[Item]:
    """By name, filtered by each `label=NAME=VALUE` and by the text `q` in the name or a label's value."""
    pairs = [text.partition("=") for text in request.query_params.getlist("label") if text]
    if not all(equals for _, equals, _ in pairs):
        raise HTTPException(400, "write a label filter as label=NAME=VALUE")
    wanted, text = (
        {(name, value) for name, _, value in pairs},
        request.query_params.get("q", "").strip().casefold(),
    )
    return [
        item
        for name, item in sorted(fleet.items.items())
        if wanted <= item.labels.current.items()
        and any(text in words.casefold() for words in (name, *item.labels.current.values()))
    ]


def get_items(request: Request) -> Json:
    page = Page.of(request)
    with service_of(request).monitor.view() as view:
        items = items_matching(request, view.fleet)
        rows = describe.describe_items(
            figures_of(items[page.rows], view.now, view.config.confidence), view.config
        )
        gaps = describe.describe_gaps(view.fleet)
        return page.reply(request, "items", rows, len(items), as_of=rfc3339(view.now), gaps=gaps)


def get_item(request: Request) -> Json:
    with service_of(request).monitor.view() as view:
        item = find_item(view.fleet, request.path_params["item"])
        [row] = describe.describe_items(figures_of([item], view.now, view.config.confidence), view.config)
        return Json(row | {"as_of": rfc3339(view.now), "gaps": describe.describe_gaps(view.fleet)})


def get_alarms(request: Request) -> Json:
    page, query = Page.of(request), request.query_params
    subject = next((subject_of(scope, query[scope]) for scope in get_args(Scope) if scope in query), None)
    kind, status = query.get("kind"), choice(request, "status", ("active", "acknowledged", "historic"))
    with service_of(request).monitor.view() as view:
        if status is None:
            alarms, total = view.alarms.page(subject, kind, *page)
        else:
            alarms = [
                alarm
                for alarm in view.standing_alarms
                if alarm.status(view.now, view.config.alarms) == status
                and subject in (None, subject_of(alarm.scope, alarm.name))
                and kind in (None, alarm.kind)
            ]
            alarms, total = alarms[page.rows], len(alarms)
        rows = [describe.describe_alarm(alarm, view.now, view.config) for alarm in alarms]
    return page.reply(request, "alarms", rows, total)


def _listing(name: str, describe_one: Callable[..., describe.Json]) -> Callable[[Request], Json]:
    """The route for the fleet's `groups` or `facilities`."""

    def get(request: Request) -> Json:
        page = Page.of(request)
        with service_of(request).monitor.view() as view:
            found = sorted(getattr(view.fleet, name).items())
            rows = [describe_one(one, view.fleet, view.now, view.config) for _, one in found[page.rows]]
        return page.reply(request, name, rows, len(found))

    return get


def get_rejected(request: Request) -> Json:
    page = Page.of(request, default_limit=100)
    refusals, total = service_of(request).refusals(*page)
    rows = [
        {"received_at": rfc3339(one.received_at), "where": one.where, "reason": one.reason, "text": one.text}
        for one in refusals
    ]
    return page.reply(request, "rejected", rows, total)


async def get_status(request: Request) -> Json:
    return Json({"version": version("radiowatch"), "timezone": service_of(request).config.timezone})


async def get_healthy(request: Request) -> Json:
    healthy = service_of(request).healthy
    return Json({"status": "healthy" if healthy else "a loop has stopped"}, 200 if healthy else 503)


async def get_ready(request: Request) -> Json:
    obstacles = service_of(request).obstacles()
    return (
        Json({"status": "not ready", "reasons": obstacles}, 503) if obstacles else Json({"status": "ready"})
    )


ROUTES = [
    Route("/api/v1/items", get_items),
    Route("/api/v1/items/{item:path}", get_item),
    Route("/api/v1/alarms", get_alarms),
    Route("/api/v1/groups", _listing("groups", describe.describe_group)),
    Route("/api/v1/facilities", _listing("facilities", describe.describe_facility)),
    Route("/api/v1/rejected", get_rejected),
    Route("/api/v1/status", get_status),
    Route("/-/healthy", get_healthy),
    Route("/-/ready", get_ready),
]
