"""What a reader must know before relying on a report or an analysis, for the page and the terminal alike."""

from collections.abc import Iterator, Mapping, Sequence

from radiowatch.model.times import SECOND, rfc3339
from radiowatch.present.clock import Clock
from radiowatch.present.wording import duration, outage_kind, set_aside_notice
from radiowatch.reports.analysis import SUSPECT_DAYS, FleetQuality, Quality
from radiowatch.reports.period_report import Report

_LONG_OUTAGES_SHOWN = 5
_NAMES_SHOWN = 10
_ZONE_FROM = {
    "option": "as chosen for this report",
    "configuration": "as set in the configuration",
    "default": "since no time zone was set",
}
_STOPS = {
    "now": "The period is not over. The figures run to {}.",
    "option": "The figures were asked for only up to {}. The rest of the period is not observed.",
    "last_record": "The files end at {}, before the period does. The time after that is not observed: it "
    "counts as neither up nor down.",
}


def extent(report: Report) -> str:
    period, clock = report.period, Clock(report.view.now, report.period.zone)
    return (
        f"From {clock.minute(period.start)} up to {clock.minute(period.end)} "
        f"({(period.end - period.start) / SECOND / 3600:,g} hours), "
        f"in the time zone {period.zone}, {_ZONE_FROM[report.basis.timezone_from]}."
    )


def reach(report: Report) -> str:
    clock = Clock(report.view.now, report.period.zone)
    if report.known_until is None:
        return "The record has no report of a fault, a repair or a poll, so nothing shows how far it reaches."
    if report.basis.as_of_from == "option":
        return f"The record is stated to be complete up to {clock.minute(report.known_until)}."
    return (
        f"The record is known to reach to {clock.minute(report.known_until)}, when it last tells of any item."
    )


def remedies(report: Report) -> Iterator[str]:
    """For the terminal alone, since a document names no option."""
    if not report.complete and report.basis.as_of_from == "last_record":
        yield "If the files are complete up to a later time, give it with --until."
    yield from fleet_remedies(report.quality)


def fleet_remedies(quality: FleetQuality) -> Iterator[str]:
    if quality.starts_at_outage:
        yield "Give --inventory, or --since log to start all items with the log."


def cautions(report: Report) -> Iterator[str]:
    if not report.complete:
        clock = Clock(report.view.now, report.period.zone)
        yield _STOPS[report.basis.as_of_from].format(clock.minute(clock.now))
    if not report.items:
        yield "No item was observed in this period."
    elif report.is_presumed:
        yield (
            "No record tells of this period. Its figures only carry on the state that each item last had, "
            "and are right only if nothing happened."
        )
    elif report.complete and (report.known_until or 0) < report.period.end:
        yield (
            "The record is not known to reach to the end of the period. "
            "After its last word, each item is taken to have kept its state."
        )
    yield from fleet_cautions(report.quality)
    if unknown := report.fleet.totals.unknown_seconds:
        yield f"For {duration(unknown)} in all, an item's state was unknown. That time is in no ratio."
    if report.doubts:
        yield f"Places where the records are probably wrong, listed under Doubts: {len(report.doubts):,}."
    if report.gaps:
        yield "Events were lost in this period, so outages may be missing or have wrong ends."
    if report.basis.refused:
        yield f"Refused records, of any date, that are in no figure: {report.basis.refused:,}."
    for row in report.facilities:
        if row.totals.observed and (silent := report.members_without_events(row.subject.name)):
            yield f"In {row.subject.name}, a member with no events counts as up: {', '.join(silent)}."
        for scope, name in report.members(row.subject.name):
            if scope == "facility" and name in report.view.items:
                yield f"In {row.subject.name}, {name} is the facility of that name, and not the item."


def fleet_cautions(quality: FleetQuality) -> Iterator[str]:
    yield from map(set_aside_notice, quality.set_aside)
    if quality.starts_at_outage:
        yield biased(quality.starts_at_outage)
    yield from inventory_cautions(quality.not_in_inventory)


def biased(items: Sequence[str]) -> str:
    return (
        f"Items observed only from their own first outage: {some_of(items)}. "
        "Their figures are biased to look worse, because the good time before it is missing."
    )


def inventory_cautions(missing: Mapping[str, str | None]) -> Iterator[str]:
    if missing:
        yield f"Items that have records but are not in the inventory: {some_of([*missing])}."
    if pairs := [f"{item!r} and the inventory's {similar!r}" for item, similar in missing.items() if similar]:
        yield f"Names that differ only in spelling, yet count as two items: {some_of(pairs)}."


def some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more


def quality_lines(quality: Quality) -> Iterator[str]:
    loaded, long_outages, doubts = quality.loaded, quality.long_outages, quality.doubts
    yield (
        f"Data quality: {loaded.accepted:,} records used, {loaded.duplicates:,} repeats, "
        f"{len(loaded.refusals):,} refused, {quality.overlaps:,} overlaps merged, "
        f"{quality.unmatched_ends:,} unmatched ends, "
        f"{len(long_outages):,} outages over {SUSPECT_DAYS} days"
    )
    for doubt in doubts[:_LONG_OUTAGES_SHOWN]:
        yield f"  a doubt about {doubt.name}, at {rfc3339(doubt.time)}: {doubt.text}"
    if len(doubts) > _LONG_OUTAGES_SHOWN:
        yield f"  and {len(doubts) - _LONG_OUTAGES_SHOWN:,} more doubts, which `analyze --format json` lists"
    for item, span in long_outages[:_LONG_OUTAGES_SHOWN]:
        yield (
            f"  a forgotten end? {item}: {outage_kind(span.state)} from {rfc3339(span.start)}, "
            f"{duration(span.seconds)}{' and still open' if span.open else ''}"
        )
    if len(long_outages) > _LONG_OUTAGES_SHOWN:
        yield f"  and {len(long_outages) - _LONG_OUTAGES_SHOWN:,} more, which `analyze --format json` lists"
