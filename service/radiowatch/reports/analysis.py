"""The result of `analyze`, from which every format is made."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from radiowatch.engine.accounting.spans import Span, spans_of
from radiowatch.engine.accounting.states import LONG_AGO, MAINTENANCE, REPAIR
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.doubts import Doubt
from radiowatch.engine.figures import FacilityFigures, GroupFigures, ItemFigures
from radiowatch.engine.subjects.set_aside import SetAside
from radiowatch.model.times import SECOND
from radiowatch.state.view import View
from radiowatch.store.journal import Outcome

SUSPECT_DAYS = 30
_SUSPECT = SUSPECT_DAYS * 86400 * SECOND


class LongOutage(NamedTuple):
    """So long that it may be a forgotten end."""

    item: str
    span: Span


class FleetQuality(NamedTuple):
    """How far the items, and the time for which each is observed, may differ from the real fleet's."""

    starts_at_outage: list[str]
    not_in_inventory: Mapping[str, str | None]
    """Each with the inventory's name that differs only in spelling, if there is one."""
    set_aside: list[SetAside]

    @classmethod
    def of(
        cls, view: View, not_in_inventory: Mapping[str, str | None], since: int = LONG_AGO
    ) -> FleetQuality:
        """A late start does not bias a period that begins, at `since`, after it."""
        late = (
            name
            for name, item in view.items.items()
            if item.timeline.starts_at_outage and (item.timeline.observed_from or 0) >= since
        )
        return cls(sorted(late), not_in_inventory, view.all_set_aside())

    def among(self, items: Iterable[str]) -> FleetQuality:
        names = set(items)
        return self._replace(
            starts_at_outage=[name for name in self.starts_at_outage if name in names],
            not_in_inventory={name: like for name, like in self.not_in_inventory.items() if name in names},
        )


class Quality(NamedTuple):
    """What looks wrong with a log."""

    loaded: Outcome
    overlaps: int
    unmatched_ends: int
    long_outages: list[LongOutage]
    """The longest first."""
    fleet: FleetQuality
    doubts: list[Doubt]


class Analysis(NamedTuple):
    view: View
    items: list[ItemFigures]
    groups: list[GroupFigures]
    facilities: list[FacilityFigures]
    alarms: list[Alarm]
    """Every alarm that follows from the records, in time order. An export has the withdrawn ones too."""
    quality: Quality


def analysis_of(view: View, loaded: Outcome, not_in_inventory: Mapping[str, str | None]) -> Analysis:
    return Analysis(
        view,
        view.item_figures([item for _, item in sorted(view.items.items())]),
        [view.group_figures(name) for name in sorted(view.groups)],
        [view.facility_figures(name) for name in sorted(view.facilities)],
        view.alarm_log.page().alarms,
        quality_of(view, loaded, not_in_inventory),
    )


def quality_of(view: View, loaded: Outcome, not_in_inventory: Mapping[str, str | None]) -> Quality:
    long_outages = [
        LongOutage(name, span)
        for name, item in sorted(view.items.items())
        if (totals := item.timeline.totals(view.now)).repair + totals.maintenance > _SUSPECT
        for span in spans_of(item.timeline.transitions(), view.now)
        if span.state in (REPAIR, MAINTENANCE) and span.end - span.start > _SUSPECT
    ]
    return Quality(
        loaded,
        sum(item.timeline.overlaps for item in view.items.values()),
        sum(item.timeline.unmatched_ends for item in view.items.values()),
        sorted(long_outages, key=lambda outage: -outage.span.seconds),
        FleetQuality.of(view, not_in_inventory),
        view.doubts,
    )
