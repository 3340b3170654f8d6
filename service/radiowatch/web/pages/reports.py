"""The page that gives the report of any period, to view or to download, and the comparison at any time."""

import re
from collections.abc import Callable
from datetime import timedelta
from functools import partial

from starlette.requests import Request
from starlette.responses import Response

from radiowatch.config.schema import Config
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import datetime_of, parse_instant, wall_clock
from radiowatch.present.documents import comparison_page
from radiowatch.present.report_formats import Format, encoded
from radiowatch.reports.comparison import comparison_at
from radiowatch.reports.period import Period, begun_period
from radiowatch.reports.period_report import Basis, period_report
from radiowatch.reports.selection import Selection, events_in
from radiowatch.state.past import run_until
from radiowatch.state.view import View
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.opening import open_journal
from radiowatch.web.apart import GaveUpError, run_apart
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import choice, service_of

_SECONDS = 600
_MEDIA_TYPES = {
    Format.HTML: "text/html",
    Format.CSV: "text/csv",
    Format.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


async def get_page(request: Request) -> Response:
    config, download = service_of(request).config, choice(request, "format", [*map(str, _MEDIA_TYPES)])
    if (typed := request.query_params.get("period")) is None:
        return _form(request)
    form = Format(download or Format.HTML)
    try:
        period, selection = begun_period(typed, config.site_zone, wall_clock()), _selection(request)
    except (ValueError, RadiowatchError) as error:
        return _form(request, str(error))
    name = re.sub(r"[^0-9A-Za-z-]+", "_", "-".join(filter(None, (selection.title, period.name))))
    headers = (
        {"Content-Disposition": f'attachment; filename="radiowatch-{name}.{form}"'} if download else None
    )
    return await _made(request, partial(_report, config, period, selection, form), "report", form, headers)


async def get_comparison(request: Request) -> Response:
    config = service_of(request).config
    try:
        at, selection = (
            parse_instant(request.query_params.get("at", ""), config.site_zone),
            _selection(request),
        )
    except (ValueError, RadiowatchError) as error:
        return _form(request, str(error))
    return await _made(request, partial(_comparison, config, at, selection), "compare")


def _selection(request: Request) -> Selection:
    return Selection.of(*(filter(None, request.query_params.getlist(one)) for one in ("label", "facility")))


async def _made(
    request: Request,
    make: Callable[[], bytes],
    command: str,
    form: Format = Format.HTML,
    headers: dict[str, str] | None = None,
) -> Response:
    """In a process of its own, one at a time."""
    line = request.app.state.reports
    try:
        with line.place():
            async with line.turn:
                if await request.is_disconnected():
                    return Response(status_code=400)
                content = await run_apart(make, _SECONDS)
    except GaveUpError as error:
        return _form(
            request, f"the report was given up: {error}. Use the command “radiowatch {command}”", 500
        )
    except StoreUnavailableError:
        raise
    except RadiowatchError as error:
        return _form(request, str(error))
    return Response(content, media_type=_MEDIA_TYPES[form], headers=headers)


def _form(request: Request, error: str | None = None, status: int = 400) -> Response:
    view = service_of(request).views.latest()
    today = datetime_of(view.now, view.config.site_zone).date()
    last_month = f"{today.replace(day=1) - timedelta(days=1):%Y-%m}"
    usual = {
        "Last month": last_month,
        "This month": f"{today:%Y-%m}",
        "This year": str(today.year),
        "Last year": str(today.year - 1),
    }
    offered = {"station", "model", *view.config.groups.by}
    labels = {pair for item in view.items.values() for pair in item.labels.items() if pair[0] in offered}
    typed = {"period": last_month, "at": "", "label": "", "facility": "", **request.query_params}
    page = render(request, "reports", view, typed=typed, labels=sorted(labels), usual=usual, error=error)
    page.status_code = status if error else 200
    return page


def _report(config: Config, period: Period, selection: Selection, form: Format) -> bytes:
    journal = open_journal(config.store, config.store_password)
    run, view = run_until(journal, config, wall_clock())
    _require_events(view)
    basis = Basis((), journal.refusals.count(), "configuration" if config.timezone else "default", "now")
    return encoded(period_report(journal, run, view, period, basis, selection), form)


def _comparison(config: Config, at: int, selection: Selection) -> bytes:
    run, view = run_until(open_journal(config.store, config.store_password), config, wall_clock())
    _require_events(view)
    return comparison_page(comparison_at(at, view, partial(events_in, run, view), selection)).encode()


def _require_events(view: View) -> None:
    if not view.items:
        raise RadiowatchError("there are no events yet; upload a log, or record an outage")
