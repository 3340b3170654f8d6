"""`radiowatch copy-store`."""

from contextlib import closing
from typing import Annotated

import typer

from radiowatch.cli import progress
from radiowatch.cli.options import ConfigOption, configuration
from radiowatch.store.copying import copy_journal, copy_to_new_file
from radiowatch.store.opening import COMMAND_PATIENCE_SECONDS, database_at, open_journal, sqlite_path


def command(
    source: Annotated[
        str, typer.Argument(help="An SQLite file or a postgresql:// URL. Its daemon may keep running.")
    ],
    target: Annotated[str, typer.Argument(help="A new SQLite file, or an empty PostgreSQL database.")],
    config: ConfigOption = None,
) -> None:
    password = configuration(config).store_password
    origin, path = open_journal(source, password), sqlite_path(target)
    with (
        closing(database_at(target, password, COMMAND_PATIENCE_SECONDS)) as destination,
        progress.stage("Copying"),
    ):
        is_new = path is not None and not path.exists()
        count = copy_to_new_file(origin, path) if path and is_new else copy_journal(origin, destination)
    print(f"Copied {count:,} records to {destination.name}.")
