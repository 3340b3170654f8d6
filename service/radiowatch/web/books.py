"""Items' records from the daemon's store, as the logbook reads them."""

from functools import cache, partial

from radiowatch.daemon.service import Service
from radiowatch.logbook.additions import FACILITY_ID
from radiowatch.logbook.entries import Book, Entry
from radiowatch.logbook.outages import BookOf
from radiowatch.model.records import Event
from radiowatch.store.deliveries import Delivered


def history_of(service: Service, item: str) -> list[Delivered]:
    """Under any of its names."""
    aliases = service.config.item_names
    return service.office.history_of(aliases.names_of(aliases.present(item)))


def book_of(service: Service, item: str) -> Book:
    return Book(history_of(service, item))


def books(service: Service) -> BookOf:
    """For one request. Each item is read once."""
    return cache(partial(book_of, service))


def fellows_of(service: Service, item: str, entry: Entry) -> tuple[str, list[str]]:
    """If one entry took a whole facility out: the id that its items share, and the others among them."""
    for event, delivery, _ in entry.history:
        if event.id and event.id.startswith(FACILITY_ID) and delivery:
            with service.office.reading() as journal:
                together = [
                    one for one, _ in journal.deliveries.of_delivery(delivery) if isinstance(one, Event)
                ]
            names = {service.config.item_names.present(one.item) for one in together if one.id == event.id}
            return event.id, sorted(names - {item})
    return "", []
