"""The page of one item."""

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from radiowatch.engine.describe import describe_items
from radiowatch.engine.figures import figures_of
from radiowatch.engine.traces import trace_of
from radiowatch.model.durations import parse_duration
from radiowatch.model.times import SECOND, micros
from radiowatch.present import charts
from radiowatch.web.api_reads import find_item
from radiowatch.web.pages import standing
from radiowatch.web.pages.conditions import condition_of
from radiowatch.web.pages.rendering import Frame, render
from radiowatch.web.requests import Page, choice, service_of

_PERIODS = ("1d", "7d", "30d", "90d", "365d", "all")


def get_page(request: Request) -> Response:
    page, period = Page.of(request, default_limit=20), choice(request, "period", _PERIODS) or "all"
    if not (name := request.query_params.get("name")):
        raise HTTPException(400, "name the item, as in /item?name=ILS-27-LOC")
    with service_of(request).monitor.view() as view:
        item, config, now = find_item(view.fleet, name), view.config, view.now
        [described] = describe_items(figures_of([item], now, config.confidence), config)
        alarms = standing.by_name(view, "item")[item.name]
        past, alarm_count = view.alarms.page(item.name, None, limit=5, offset=0, newest_first=True)
        data = {
            "condition": condition_of(item, alarms, view),
            "alarms": [standing.explained(alarm, view) for alarm in alarms],
            "history": [standing.recorded(alarm, view) for alarm in past],
            "alarm_count": alarm_count,
            "groups": item.groups,
        }
        gaps = [gap for found in view.fleet.gaps.values() for gap in found]
        records, frame = view.history(item.name), Frame.of(view)

    trace = trace_of(described["item"], records, config, now)
    first = trace.spans[0].start if trace.spans else now
    start = first if period == "all" else now - micros(parse_duration(period))
    axis = charts.TimeAxis(min(start, now - 600 * SECOND), now, frame.clock)
    return render(
        request,
        "item",
        frame,
        item=described,
        facilities=[key for key, one in config.facilities.items() if described["item"] in one.items],
        period=period,
        periods=_PERIODS,
        axis=axis,
        lanes=charts.lanes(trace.spans, axis),
        gap_bars=charts.gap_bars(gaps, axis),
        evidence=charts.evidence(trace.readings, trace.alarms, axis),
        page=page,
        total=len(trace.events),
        events=trace.events[::-1][page.rows],
        **data,
    )
