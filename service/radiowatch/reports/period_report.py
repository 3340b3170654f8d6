"""A period's report, from which every format is made.

The period is cut from one run over everything known, never from a run that stops at the period's end. A later
event can change the past (a correction, a commission, an item's first word under `observed_from`), and months
that each knew less than their year would not add up to it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from radiowatch.config.item_settings import ItemSettings
from radiowatch.config.schema import FacilitySettings
from radiowatch.engine.accounting.ledger import period_totals
from radiowatch.engine.accounting.spans import Span, spans_of
from radiowatch.engine.accounting.states import LONG_AGO, REPAIR
from radiowatch.engine.accounting.totals import Totals, pooled
from radiowatch.engine.alarms.alarm import Alarm, Subject
from radiowatch.engine.figures import ContinuityFigures
from radiowatch.engine.peer_figures import PeerFigures, peer_figures
from radiowatch.model.records import Acknowledgement, Gap
from radiowatch.model.times import SECOND
from radiowatch.reports.analysis import FleetQuality
from radiowatch.reports.outages import Outage, outages_in
from radiowatch.reports.period import Period
from radiowatch.state.run import Run
from radiowatch.state.view import View
from radiowatch.store.journal import Journal


class Basis(NamedTuple):
    """What a report rests on."""

    files: tuple[str, ...]
    """Empty for a store."""
    refused: int
    timezone_from: Literal["option", "configuration", "default"]
    as_of_from: Literal["now", "option", "last_record"]
    not_in_inventory: Mapping[str, str | None] = {}


class Row(NamedTuple):
    """One item or facility over the period."""

    subject: Subject
    station: str | None
    target: float | None
    totals: Totals
    parts: list[Totals]
    spans: list[Span]
    outages: list[Outage]
    continuity: ContinuityFigures
    """From all operation up to the period's end, since one period is too short to show it."""

    @property
    def allowed_repair_seconds(self) -> float | None:
        return None if self._allowed is None else float(self._allowed / SECOND)

    @property
    def target_met(self) -> bool | None:
        return None if self._allowed is None else self.totals.repair <= self._allowed

    @property
    def _allowed(self) -> Fraction | None:
        """Exact, lest rounding fail a target that is just met."""
        required = self.totals.up + self.totals.repair
        return required * (1 - Fraction(str(self.target))) if self.target is not None and required else None


class Pool(NamedTuple):
    """Several items together."""

    items: int
    totals: Totals


class Report(NamedTuple):
    period: Period
    basis: Basis
    view: View
    items: list[Row]
    """Those that were observed in the period."""
    facilities: list[Row]
    fleet: Pool
    stations: dict[str | None, Pool]
    parts: dict[str, Totals]
    """The fleet's, for each day or month."""
    peers: dict[str, PeerFigures]
    """By item, from all operation up to the period's end."""
    outages: list[Outage]
    alarms: list[Alarm]
    """One that staff were shown is listed even if later events explained it away."""
    acknowledgements: list[Acknowledgement]
    gaps: list[Gap]

    @property
    def complete(self) -> bool:
        return self.view.now >= self.period.end

    @property
    def quality(self) -> FleetQuality:
        return FleetQuality.of(self.view, self.basis.not_in_inventory, self.period.start)

    @property
    def items_not_observed(self) -> int:
        return len(self.view.items) - len(self.items)

    def observed_ratio(self, totals: Totals, items: int = 1) -> float | None:
        whole = items * (self.period.end - self.period.start)
        return totals.observed / whole if whole else None

    def members_without_events(self, facility: str) -> list[str]:
        return [name for name in self.view.facilities[facility].settings.items if name not in self.view.items]


def period_report(journal: Journal, run: Run, view: View, period: Period, basis: Basis) -> Report:
    def row(subject: Subject, station: str | None, settings: ItemSettings | FacilitySettings) -> Row:
        events, transitions = run.past(subject, view.now)
        outages = outages_in(subject, period, transitions, view.now, events)
        parts = period_totals(transitions, period.cuts, view.now)
        # A repair that runs in from before has seconds here, so MTTR must divide by it too.
        totals = pooled(parts)._replace(repairs=sum(outage.state is REPAIR for outage in outages))
        spans = [span for span in spans_of(transitions, view.now) if period.touches(span.start, span.end)]
        [so_far] = period_totals(transitions, [LONG_AGO, period.end], view.now)
        continuity = ContinuityFigures.of(settings.continuity, so_far, view.config.confidence)
        return Row(subject, station, settings.availability_target, totals, parts, spans, outages, continuity)

    every_item = [
        row(Subject("item", name), item.labels.get("station"), item.policy.settings)
        for name, item in sorted(view.items.items())
    ]
    facilities = [
        row(Subject("facility", name), one.settings.labels.get("station"), one.settings)
        for name, one in sorted(view.facilities.items())
    ]
    items = [item for item in every_item if item.totals.observed or item.totals.failures]
    return Report(
        period,
        basis,
        view,
        items,
        facilities,
        _pool(items),
        _stations(items),
        {part: pooled(item.parts[index] for item in items) for index, part in enumerate(period.parts)},
        _against_peers(every_item, view),
        sorted((one for row in (*every_item, *facilities) for one in row.outages), key=lambda one: one.start),
        [alarm for alarm in view.alarm_log.page().alarms if period.touches(alarm.raised_at, _end_of(alarm))],
        _acknowledgements(journal, period, view.now),
        [gap for gap in view.gaps if period.touches(gap.time if gap.since is None else gap.since, gap.time)],
    )


def _pool(items: Sequence[Row]) -> Pool:
    return Pool(len(items), pooled(item.totals for item in items))


def _stations(items: Sequence[Row]) -> dict[str | None, Pool]:
    found = defaultdict(list)
    for item in items:
        found[item.station].append(item)
    return {name: _pool(found[name]) for name in sorted(found, key=lambda name: (name is None, name))}


def _against_peers(items: Sequence[Row], view: View) -> dict[str, PeerFigures]:
    so_far = {row.subject.name: row.continuity.totals for row in items if row.continuity.totals.observed}
    found: dict[str, PeerFigures] = {}
    for peers in view.peers.values():
        found |= peer_figures(
            {name: so_far[name] for name in peers.members if name in so_far}, view.config.confidence
        )
    return found


def _end_of(alarm: Alarm) -> int | None:
    """A withdrawn alarm has no time of ending, and must not haunt every later report."""
    return alarm.raised_at if alarm.ending == "withdrawn" else alarm.ended_at


def _acknowledgements(journal: Journal, period: Period, until: int) -> list[Acknowledgement]:
    found = [
        record
        for _, records in journal.read(0, journal.head())
        for record in records
        if isinstance(record, Acknowledgement) and record.time <= until and period.holds(record.time)
    ]
    return sorted(found, key=lambda one: (one.time, one.name, one.kind, one.note))
