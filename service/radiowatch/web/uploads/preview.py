"""Reads an uploaded file as `radiowatch import` does, and tells what importing it would do."""

import hashlib
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from radiowatch.config.schema import Config
from radiowatch.ingest.enrolment import Held, Known, enrolment_beside
from radiowatch.ingest.files import read_file
from radiowatch.ingest.files.changes import compare, items_to_compare, records_to_send
from radiowatch.ingest.files.events.rows import RowResult
from radiowatch.ingest.files.inspection import Inspection, inspect_file
from radiowatch.ingest.files.questions import Question, StopError
from radiowatch.ingest.inventory import read_inventory
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Event, Received, Refusal
from radiowatch.present.changes import change_line
from radiowatch.present.clock import Clock
from radiowatch.present.coverage import biased, inventory_cautions, quality_lines
from radiowatch.reports.analysis import quality_of
from radiowatch.reports.loading import load
from radiowatch.state.past import run_until
from radiowatch.state.view import View
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.opening import open_journal
from radiowatch.web.uploads.form import Upload

LISTED = 50


@dataclass
class Preview:
    """Its lists are cut to LISTED, apart from `records`."""

    error: str | None = None
    questions: list[Question] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    inspection: Inspection | None = None
    """Of a log."""
    events: list[Event] = field(default_factory=list)
    """What the first rows give."""
    counts: dict[str, int] = field(default_factory=dict)
    changes: list[str] = field(default_factory=list)
    refusals: Sequence[Refusal] = ()
    beyond: int = 0
    has_news: bool = False
    digest: str = ""
    """Of the reading and of what it would change, so that nothing is imported that was not shown."""
    records: list[Received] = field(default_factory=list)
    """What to store. Empty unless the form asks for the import of a preview with this digest."""

    def offer(self, upload: Upload, shown: object, records: Sequence[Received]) -> None:
        self.digest = hashlib.sha256(msgspec.json.encode(shown, order="deterministic")).hexdigest()
        if upload.fields.get("import") == self.digest:
            self.records = list(records)


def held_in(view: View) -> dict[str, Held]:
    return {
        name: Held(
            Known(first, not item.timeline.starts_at_outage, dict(item.labels)),
            item.timeline.state_since if item.timeline.state_name == "decommissioned" else None,
        )
        for name, item in view.items.items()
        if (first := item.timeline.observed_from) is not None
    }


def preview_of(upload: Upload, folder: Path, config: Config, held: Mapping[str, Held]) -> Preview:
    """For a process of its own. `folder` is empty, for the file. Only an inventory needs `held`."""
    tempfile.tempdir = str(folder)  # so that nothing is left behind if this process is ended
    preview, path = Preview(), folder / upload.name
    path.write_bytes(upload.content)
    try:
        if upload.is_inventory:
            _read_inventory(preview, upload, path, config, held)
        else:
            _read_log(preview, upload, path, config)
    except StopError as stop:
        preview.questions = stop.questions
    except StoreUnavailableError:
        raise
    except RadiowatchError as error:
        preview.error = str(error).replace(str(path), upload.name)
    del preview.notices[LISTED:]
    return preview


def _read_inventory(
    preview: Preview, upload: Upload, path: Path, config: Config, held: Mapping[str, Held]
) -> None:
    name = f"{path}#{sheet}" if (sheet := upload.fields.get("sheet")) else str(path)
    listings, since = (
        read_inventory(name, upload.options(config), preview.notices.append),
        upload.since(config),
    )
    if since is None and not held:
        raise RadiowatchError(
            "there are no records yet: give the day on which they begin, or upload a log first"
        )
    records, missing = enrolment_beside(held, listings, {}, since, preview.notices.append)
    preview.notices += inventory_cautions(missing)
    events = [record for _, record in records if isinstance(record, Event)]
    items = {event.item for event in events}
    preview.counts = {
        "Listed": len(listings),
        "New": len(items - held.keys()),
        "Changed": len(items & held.keys()),
    }
    preview.events = [event for event in events if event.event != "retract"][:LISTED]
    preview.has_news = bool(records)
    preview.offer(upload, [(event.item, event.event, event.time, event.labels) for event in events], records)


def _read_log(preview: Preview, upload: Upload, path: Path, config: Config) -> None:
    options = upload.options(config)
    found = inspect_file(path, options, config)
    preview.inspection = found._replace(refusals=[], totals={}, first_rows=[])
    preview.notices, preview.questions, preview.refusals = (
        found.notices,
        found.questions,
        found.refusals[:LISTED],
    )
    preview.events = [
        one for row in found.first_rows if row.void is None for one in row.records if isinstance(one, Event)
    ]
    if found.questions:
        return

    def see_refusals(refusals: Sequence[Refusal]) -> None:
        preview.refusals = refusals[:LISTED]

    rows: list[RowResult] = []
    entries = list(read_file(path, options, lambda _: None, see_row=rows.append))
    loaded = load(entries, config, preview.notices.append, see_refusals)
    _, view_of_file = run_until(loaded.journal, config, loaded.last_time)
    quality = quality_of(view_of_file, loaded.outcome, {})
    preview.notices += quality_lines(quality)
    if late := quality.fleet.starts_at_outage:
        preview.notices.append(f"{biased(late)} Unless they have earlier records, upload an inventory next.")

    journal, rows = open_journal(config.store, config.store_password), loaded.judged(rows)
    head = journal.head()
    stored = {
        item: [one for one in journal.history(item, head) if isinstance(one, Event)]
        for item in items_to_compare(rows, journal.item_names())
    }
    compared = compare(rows, stored, complete=bool(upload.fields.get("complete")))
    admitted = list(loaded.admitted(entry for entry in entries if isinstance(entry, Received)))
    changes = [*compared.changed, *compared.vanished]
    preview.counts = (
        {
            "New": len(compared.new),
            "Stored already": len(compared.unchanged),
            "Changed": len(compared.changed),
            "Vanished": len(compared.vanished),
        }
        if rows
        else {"New or stored already": len(admitted)}
    ) | {"Refused": len(loaded.outcome.refusals), "Left out": found.rows_left_out}
    clock = Clock.of(config, loaded.last_time)
    preview.changes = [change_line(one, clock.second) for one in changes[:LISTED]]
    preview.beyond = compared.beyond
    preview.has_news = bool(compared.new or changes or not rows)
    preview.offer(upload, (admitted, changes), list(records_to_send(admitted, compared, upload.edits)))
