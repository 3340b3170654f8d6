"""The fleet page: every item, worst first."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from starlette.requests import Request
from starlette.responses import Response

from radiowatch.engine.alarms import Alarm
from radiowatch.engine.describe import Json
from radiowatch.engine.item import Item
from radiowatch.engine.totals import REPAIR
from radiowatch.state.view import View
from radiowatch.web.api_reads import items_matching
from radiowatch.web.pages import standing
from radiowatch.web.pages.conditions import CONDITIONS, Condition, condition_of
from radiowatch.web.pages.rendering import Frame, render
from radiowatch.web.requests import Page, choice, service_of

_RANK = {key: place for place, key in enumerate(CONDITIONS)}
_MOST_VALUES_OFFERED = 50
_MOST_LABELS_OFFERED = 12


def get_page(request: Request) -> Response:
    page, wanted = Page.of(request, default_limit=50), choice(request, "condition", CONDITIONS)
    with service_of(request).monitor.view() as view:
        alarms, matching = standing.by_name(view, "item"), items_matching(request, view.fleet)
        judged = [(condition_of(item, alarms.get(item.name, ()), view), item) for item in matching]
        shown = sorted(
            (pair for pair in judged if wanted in (None, pair[0].key)),
            key=lambda pair: (_RANK[pair[0].key], _urgency(alarms.get(pair[1].name), view)),
        )
        window = view.config.windows.index_of(None)
        rows = [
            _row(item, condition, alarms[item.name], window, view) for condition, item in shown[page.rows]
        ]
        data = {
            "fleet_size": len(view.fleet.items),
            "window": view.config.windows.names[window],
            **_beyond_items(view),
        }
        labels, frame = [item.labels.current for item in matching], Frame.of(view)
    counts = Counter(condition for condition, _ in judged)
    return render(
        request,
        "fleet",
        frame,
        page=page,
        total=len(shown),
        rows=rows,
        counts=[(condition, counts[condition]) for condition in CONDITIONS.values() if counts[condition]],
        wanted=wanted,
        label_choices=_label_choices(labels),
        **data,
    )


def _urgency(alarms: list[Alarm] | None, view: View) -> tuple[int, ...]:
    """By the most urgent alarm, then by the number of alarms."""
    return (0, *standing.urgency(alarms[0], view), -len(alarms)) if alarms else (1,)


def _row(item: Item, condition: Condition, alarms: list[Alarm], window: int, view: View) -> Json:
    timeline = item.timeline
    return {
        "item": item.name,
        "labels": item.labels.current,
        "condition": condition,
        "state": timeline.state_name,
        "state_since": timeline.state_since,
        "alarms": [standing.explained(alarm, view) for alarm in alarms],
        "recent": timeline.totals(view.now, window),
        "all_time": timeline.totals(view.now),
    }


def _beyond_items(view: View) -> Json:
    """Trouble that no item's row would show."""
    active = [
        alarm
        for alarm in standing.most_urgent_first(view)
        if alarm.status(view.now, view.config.alarms) == "active"
    ]
    wider = [alarm for alarm in active if alarm.scope in ("facility", "source")]
    return {
        "facilities_down": [
            (name, facility.timeline.state_since)
            for name, facility in view.fleet.facilities.items()
            if facility.timeline.state == REPAIR
        ],
        "wider_alarms": [standing.explained(alarm, view) for alarm in wider[:5]],
        "more_wider_alarms": len(wider[5:]),
        "groups_alarmed": [alarm.name for alarm in active if alarm.scope == "group"],
    }


def _label_choices(labels: Iterable[dict[str, str]]) -> dict[str, list[str]]:
    """Leaves out labels such as serial numbers, which would list the whole fleet. Search finds those."""
    values = defaultdict(set)
    for of_item in labels:
        for name, value in of_item.items():
            values[name].add(value)
    offered = sorted(name for name in values if len(values[name]) <= _MOST_VALUES_OFFERED)
    return {name: sorted(values[name]) for name in offered[:_MOST_LABELS_OFFERED]}
