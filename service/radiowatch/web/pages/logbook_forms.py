"""What the logbook's forms do. A refused one comes back with the reason, and with all that was typed."""

import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import cast, get_args

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from radiowatch.daemon.service import Service
from radiowatch.daemon.views import NotReadyError
from radiowatch.engine.accounting.states import MAINTENANCE, REPAIR
from radiowatch.logbook import changes
from radiowatch.logbook.changes import ConflictError, Said
from radiowatch.logbook.entries import END_OF, Entry, entries_of
from radiowatch.model.errors import RecordError, quoted, suggestion
from radiowatch.model.names import spelling_key
from radiowatch.model.records import Event, EventKind
from radiowatch.model.times import SECOND, micros, wall_clock
from radiowatch.model.validation import clean_name
from radiowatch.present.clock import Clock
from radiowatch.web.pages import links
from radiowatch.web.pages.forms import Form, done, form_of
from radiowatch.web.pages.logbook import entry_page, logbook_page, records_of
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import service_of

_SENT_BEFORE = "This form was sent before, with other content. Send it again to add this as a new entry."
_OVERTAKEN = (
    "Someone else changed this entry while you had it open, so nothing was saved. Their revision is listed "
    "below. Save again to replace it with yours."
)


async def post_form(request: Request) -> Response:
    return await run_in_threadpool(_answer, request, await form_of(request))


def _answer(request: Request, form: Form) -> Response:
    service, of_entry = service_of(request), form["form"] in ("correct", "withdraw")
    if (act := _ACTS.get(form["form"])) is None:
        raise HTTPException(400, f"unknown form {quoted(form['form'])}; {suggestion(form['form'], _ACTS)}")
    try:
        try:
            item = act(service, form)
            return done("/" if form["back"] == "fleet" else links.to("/logbook", item=item), form)
        except RecordError as error:
            status, words = 400, str(error).replace("`", "")
            words = f"{words[0].upper()}{words[1:]}."
        except ConflictError:
            status, words = 409, _OVERTAKEN if of_entry else _SENT_BEFORE
            form["token"] = secrets.token_hex(8)
        if of_entry:
            reply = entry_page(request, form["item"], form["id"], form, words)
        else:
            reply = logbook_page(request, form["page"], form, words)
    except NotReadyError as error:
        status, reply = 503, render(request, "unsent", None, form=form, reason=str(error))
    reply.status_code = status
    return reply


def _record(service: Service, form: Form) -> str:
    said, item = _said(service, form), clean_name(form["item"], "the item")
    item = service.config.item_names.present(item)
    if said.kind not in END_OF:
        raise RecordError("choose a failure or maintenance")
    if item not in (known := service.views.current("item", item).items):
        alike = [name for name in known if spelling_key(name) == spelling_key(item)]
        hint = f"did you mean {quoted(alike[0])}? If not, add it first" if alike else "add it first"
        raise RecordError(f"there is no item {quoted(item)}; {hint}")
    _store(service, item, [changes.recorded(item, _token(form), said)])
    return item


def _add(service: Service, form: Form) -> str:
    item, time = clean_name(form["item"], "the name"), form.instant("start", _clock(service))
    if time is None:
        raise RecordError("say from when it is watched")
    labels = {name: form[name] for name in ("model", "station") if form[name].strip()}
    event = changes.added(item, _token(form), time, labels, form.author)
    if event not in records_of(service, item):
        taken = [*service.views.current("item").items, *service.config.aliases]
        for name in (name for name in taken if spelling_key(name) == spelling_key(item)):
            raise RecordError(f"there is an item {quoted(name)} already")
        _store(service, item, [event])
    return item


def _end(service: Service, form: Form) -> str:
    """If the outage on the form is over, the form was sent twice, or someone else was quicker."""
    item, author = form["item"], form.author
    status = service.views.current("item", item).items.get(item)
    if status is None:
        raise RecordError(f"there is no item {quoted(item)}")
    timeline, now = status.timeline, wall_clock() // SECOND * SECOND
    if timeline.state in (REPAIR, MAINTENANCE) and (since := timeline.state_since) is not None:
        if str(since) != form["since"]:
            raise RecordError(f"the outage of {item} has changed since that page was shown; look at it again")
        entries = entries_of(records_of(service, item))
        with suppress(ConflictError):
            _store(service, item, changes.back_in_service(item, entries, since, max(now, since), author))
    return item


def _correct(service: Service, form: Form) -> str:
    entry = _entry(service, form)
    _store(service, form["item"], changes.corrected(entry, _said(service, form, entry)))
    return form["item"]


def _withdraw(service: Service, form: Form) -> str:
    _store(service, form["item"], changes.withdrawn(_entry(service, form), form.author))
    return form["item"]


_ACTS: dict[str, Callable[[Service, Form], str]] = {
    "record": _record, "add": _add, "end": _end, "correct": _correct, "withdraw": _withdraw,
}  # fmt: skip
"""Each returns the item that it changed."""


def _store(service: Service, item: str, records: Sequence[Event]) -> None:
    service.enter(records, check=lambda: changes.refuse_if_overtaken(records, records_of(service, item)))
    service.views.current("item", service.config.item_names.present(item))


def _entry(service: Service, form: Form) -> Entry:
    if not (form["version"].isascii() and form["version"].isdigit() and len(form["version"]) < 10):
        raise HTTPException(400, "the form does not say which `version` it was made from")
    entry = changes.entry_at(records_of(service, form["item"]), form["id"], int(form["version"]))
    if entry is None or entry.version != int(form["version"]) or entry.closing_id != form["closing"]:
        raise ConflictError
    return entry


def _said(service: Service, form: Form, entry: Entry | None = None) -> Said:
    clock = _clock(service)
    time = form.instant("start", clock, entry.first.time if entry else None)
    end = form.instant("end", clock, entry.end if entry else None)
    if form["kind"] not in get_args(EventKind):
        raise RecordError("choose a failure or maintenance")
    if time is None:
        raise RecordError("say when it began")
    if end is not None and end < time:
        raise RecordError(f"the end, {clock.minute(end)}, is before the start, {clock.minute(time)}")
    if time > clock.now + micros(service.config.max_clock_skew) and (
        form["kind"] != "maintenance_start" or end is None
    ):
        raise RecordError(
            f"{clock.minute(time)} is in the future; only maintenance with an end can be planned"
        )
    return Said(cast(EventKind, form["kind"]), time, end, form["cause"] or None, form.author)


def _token(form: Form) -> str:
    return clean_name(form["token"], "the form's token", 64)


def _clock(service: Service) -> Clock:
    return Clock.of(service.config, wall_clock())
