"""Options that several commands share, and the configuration that they amount to."""

import base64
import getpass
import os
import sys
from collections.abc import Callable
from datetime import UTC
from pathlib import Path
from typing import Annotated

import typer
from msgspec.structs import asdict, replace

from radiowatch.cli.daemon_client import DaemonClient
from radiowatch.cli.output import notice
from radiowatch.config.connections import Kafka, Secret, split_address
from radiowatch.config.loading import load_config
from radiowatch.config.schema import Config
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import parse_instant, zone_named

TOKEN_VARIABLE = "RADIOWATCH_TOKEN"
SINCE_LOG = "log"

ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="The configuration file.")
]
StoreOption = Annotated[
    str | None, typer.Option("--store", metavar="PATH_OR_URL", help="An SQLite file or a postgresql:// URL.")
]
KafkaOption = Annotated[
    str | None, typer.Option("--kafka", metavar="HOST:PORT", help="Brokers, comma-separated.")
]
TopicOption = Annotated[str | None, typer.Option("--topic", metavar="NAME", help="The Kafka topic.")]
UrlOption = Annotated[
    str | None, typer.Option("--url", metavar="URL", help="The daemon, as http://HOST:PORT.")
]
TokenFileOption = Annotated[
    Path | None,
    typer.Option("--token-file", metavar="FILE", help=f"Holds the write token; or set {TOKEN_VARIABLE}."),
]
UserOption = Annotated[
    str | None,
    typer.Option("--user", metavar="NAME", help="Sign in as this person. The token is then the password."),
]
CaFileOption = Annotated[
    Path | None,
    typer.Option("--ca-file", metavar="FILE", help="Certificates to trust for an https:// daemon."),
]
SinceOption = Annotated[
    str | None,
    typer.Option(
        "--since", metavar="TIME", help="Observe every item from this time; `log` is the first record's."
    ),
]
StrictOption = Annotated[bool, typer.Option("--strict", help="Stop, with status 2, if any row is refused.")]
UntilOption = Annotated[
    str | None,
    typer.Option(
        "--until",
        metavar="TIME",
        help="The record is complete up to here (default: now, or the last time in the files).",
    ),
]
LabelOption = Annotated[
    list[str] | None,
    typer.Option("--label", metavar="NAME=VALUE", help="Only items with this label. May be repeated."),
]
FacilityOption = Annotated[
    list[str] | None,
    typer.Option("--facility", metavar="NAME", help="Only this facility and its members. May be repeated."),
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
]


def configuration(
    path: Path | None,
    *,
    notify: Callable[[str], None] = notice,
    store: str | None = None,
    listen: str | None = None,
    kafka: str | None = None,
    topic: str | None = None,
) -> Config:
    """The file's settings, or the defaults, under the flags that were given."""
    config = load_config(path, notify)
    try:
        if listen is not None:
            split_address(listen)
        settings = asdict(config.kafka)
        if kafka is not None:
            settings["brokers"] = tuple(broker.strip() for broker in kafka.split(","))
        if topic is not None:
            settings["topics"] = (topic,)
            if not settings["brokers"]:
                raise ValueError("--topic needs --kafka HOST:PORT, or `kafka.brokers` in the configuration")
        return replace(
            config,
            store=config.store if store is None else store,
            listen=listen or config.listen,
            kafka=Kafka(**settings),
        )
    except ValueError as error:
        raise RadiowatchError(str(error)) from None


def instant_option(flag: str, text: str, timezone: str | None) -> int:
    try:
        return parse_instant(text, UTC if timezone is None else zone_named(timezone))
    except ValueError as error:
        raise RadiowatchError(f"{flag}: {error}") from None


def daemon_client(
    url: str, token_file: Path | None, ca_file: Path | None, user: str | None = None
) -> DaemonClient:
    token = Secret(file=token_file).reveal() if token_file else os.environ.get(TOKEN_VARIABLE, "").strip()
    if user is not None:
        if not (token or sys.stdin.isatty()):
            raise RadiowatchError(f"--user needs the password, in --token-file or {TOKEN_VARIABLE}")
        login = f"{user}:{token or getpass.getpass()}".encode(errors="surrogateescape")
        return DaemonClient(url, f"Basic {base64.b64encode(login).decode()}", ca_file)
    if not (token.isascii() and token.isprintable()):
        raise RadiowatchError("the token must be one line of ASCII text")
    return DaemonClient(url, token and f"Bearer {token}", ca_file)
