"""The series of the items, groups, facilities and sources that this worker exports."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from typing import get_args

from radiowatch.engine.alarms.alarm import SubjectId
from radiowatch.engine.doubts import DoubtKind
from radiowatch.metrics import catalogue
from radiowatch.metrics.exposition import Exposition, Sample, attributes, labels, pair
from radiowatch.metrics.item_series import (
    LOWER,
    UPPER,
    alarm_samples,
    indicator_samples,
    item_samples,
    state_sample,
    verdict_samples,
)
from radiowatch.model.times import SECOND
from radiowatch.state.view import View

_ITEMS_AT_ONCE = 2000  # their figures take far more memory than their series


def fleet_exposition(view: View, is_mine: Callable[[str], bool] = lambda _: True) -> Exposition:
    exposition, cut, limit = Exposition(), 0, view.config.metrics.series_per_item
    items = [item for name, item in view.items.items() if is_mine(name)]
    for start in range(0, len(items), _ITEMS_AT_ONCE):
        for figures in view.item_figures(items[start : start + _ITEMS_AT_ONCE]):
            cut += not exposition.add(pair("item", figures.status.name), item_samples(figures, view), limit)
    for name in filter(is_mine, view.groups):
        exposition.add(pair("group", name), _group(name, view))
    for name in filter(is_mine, view.facilities):
        exposition.add(pair("facility", name), _facility(name, view))
    for name in filter(is_mine, dict.fromkeys(gap.source for gap in view.gaps)):
        exposition.add(pair("source", name), chain(*alarm_samples(SubjectId("source", name), view)))
    last_event = None if view.last_event is None else view.last_event / SECOND
    whole = (catalogue.ITEMS, len(view.items)), (catalogue.ITEMS_CUT, cut), (catalogue.LAST_EVENT, last_event)
    exposition.add("", ((metric, "", value) for metric, value in whole))
    doubts = Counter(doubt.kind for doubt in view.doubts)
    for kind in get_args(DoubtKind):
        exposition.add(pair("kind", kind), [(catalogue.DOUBTS, "", doubts[kind])])
    for subject, _, _ in view.all_set_aside():
        if is_mine(subject.name):
            exposition.add(
                pair("scope", subject.scope), [(catalogue.SET_ASIDE, labels(name=subject.name), 1)]
            )
    return exposition


def _group(name: str, view: View) -> Iterator[Sample]:
    group = view.groups[name]
    yield catalogue.GROUP_MEMBERS, "", len(group.members)
    yield from chain(*alarm_samples(SubjectId("group", name), view))
    yield catalogue.GROUP_EVIDENCE, "", None if group.detector is None else group.detector.evidence
    if life := view.life_figures(name):
        yield catalogue.GROUP_MTTF, "", life.mttf
        yield catalogue.GROUP_MTTF_BOUND, LOWER, life.bounds.lower
        yield catalogue.GROUP_MTTF_BOUND, UPPER, life.bounds.upper
        yield catalogue.GROUP_DESIGN_MTTF, "", life.design_mttf
        yield catalogue.GROUP_BELOW_DESIGN, "", None if life.below_design is None else int(life.below_design)


def _facility(name: str, view: View) -> Iterator[Sample]:
    figures = view.facility_figures(name)
    facility, settings = figures.status, figures.status.settings
    yield catalogue.FACILITY_INFO, attributes(settings.labels), 1
    for scope, member in facility.members:
        yield catalogue.FACILITY_MEMBER, labels(item=member) if scope == "item" else labels(inner=member), 1
    yield state_sample(catalogue.FACILITY_STATE_SINCE, facility.timeline)
    yield catalogue.FACILITY_MEMBERS_UP, "", facility.members_up
    yield catalogue.FACILITY_MEMBERS_NEEDED, "", facility.needed
    yield from chain(*alarm_samples(SubjectId("facility", name), view))
    yield from indicator_samples(catalogue.FACILITY, figures.windows)
    yield catalogue.FACILITY_CONTINUITY, "", figures.continuity.probability
    yield catalogue.FACILITY_REQUIREMENT, "", settings.continuity.required_probability
    yield from verdict_samples(catalogue.FACILITY_VERDICT, figures.continuity)
    yield catalogue.FACILITY_TARGET, "", settings.availability_target
