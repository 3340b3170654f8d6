"""The page of one item."""

from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from radiowatch.config.facilities import Member
from radiowatch.engine.accounting.spans import spans_of
from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.alarms.kinds import RATE_UP
from radiowatch.engine.subjects.item import ItemStatus
from radiowatch.model.durations import parse_duration
from radiowatch.model.times import SECOND, micros
from radiowatch.present import charts
from radiowatch.present.alarms import peers_since_onset
from radiowatch.present.clock import Clock
from radiowatch.present.conditions import condition_of
from radiowatch.present.parameter_charts import parameter_chart
from radiowatch.present.parameters import time_left
from radiowatch.present.rolling_charts import rolling_charts, usual_window
from radiowatch.state.traces import Trace
from radiowatch.state.view import View
from radiowatch.web.api_reads import find_item
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, choice, service_of

_PERIODS = ("1d", "7d", "30d", "90d", "365d", "all")


def get_page(request: Request) -> Response:
    page, period = Page.of(request, default_limit=20), choice(request, "period", _PERIODS) or "all"
    if not (name := request.query_params.get("name")):
        raise HTTPException(400, "name the item, as in /item?name=ILS-27-LOC")
    service = service_of(request)
    view = service.views.latest()
    item = find_item(view, name)
    [figures], trace = view.item_figures([item]), service.lookups.trace(item.name, view)
    return render(
        request,
        "item",
        view,
        item=item,
        figures=figures,
        condition=condition_of(item, view),
        history=view.alarm_log.page(SubjectId("item", item.name), limit=5, newest_first=True),
        facilities=[name for name, one in view.facilities.items() if ("item", item.name) in one.members],
        former_names=view.config.item_names.names_of(item.name)[:-1],
        incidents=[one for one in service.open_incidents(view) if item.name in one.items and one.has_outage],
        depends_on=view.causes.dependencies.of.get(item.name, ()),
        dependents=view.causes.dependencies.dependents.get(Member("item", item.name), ()),
        window=usual_window(item).name,
        rising=item.detectors[RATE_UP],
        period=period,
        periods=_PERIODS,
        page=page,
        trace=trace,
        **({} if trace is None else _charts(item, trace, period, view)),
    )


def _charts(item: ItemStatus, trace: Trace, period: str, view: View) -> dict[str, Any]:
    now = view.now
    spans = list(spans_of(item.timeline.transitions(), now))
    first = spans[0].start if spans else now
    first_read = min(first, trace.measured[0].time) if trace.measured else first
    start = first if period == "all" else now - micros(parse_duration(period))
    axis = charts.TimeAxis(min(start, now - 600 * SECOND), now, Clock.of(view.config, now))
    among_peers = peers_since_onset(view.alarms_of(SubjectId("item", item.name)))
    failures = [one.time for one in item.timeline.transitions() if item.timeline.ledger.is_evidence(one)]
    return {
        "parameter_charts": [
            (
                one,
                parameter_chart(
                    one, trace.measured, axis._replace(start=first_read) if period == "all" else axis
                ),
            )
            for one in sorted(item.parameters, key=lambda one: time_left(one, now))
        ],
        "rolling": list(rolling_charts(item, axis)),
        "peers_chart": among_peers and charts.against_peers(failures, among_peers, axis.clock),
        "axis": axis,
        "lanes": charts.lanes(spans, axis),
        "gap_bars": charts.gap_bars(view.gaps, axis),
        "evidence": charts.evidence(trace.readings, trace.alarms, axis),
    }
