"""`radiowatch import`."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import IO, Annotated
from urllib.parse import quote

import msgspec
import typer

from radiowatch.cli import options
from radiowatch.cli.daemon_client import DaemonClient
from radiowatch.cli.file_options import FileOptions, read_files, with_file_options
from radiowatch.cli.inventory import InventoryOption, enrolment_at, enrolment_in, known_in
from radiowatch.cli.loading import derived, list_refusals, load_entries, with_reading
from radiowatch.cli.output import notice
from radiowatch.cli.reimport import compared_at, to_send
from radiowatch.cli.sending import send_to_daemon, send_to_kafka
from radiowatch.config.schema import Config
from radiowatch.ingest.enrolment import outlast_revision
from radiowatch.ingest.files.changes import Edits
from radiowatch.ingest.files.events.rows import RowResult
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Received, Refusal
from radiowatch.model.times import parse_instant
from radiowatch.present.coverage import biased, inventory_cautions, quality_lines
from radiowatch.reports.analysis import quality_of
from radiowatch.reports.loading import Loaded
from radiowatch.state.past import first_time
from radiowatch.state.view import View


@with_file_options
def command(
    reading: FileOptions,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="Logs to read; - is standard input.")
    ] = None,
    inventory: InventoryOption = None,
    since: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="With --inventory: when the records begin (default: the first)."),
    ] = None,
    url: options.UrlOption = None,
    kafka: options.KafkaOption = None,
    topic: options.TopicOption = None,
    config: options.ConfigOption = None,
    token_file: options.TokenFileOption = None,
    ca_file: options.CaFileOption = None,
    strict: options.StrictOption = False,
    replace: Annotated[
        bool,
        typer.Option("--replace", help="Replace the rows that changed, and withdraw those that vanished."),
    ] = False,
    keep_both: Annotated[
        bool, typer.Option("--keep-both", help="Add rows that seem changed: they are other outages.")
    ] = False,
    complete: Annotated[
        bool, typer.Option("--complete", help="The files are the whole record of their items.")
    ] = False,
) -> None:
    settings = options.configuration(config, kafka=kafka, topic=topic)
    if (url is None) == (kafka is None and topic is None):
        raise RadiowatchError("give either --url URL, or --kafka HOST:PORT with --topic NAME")
    if inventory is None and (since or not files):
        raise RadiowatchError(
            "--since goes with --inventory; for all of a daemon's items, set `observed_from`"
            if since
            else "give a FILE to import, or --inventory FILE"
        )
    if replace and keep_both:
        raise RadiowatchError("give either --replace or --keep-both")
    if url is None and (replace or complete):
        raise RadiowatchError("--replace and --complete need --url, to read what the daemon has")
    edits: Edits = "replace" if replace else "add" if keep_both else "hold"
    client = None if url is None else options.daemon_client(url, token_file, ca_file)
    if client is not None and settings.timezone is None:
        settings = msgspec.structs.replace(settings, timezone=client.call("/api/v1/status")["timezone"])
    # Every file is read to its end first, so that a fault in the last one does not leave half an import.
    with tempfile.TemporaryFile() as spool:
        loaded, view = None, None
        rows: list[RowResult] = []
        if files:
            read = read_files(
                files, reading.resolve(settings.profiles, settings.timezone), rows.append if client else None
            )
            loaded = load_entries(_spooled(read, spool), settings, strict)
            _, view = derived(loaded.journal, settings, loaded.last_time)
            quality = quality_of(view, loaded.outcome, {})
            for line in quality_lines(quality):
                notice(line)
            if inventory is None and (late := quality.fleet.starts_at_outage):
                notice(f"{biased(late)} Unless the daemon has earlier records of them, give --inventory.")
        listed = [] if inventory is None else _listed(inventory, since, reading, settings, loaded, client)
        logged: Iterable[Received] = loaded.admitted(_unspooled(spool)) if loaded else ()
        if client is not None and loaded is not None:
            logged = to_send(logged, compared_at(client, loaded.judged(rows), complete), edits, strict)
        entries = chain(listed, logged)
        if client is None:
            send_to_kafka(settings.kafka, entries)
        refusals = [] if client is None else send_to_daemon(client, entries)
    outlast_revision(listed)
    list_refusals(refusals, strict)
    sent = len(listed) + (loaded.outcome.accepted + loaded.outcome.duplicates if loaded else 0)
    if refusals and len(refusals) >= sent:
        raise RadiowatchError("the daemon refused every record")
    if client is not None and view is not None and inventory is None:
        _check_start(client, view)


def _listed(
    inventory: str,
    since: str | None,
    reading: FileOptions,
    config: Config,
    loaded: Loaded | None,
    client: DaemonClient | None,
) -> list[Received]:
    """The inventory's records."""
    start = with_reading(config, reading, since).since
    known = known_in(loaded.journal) if loaded else {}
    read_options = reading.resolve(config.profiles, config.timezone)
    if since == options.SINCE_LOG:
        start = first_time(loaded.journal) if loaded and client is None else None
    if client is not None:
        records, missing = enrolment_at(client, inventory, read_options, known, start)
    elif start is not None:
        records, missing = enrolment_in(inventory, read_options, known, start)
    else:
        raise RadiowatchError(
            "over Kafka, --inventory needs --since: the time at which all your records begin"
        )
    for line in inventory_cautions(missing):
        notice(line)
    return records


def _check_start(client: DaemonClient, view: View) -> None:
    """An inventory, or `observed_from`, may have started the items later than this log begins."""
    starts = [
        (at, name) for name, item in view.items.items() if (at := item.timeline.observed_from) is not None
    ]
    if not starts:
        return
    first, name = min(starts)
    with suppress(RadiowatchError):  # the import is done, whether or not the item can be read
        start = client.call(f"/api/v1/items/{quote(name, safe='')}")["observed_from"]
        if start and parse_instant(start, None) > first:
            notice(
                f"The daemon observes {name} only from {start}, so earlier records are in no figure. "
                "To count them, import the log with --inventory, or change `observed_from`."
            )


def _unspooled(spool: IO[bytes]) -> Iterator[Received]:
    spool.seek(0)
    yield from map(msgspec.json.Decoder(Received).decode, spool)


def _spooled(entries: Iterable[Received | Refusal], spool: IO[bytes]) -> Iterator[Received | Refusal]:
    for entry in entries:
        if isinstance(entry, Received):
            spool.write(msgspec.json.encode(entry) + b"\n")
        yield entry
