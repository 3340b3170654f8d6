"""`--inventory`: joins an inventory to a history, or to what a running daemon has."""

from collections.abc import Mapping
from itertools import count
from typing import Annotated, Any

import typer

from radiowatch.cli.daemon_client import DaemonClient
from radiowatch.cli.output import notice
from radiowatch.config.aliases import NO_ALIASES, Aliases
from radiowatch.config.reading import ReadOptions
from radiowatch.engine.accounting.rules import awaits_commission
from radiowatch.engine.labels import Labels
from radiowatch.ingest.enrolment import (
    COMMISSION_ID,
    DECOMMISSION_ID,
    Enrolment,
    Held,
    Known,
    enrolment_beside,
    not_in_inventory,
    records_of,
    starts_of,
)
from radiowatch.ingest.inventory import read_inventory
from radiowatch.model.times import parse_instant, wall_clock
from radiowatch.state.past import events_by_item
from radiowatch.store.journal import Journal

InventoryOption = Annotated[
    str | None,
    typer.Option(
        "--inventory", metavar="FILE", help="A table of all items: item, model, station, in service since."
    ),
]
_PAGE = 1000


def known_in(journal: Journal, aliases: Aliases = NO_ALIASES) -> dict[str, Known]:
    """Apart from what an earlier inventory said."""
    known = {}
    for item, current in events_by_item(journal, aliases):
        if events := [event for event in current if event.id not in (COMMISSION_ID, DECOMMISSION_ID)]:
            labels = Labels()
            for event in events:
                labels.take(event.time, event.labels or {})
            entered = [event.time for event in events if event.event == "commission"]
            commissioned = awaits_commission(events)
            first = min(entered) if commissioned else min(event.time for event in events)
            known[item] = Known(first, commissioned, labels.current)
    return known


def enrolment_in(
    name: str, options: ReadOptions, known: Mapping[str, Known], start: int, aliases: Aliases = NO_ALIASES
) -> Enrolment:
    """For a journal or a topic, which may hold the records of an earlier inventory."""
    listings, now = read_inventory(name, options, notice), wall_clock()
    by_any_name = {name: one for item, one in known.items() for name in aliases.names_of(item)}
    dated = starts_of(listings, by_any_name, start, now, notice)
    records = [record for one in dated for record in records_of(one, now, may_be_retired=True)]
    renamed = [one._replace(item=aliases.present(one.item)) for one in listings]
    return Enrolment(records, not_in_inventory(known, renamed))


def enrolment_at(
    client: DaemonClient, name: str, options: ReadOptions, in_logs: Mapping[str, Known], start: int | None
) -> Enrolment:
    listings, held = read_inventory(name, options, notice), _items_at(client)
    return enrolment_beside(held, listings, in_logs, start, notice)


def _items_at(client: DaemonClient) -> dict[str, Held]:
    held: dict[str, Held] = {}
    for offset in count(0, _PAGE):
        rows = client.call(f"/api/v1/items?limit={_PAGE}&offset={offset}")["items"]
        held |= {row["item"]: _held(row) for row in rows if row["observed_from"]}
        if len(rows) < _PAGE:
            break
    return held


def _held(row: dict[str, Any]) -> Held:
    first = parse_instant(row["observed_from"], None)
    retired_at = parse_instant(row["state_since"], None) if row["state"] == "decommissioned" else None
    return Held(Known(first, not row["quality"].get("starts_at_outage"), row["labels"]), retired_at)
