"""The part of `import` that compares a log with the daemon's records, and says what has changed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from urllib.parse import urlencode

import msgspec

from radiowatch.cli.daemon_client import DaemonClient, NoRouteError
from radiowatch.cli.file_options import command_with
from radiowatch.cli.output import notice
from radiowatch.ingest.files.changes import Comparison, Edits, compare, items_to_compare, records_to_send
from radiowatch.ingest.files.events.rows import RowResult
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Event, Received
from radiowatch.model.wire import decode_record
from radiowatch.present.changes import change_line

_LISTED = 200
_QUERY_BYTES = 4000


def compared_at(client: DaemonClient, rows: Sequence[RowResult], complete: bool) -> Comparison:
    try:
        names = items_to_compare(rows, client.call("/api/v1/records")["items"]) if rows else []
    except NoRouteError:
        notice("This daemon is too old to tell which rows have changed since the last import.")
        names = []
    stored: defaultdict[str, list[Event]] = defaultdict(list)
    for query in _queries(names):
        for fields in client.call(f"/api/v1/records?{query}")["records"]:
            if isinstance(event := decode_record(msgspec.json.encode(fields), None), Event):
                stored[event.item].append(event)
    return compare(rows, stored, complete)


def _queries(names: Sequence[str]) -> Iterator[str]:
    query = ""
    for name in names:
        if len(query) > _QUERY_BYTES:
            yield query
            query = ""
        query += urlencode({"item": name}) + "&"
    if query:
        yield query


def to_send(entries: Iterable[Received], found: Comparison, edits: Edits, strict: bool) -> Iterable[Received]:
    """Lists the changes. Raises RadiowatchError if `strict` and the log would be left unlike the store."""
    changes = [*found.changed, *found.vanished]
    for change in changes[:_LISTED]:
        notice(change_line(change))
    if changes:
        notice(f"Since the last import: {len(found.changed):,} changed, {len(found.vanished):,} vanished.")
    if found.beyond:
        notice(
            f"The daemon has {found.beyond:,} more outages of these items, outside the log's dates or kinds. "
            "If the log is their whole record, give --complete."
        )
    if changes and edits == "hold":
        advice = (
            f"To make the daemon agree with the log, run:\n  {command_with('--replace')}\n"
            "If these are different outages, and both should stand, give --keep-both."
        )
        if strict:
            raise RadiowatchError(f"the log has changed, and --strict allows no doubt. {advice}")
        notice(f"The daemon's records stand, and the changed rows are not sent. {advice}")
    if edits == "replace" and not all(change.corrections for change in changes):
        notice("Vanished outages are not withdrawn while rows are refused, as they may be those rows.")
    return records_to_send(entries, found, edits)
