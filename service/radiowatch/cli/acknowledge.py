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

Json = dict[str, Any]


def command(
    alarm: Annotated[
        str | None,
        typer.Argument(
            metavar="[WHAT]",
            help="An item, facility or group, or the id of an incident or an alarm. Without it, list them.",
        ),
    ] = None,
    kind: Annotated[str | None, typer.Option(help="Only the alarm of this kind.")] = None,
    note: Annotated[str, typer.Option(help="What was found or done.")] = "",
    by: Annotated[str, typer.Option(help="Your name, unless --user gives it.")] = "",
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
        _list(client)
        return
    body = msgspec.json.encode({"note": note, "by": by, "accept_baseline": accept_baseline})
    alarms = _alarms_meant(client, alarm, kind)
    is_one_alarm = kind is not None or alarm in (one["id"] for one in alarms)
    if incidents := [] if is_one_alarm else _incidents_meant(client, alarm, alarms):
        if len(incidents) > 1:
            choices = "".join(f"\n  {one['id']}  {one['summary']}" for one in incidents)
            raise RadiowatchError(f"{quoted(alarm)} is in several incidents; give --kind or an id:{choices}")
        result = client.call(f"/api/v1/incidents/{incidents[0]['id']}/acknowledge", body)
        for one in _alarms(client, **_about(alarms[0])) if alarms else ():
            if one["id"] in (meant["id"] for meant in alarms):
                _print_status(one)
        print(f"The incident {result['id']} is acknowledged: {result['summary']}")
        return
    if not alarms:
        raise RadiowatchError(
            f"no open alarm or incident matches {quoted(alarm)}; run `radiowatch acknowledge` to list them"
        )
    if len(alarms) > 1:
        choices = ", ".join(f"{one['kind']} ({one['id']})" for one in alarms)
        raise RadiowatchError(f"{quoted(alarm)} has several alarms; give --kind or an id: {choices}")
    _print_status(client.call(f"/api/v1/alarms/{alarms[0]['id']}/acknowledge", body))


def _list(client: DaemonClient) -> None:
    incidents = (
        [
            one["id"],
            one["severity"],
            "no one" if one["calling"] else one["acknowledged_by"] or "someone",
            one["summary"],
        ]
        for one in _incidents(client)
    )
    print_table("Open incidents", ("Id", "Severity", "Who has it", "Summary"), incidents, text_columns=4)
    alarms = ([a["id"], _subject(a), a["kind"], a["raised_at"]] for a in _alarms(client, status="active"))
    print_table("Active alarms", ("Id", "Subject", "Kind", "Raised"), alarms, text_columns=4)


def _alarms_meant(client: DaemonClient, wanted: str, kind: str | None) -> list[Json]:
    """Those of the most pressing status that has any."""
    for status in ("active", "historic", "acknowledged"):
        of_item = _alarms(client, status=status, item=wanted)  # the daemon knows its former names
        every = _alarms(client, status=status)
        named = (one for one in every if wanted in (one["id"], _subject(one)) or one in of_item)
        if found := [one for one in named if kind in (None, one["kind"])]:
            return found
    return []


def _incidents_meant(client: DaemonClient, wanted: str, alarms: list[Json]) -> list[Json]:
    """A name means that of its active alarms, else one that is calling, else that of its other alarms."""
    every, of_item = _incidents(client), _incidents(client, item=wanted)
    of_alarms = [one for one in every if any(alarm["id"] in one["alarms"] for alarm in alarms)]
    named = [
        one
        for one in every
        if one in of_item or wanted in (one["id"], *one["root"].values(), *one["facilities"])
    ]
    if alarms and alarms[0]["status"] == "active":
        return of_alarms
    return [one for one in named if one["calling"]] or (of_alarms if alarms else named)


def _print_status(alarm: Json) -> None:
    print(f"{_subject(alarm)}: {alarm['kind']} is {alarm['status']}.")


def _subject(alarm: Json) -> str:
    [name] = _about(alarm).values()
    return name


def _about(alarm: Json) -> dict[str, str]:
    return {scope: alarm[scope] for scope in get_args(Scope) if scope in alarm}


def _alarms(client: DaemonClient, **filters: str) -> list[Json]:
    return client.listed("/api/v1/alarms", "alarms", **filters)


def _incidents(client: DaemonClient, **filters: str) -> list[Json]:
    return client.listed("/api/v1/incidents", "incidents", status="open", **filters)
