"""Takes the lines of an export into a running store, each with the delivery that it had."""

from collections.abc import Sequence
from itertools import groupby

from radiowatch.model.records import Event, Removal
from radiowatch.store import filing
from radiowatch.store.deliveries import Delivered
from radiowatch.store.imports import ImportLedger, Settled
from radiowatch.store.item_register import enrol, strike_off_empty
from radiowatch.store.journal import Admission, Journal, from_the_future
from radiowatch.store.rows import row_of


def restore_export(journal: Journal, lines: Sequence[Delivered], admission: Admission) -> Settled:
    """It is safe to repeat, and an older export does not bring back what has been undone since."""
    records, database, accepted = [line.record for line in lines], journal.database, 0
    reasons = from_the_future(records, admission)
    with database.writing():
        known = {entry.time for entry, _ in ImportLedger(journal).entries()}
        old = {i for i, (_, delivery) in enumerate(lines) if delivery and delivery.stored_at in known}
        passed_over = reasons | dict.fromkeys(old, "")
        enrol(database, records, passed_over, admission.max_items, set())
        rows = {index: row_of(one) for index, one in enumerate(records) if index not in passed_over}
        for delivery, together in groupby(rows, lambda index: lines[index].delivery):
            indexes = list(together)
            removals = [one for index in indexes if isinstance(one := records[index], Removal)]
            stored = set(filing.bodies_at(database, [row_of(one)[:2] for one in removals]))
            new = [one for one in removals if row_of(one)[2] not in stored]
            accepted += journal.insert([row_of(one) for one in new], delivery)
            filing.delete(database, [row_of(one.record)[:2] for one in new])
            accepted += journal.insert([rows[index] for index in indexes], delivery)
        # The marks of removal outlast their items, which an export may go on to fill again.
        removed = (one.record for one in records if isinstance(one, Removal))
        strike_off_empty(database, {one.item for one in removed if isinstance(one, Event)})
        conflicts = filing.conflicts(database, records, rows)
    return Settled(accepted, {index: why for index, why in passed_over.items() if why} | conflicts)
