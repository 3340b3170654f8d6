"""The records that add something to the logbook. Made again from the same form, they are the same."""

from collections.abc import Mapping

from msgspec.structs import replace

from radiowatch.engine.accounting.rules import changes_service
from radiowatch.logbook.entries import Book, Said
from radiowatch.model.records import Event, EventKind
from radiowatch.model.validation import checked

FACILITY_ID = "logbook-facility-"
"""Begins the id that the members of a facility share, when one entry takes them all out."""


def recorded(item: str, token: str, said: Said, for_facility: bool = False) -> Event:
    """An outage has a `ref`, so that it is never taken for a repeated notice of another."""
    identity = (FACILITY_ID if for_facility else "logbook-") + token
    event = Event(item, said.kind, said.time, said.end, identity, identity, cause=said.cause)
    return checked(replace(event, ticket=said.ticket, cost=said.cost, labour_hours=said.labour_hours))


def noted(
    item: str,
    token: str,
    kind: EventKind,
    time: int,
    labels: Mapping[str, str] = {},
    cause: str | None = None,
) -> Event:
    """An entry that is no outage."""
    return checked(Event(item, kind, time, id=f"logbook-{token}", labels=dict(labels), cause=cause))


def watched_from(book: Book, time: int) -> Event:
    """Moves the item's entry into service."""
    first = min((one for one in book.standing if one.event == "commission"), key=lambda one: one.time)
    return book.revisions.revised(first, replace(first, time=time))


def retired_at(book: Book, time: int) -> int | None:
    """When it was taken out of service, if it was out of service at this time."""
    before = (one for one in book.standing if changes_service(one) and one.time < time)
    last = max(before, key=lambda one: (one.time, one.event == "commission"), default=None)
    return last.time if last and last.event == "decommission" else None
