"""`radiowatch import`."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Annotated

import msgspec
import typer

from radiowatch.cli import options
from radiowatch.cli.file_options import FileOptions, with_file_options
from radiowatch.cli.loading import entries_of, list_refusals, load_entries
from radiowatch.cli.output import notice
from radiowatch.cli.sending import send_to_daemon, send_to_kafka
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Received, Refusal
from radiowatch.model.wire import encode_record
from radiowatch.present.coverage import quality_lines
from radiowatch.reports.analysis import quality_of
from radiowatch.state.past import run_until


@with_file_options
def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Logs to read; - is standard input.")
    ],
    reading: FileOptions,
    url: options.UrlOption = None,
    kafka: options.KafkaOption = None,
    topic: options.TopicOption = None,
    config: options.ConfigOption = None,
    token_file: options.TokenFileOption = None,
    ca_file: options.CaFileOption = None,
    strict: options.StrictOption = False,
) -> None:
    """Send files to a running installation. It is safe to repeat."""
    settings = options.configuration(config, kafka=kafka, topic=topic)
    if (url is None) == (kafka is None and topic is None):
        raise RadiowatchError("give either --url URL, or --kafka HOST:PORT with --topic NAME")
    client = None if url is None else options.daemon_client(url, token_file, ca_file)
    if client is not None and settings.timezone is None:
        settings = msgspec.structs.replace(settings, timezone=client.call("/api/v1/status")["timezone"])
    # Every file is read to its end first, so that a fault in the last one does not leave half an import.
    with tempfile.TemporaryFile() as spool:
        loaded = load_entries(_spooled(entries_of(files, reading, settings), spool), settings, strict)
        run, view = run_until(loaded.journal, settings, loaded.last_time)
        for line in quality_lines(quality_of(run, view, loaded.outcome)):
            notice(line)
        refused = {(refusal.where, refusal.text) for refusal in loaded.outcome.refusals}
        spool.seek(0)
        entries = (
            entry
            for entry in map(msgspec.json.Decoder(Received).decode, spool)
            if not refused or (entry.where, encode_record(entry.record).decode()) not in refused
        )
        if client is None:
            send_to_kafka(settings.kafka, entries)
            return
        refusals = send_to_daemon(client, entries)
    list_refusals(refusals, strict)
    if len(refusals) >= loaded.outcome.accepted + loaded.outcome.duplicates:
        raise RadiowatchError("the daemon refused every record")


def _spooled(entries: Iterable[Received | Refusal], spool: IO[bytes]) -> Iterator[Received | Refusal]:
    for entry in entries:
        if isinstance(entry, Received):
            spool.write(msgspec.json.encode(entry) + b"\n")
        yield entry
