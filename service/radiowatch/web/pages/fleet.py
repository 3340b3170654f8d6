"""The fleet page: every item, worst first."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from radiowatch.engine.accounting.states import REPAIR, UNKNOWN
from radiowatch.present.alarms import most_urgent_first
from radiowatch.present.conditions import CONDITIONS
from radiowatch.present.ranking import worst_first
from radiowatch.state.view import View
from radiowatch.web.api_reads import items_matching
from radiowatch.web.pages.rendering import render
from radiowatch.web.requests import Page, choice, service_of

_MOST_VALUES_OFFERED = 50
_MOST_LABELS_OFFERED = 12


def get_page(request: Request) -> Response:
    page, wanted = Page.of(request, default_limit=50), choice(request, "condition", CONDITIONS)
    view = service_of(request).views.latest()
    matching = worst_first(items_matching(request, view), view)
    shown = [row for row in matching if wanted in (None, row.condition.key)]
    counts = Counter(row.condition for row in matching)
    return render(
        request,
        "fleet",
        view,
        page=page,
        total=len(shown),
        rows=shown[page.rows],
        window=next(iter(view.config.windows.calendar_by_name), "all"),
        counts=[(condition, counts[condition]) for condition in CONDITIONS.values() if counts[condition]],
        wanted=wanted,
        label_choices=_label_choices(row.item.labels for row in matching),
        **_beyond_items(view),
    )


def _beyond_items(view: View) -> dict[str, Any]:
    """Trouble that no item's row would show."""
    active = most_urgent_first((alarm for alarm in view.active_alarms if alarm.scope != "item"), view)
    return {
        "facilities_down": [
            one for one in view.facilities.values() if one.timeline.state in (REPAIR, UNKNOWN)
        ],
        "wider_alarms": [alarm for alarm in active if alarm.scope != "group"],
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
