"""`radiowatch acknowledge`."""

from typing import Annotated, Any, get_args

import msgspec
import typer

from radiowatch.cli import options
from radiowatch.cli.daemon_client import DaemonClient
from radiowatch.cli.output import print_table
from radiowatch.config.schema import Config
from radiowatch.model.errors import RadiowatchError, quoted
from radiowatch.model.records import Scope


def command(
    alarm: Annotated[
        str | None,
        typer.Argument(
            metavar="[ALARM]", help="An alarm's id, or its item, group or facility. Without it, list them."
        ),
    ] = None,
    kind: Annotated[str | None, typer.Option(help="Which kind, where the item has several alarms.")] = None,
    note: Annotated[str, typer.Option(help="What was found or done.")] = "",
    accept_baseline: Annotated[
        bool, typer.Option("--accept-baseline", help="Take the new level as normal.")
    ] = False,
    url: options.UrlOption = None,
    token_file: options.TokenFileOption = None,
    user: options.UserOption = None,
    ca_file: options.CaFileOption = None,
) -> None:
    client = options.daemon_client(url or Config().listen, token_file, ca_file, user)
    if alarm is None:
        rows = ([a["id"], _subject(a), a["kind"], a["raised_at"]] for a in _alarms(client, "active"))
        print_table("Active alarms", ("Id", "Subject", "Kind", "Raised"), rows, text_columns=4)
        return
    for status in ("active", "historic", "acknowledged"):
        of_item = _alarms(client, status, item=alarm)  # the daemon knows its former names
        found = [
            a
            for a in _alarms(client, status)
            if (alarm in (a["id"], _subject(a)) or a in of_item) and kind in (None, a["kind"])
        ]
        if found:
            break
    else:
        raise RadiowatchError(
            f"no open alarm matches {quoted(alarm)}; run `radiowatch acknowledge` to list them"
        )
    if len(found) > 1:
        choices = ", ".join(f"{a['kind']} ({a['id']})" for a in found)
        raise RadiowatchError(f"{quoted(alarm)} has several alarms; give --kind or an id: {choices}")
    body = msgspec.json.encode({"note": note, "accept_baseline": accept_baseline})
    result = client.call(f"/api/v1/alarms/{found[0]['id']}/acknowledge", body)
    print(f"{_subject(result)}: {result['kind']} is {result['status']}.")


def _subject(alarm: dict[str, Any]) -> str:
    return next(str(alarm[scope]) for scope in get_args(Scope) if scope in alarm)


def _alarms(client: DaemonClient, status: str, **filters: str) -> list[dict[str, Any]]:
    return client.listed("/api/v1/alarms", "alarms", status=status, **filters)
