"""What an import must store beside its rows, so that they count."""

from collections.abc import Iterator, Sequence

from radiowatch.config.schema import Config
from radiowatch.engine.accounting.corrections import Revisions
from radiowatch.engine.accounting.rules import observed_only_from
from radiowatch.engine.labels import Labels
from radiowatch.ingest.enrolment import COMMISSION_ID
from radiowatch.ingest.imports.offers import Early, Offer
from radiowatch.model.records import Event


def early_outages(offer: Offer, offers: Sequence[Offer], stored: Revisions, config: Config) -> list[Early]:
    """`offers` are all that are imported together, since one may be an inventory."""
    aliases, starts, arriving = config.item_names, dict[str, list[int]](), dict[str, list[Event]]()
    for event in _events(offer):
        if event.event in ("failure", "maintenance_start"):
            starts.setdefault(aliases.present(event.item), []).append(event.time)
    for event in (event for one in offers for event in _events(one)):
        if event.event == "commission":
            arriving.setdefault(aliases.present(event.item), []).append(event)
    found = []
    for item, times in starts.items():
        new = arriving.get(item, [])
        replaced = {one.id for one in new} - {None}
        events = [one for one in stored.standing(aliases.names_of(item)) if one.id not in replaced]
        if (start := observed_only_from([*events, *new], config.since)) is not None and min(times) < start:
            found.append(Early(item, sum(time < start for time in times), start, start == config.since))
    return found


def earlier_starts(offer: Offer, early: Sequence[Early]) -> list[Event]:
    """The whole log is observed. To start at an item's own first outage would overstate its downtime."""
    if not (offer.choices.move_start and early):
        return []
    first = min(event.time for event in _events(offer) if event.event != "retract")
    return [Event(one.item, "commission", first) for one in early if not one.is_configured]


def relabellings(offer: Offer, stored: Revisions, now: int) -> Iterator[Event]:
    """An inventory's labels date from the start, so later records would outrank one that it corrects."""
    for row in _events(offer) if offer.kind == "inventory" else ():
        if row.id != COMMISSION_ID or (old := stored.last_of(row)) is None:
            continue
        before, after = old.labels or {}, row.labels or {}
        others = Labels.of([one for one in stored.standing([row.item]) if one.id != COMMISSION_ID]).current
        edited = {name: value for name, value in after.items() if value != before.get(name, value)}
        if outranked := {name: value for name, value in edited.items() if others.get(name, value) != value}:
            yield Event(row.item, "relabel", now, labels=outranked)


def _events(offer: Offer) -> Iterator[Event]:
    return (row for _, row in offer.rows if isinstance(row, Event))
