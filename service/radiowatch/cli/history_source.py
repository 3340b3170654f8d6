"""Where `report` and `backfill` get their history: the store, or files."""

from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from radiowatch.cli.file_options import FileOptions
from radiowatch.cli.loading import entries_of, load_entries
from radiowatch.cli.options import instant_option
from radiowatch.cli.output import notice
from radiowatch.config.schema import Config
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import rfc3339
from radiowatch.store.journal import Journal
from radiowatch.store.opening import open_journal

FilesArgument = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[FILE]...", help="Logs to read in place of the store; - is standard input."),
]


class Source(NamedTuple):
    journal: Journal
    refused: int
    last_time: int | None
    """The last time in the files. None for a store, which is taken to be up to date."""


def open_source(
    files: list[Path] | None, store: str | None, reading: FileOptions, config: Config, strict: bool
) -> Source:
    """`store` is the flag as given. A store is only read, so its daemon may keep running."""
    if files:
        if store is not None:
            raise RadiowatchError("give either files or --store, not both")
        loaded = load_entries(entries_of(files, reading, config), config, strict)
        return Source(loaded.journal, len(loaded.outcome.refusals), loaded.last_time)
    if strict or reading != FileOptions(timezone=reading.timezone):
        raise RadiowatchError("--strict and the options for reading files need a FILE")
    journal = open_journal(config.store, config.store_password)
    return Source(journal, journal.refusals.count(), None)


def until_option(text: str | None, config: Config, now: int) -> int | None:
    """Never later than `now`: time that has not passed must not be booked as up."""
    until = None if text is None else instant_option("--until", text, config.timezone)
    if until is not None and until > now:
        notice(f"--until is in the future, so the present time is used: {rfc3339(now)}")
        return now
    return until
