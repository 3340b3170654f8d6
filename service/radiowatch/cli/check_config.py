"""`radiowatch check-config`."""

from pathlib import Path
from typing import Annotated

import typer

from radiowatch.cli.options import ConfigOption, configuration
from radiowatch.config.credentials import Credentials
from radiowatch.config.schema import Config
from radiowatch.ingest.kafka.client import client_settings
from radiowatch.store.opening import database_at
from radiowatch.web.server import check_tls


def command(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="The file (default: config.yaml).")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Check a configuration file, with the secrets and files that it names."""
    path = file or config or Path("config.yaml")
    check_surroundings(configuration(path))
    print(f"{path} is valid.")


def check_surroundings(config: Config) -> None:
    """Raises RadiowatchError if a secret, certificate or address cannot be used. Connects to nothing."""
    Credentials.of(config)
    database_at(config.store, config.store_password)
    client_settings(config.kafka)
    if config.http.tls is not None:
        check_tls(config.http.tls)
