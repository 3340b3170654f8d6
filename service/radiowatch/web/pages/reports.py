"""The page that gives the report of any period, to view or to download."""

import re
from datetime import timedelta
from functools import partial

from starlette.requests import Request
from starlette.responses import Response

from radiowatch.config.schema import Config
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import datetime_of, wall_clock
from radiowatch.present.report_formats import Format, encoded
from radiowatch.reports.period import Period, begun_period
from radiowatch.reports.period_report import Basis, period_report
from radiowatch.state.past import run_until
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
    config, line = service_of(request).config, request.app.state.reports
    download = choice(request, "format", [form.value for form in _MEDIA_TYPES])
    if (typed := request.query_params.get("period")) is None:
        return _form(request, None)
    form = Format(download or Format.HTML)
    try:
        period = begun_period(typed, config.site_zone, wall_clock())
    except ValueError as error:
        return _form(request, typed, str(error))
    try:
        with line.place():
            async with line.turn:
                if await request.is_disconnected():
                    return Response(status_code=400)
                content = await run_apart(partial(_report, config, period, form), _SECONDS)
    except GaveUpError as error:
        return _form(
            request, typed, f"the report was given up: {error}. Use the command “radiowatch report”", 500
        )
    except StoreUnavailableError:
        raise
    except RadiowatchError as error:
        return _form(request, typed, str(error))
    name = f"radiowatch-{re.sub(r'[^0-9A-Z-]+', '_', period.name)}.{form}"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'} if download else None
    return Response(content, media_type=_MEDIA_TYPES[form], headers=headers)


def _form(request: Request, typed: str | None, error: str | None = None, status: int = 400) -> Response:
    view = service_of(request).views.latest()
    today = datetime_of(view.now, view.config.site_zone).date()
    last_month = f"{today.replace(day=1) - timedelta(days=1):%Y-%m}"
    usual = {
        "Last month": last_month,
        "This month": f"{today:%Y-%m}",
        "This year": str(today.year),
        "Last year": str(today.year - 1),
    }
    page = render(
        request, "reports", view, period=last_month if typed is None else typed, usual=usual, error=error
    )
    page.status_code = status if error else 200
    return page


def _report(config: Config, period: Period, form: Format) -> bytes:
    journal = open_journal(config.store, config.store_password)
    run, view = run_until(journal, config, wall_clock())
    if not view.items:
        raise RadiowatchError("there are no events yet; upload a log, or record an outage")
    basis = Basis((), journal.refusals.count(), "configuration" if config.timezone else "default", "now")
    return encoded(period_report(journal, run, view, period, basis), form)
