"""The series of the items, groups, facilities and sources that are this worker's share."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from radiowatch.engine.alarms import RATE_UP, REDUNDANCY_LOST
from radiowatch.engine.describe import describe_life
from radiowatch.engine.facility import Facility
from radiowatch.engine.figures import continuity_of, figures_of
from radiowatch.engine.group import Group
from radiowatch.metrics import catalogue
from radiowatch.metrics.exposition import Exposition, Sample, attributes, labels, pair
from radiowatch.metrics.item_series import (
    LOWER,
    UPPER,
    Alarms,
    ItemSeries,
    evidence,
    indicator_samples,
    state_sample,
    window_labels,
)
from radiowatch.model.records import Scope
from radiowatch.model.times import SECOND
from radiowatch.state.view import View

_NO_ALARMS = Alarms({}, {})


def fleet_exposition(view: View, is_mine: Callable[[str], bool] = lambda _: True) -> Exposition:
    fleet, config, exposition = view.fleet, view.config, Exposition()
    alarms = _alarms_by_subject(view)
    items = [item for name, item in fleet.items.items() if is_mine(name)]
    series = ItemSeries(figures_of(items, view.now, config.confidence), config)
    cut = 0
    for row, item in enumerate(items):
        samples = series.samples(row, alarms.get(("item", item.name), _NO_ALARMS))
        cut += not exposition.add(pair("item", item.name), samples, config.metrics.series_per_item)
    for name, group in fleet.groups.items():
        if is_mine(name):
            exposition.add(pair("group", name), _group(group, alarms["group", name], view))
    for name, facility in fleet.facilities.items():
        if is_mine(name):
            exposition.add(pair("facility", name), _facility(facility, alarms["facility", name], view))
    for name in fleet.gaps:
        if is_mine(name):
            found = alarms["source", name]
            flags = found.flag_samples(catalogue.ALARMS["source"].active)
            exposition.add(pair("source", name), (*flags, *found.detail_samples()))
    last_event = None if fleet.last_event is None else fleet.last_event / SECOND
    whole = (
        (catalogue.ITEMS, len(fleet.items)),
        (catalogue.ITEMS_CUT, cut),
        (catalogue.LAST_EVENT, last_event),
    )
    exposition.add("", ((metric, "", value) for metric, value in whole))
    return exposition


def _alarms_by_subject(view: View) -> defaultdict[tuple[Scope, str], Alarms]:
    found: defaultdict[tuple[Scope, str], Alarms] = defaultdict(lambda: Alarms({}, {}))
    for alarm in view.standing_alarms:
        alarms = found[alarm.scope, alarm.name]
        if alarm.status(view.now, view.config.alarms) == "active":
            alarms.active[alarm.kind] = alarm
        alarms.flags[alarm.kind] = alarm.kind in alarms.active
    return found


def _group(group: Group, alarms: Alarms, view: View) -> Iterator[Sample]:
    yield catalogue.GROUP_MEMBERS, "", len(group.members)
    yield from alarms.flag_samples(catalogue.ALARMS["group"].active, always=RATE_UP)
    yield from alarms.detail_samples()
    yield catalogue.GROUP_EVIDENCE, "", evidence(group.watch)
    if life := describe_life(group, view.fleet, view.now, view.config):
        yield catalogue.GROUP_MTTF, "", life["mttf_seconds"]
        yield catalogue.GROUP_MTTF_BOUND, LOWER, life["lower_seconds"]
        yield catalogue.GROUP_MTTF_BOUND, UPPER, life["upper_seconds"]
        if life["design_mttf_seconds"] is not None:
            yield catalogue.GROUP_DESIGN_MTTF, "", life["design_mttf_seconds"]
            yield catalogue.GROUP_BELOW_DESIGN, "", int(life["below_design"])


def _facility(facility: Facility, alarms: Alarms, view: View) -> Iterator[Sample]:
    settings = facility.settings
    yield catalogue.FACILITY_INFO, attributes(settings.labels), 1
    for member in settings.items:
        yield catalogue.FACILITY_MEMBER, labels(item=member), 1
    yield state_sample(catalogue.FACILITY_STATE_SINCE, facility.timeline)
    yield catalogue.FACILITY_MEMBERS_UP, "", facility.members_up
    yield catalogue.FACILITY_MEMBERS_NEEDED, "", settings.quorum
    yield from alarms.flag_samples(catalogue.ALARMS["facility"].active, always=REDUNDANCY_LOST)
    yield from alarms.detail_samples()
    windows = facility.timeline.windows(view.now)
    yield from indicator_samples(catalogue.FACILITY, window_labels(view.config), windows)
    yield catalogue.FACILITY_CONTINUITY, "", continuity_of(facility, windows[0])
    yield catalogue.FACILITY_REQUIREMENT, "", settings.continuity.requirement
    yield catalogue.FACILITY_TARGET, "", settings.availability_target
