"""`radiowatch imports`."""

from typing import Annotated
from urllib.parse import quote

import typer

from radiowatch.cli import options
from radiowatch.cli.output import print_table
from radiowatch.config.schema import Config


def command(
    undo: Annotated[
        str | None, typer.Option(metavar="ID", help="Make every figure as if this import had not been.")
    ] = None,
    url: options.UrlOption = None,
    token_file: options.TokenFileOption = None,
    user: options.UserOption = None,
    ca_file: options.CaFileOption = None,
) -> None:
    client = options.daemon_client(url or Config().listen, token_file, ca_file, user)
    if undo is not None:
        undone = client.call(f"/api/v1/imports/{quote(undo, safe='')}/undo", b"{}")
        print(f"The import {undone['id']} is undone, which took out {undone['removed']:,} records.")
        return
    rows = (
        [
            one["id"],
            one["stored_at"][:19] + "Z",
            one["file"],
            one["by"] or "",
            "undone" if one["undone"] else "stands",
            f"{one['records']:,}",
            f"{one['refused']:,}",
        ]
        for one in client.listed("/api/v1/imports", "imports")
    )
    print_table(
        "Imports", ("Id", "Stored", "File", "By", "State", "Records", "Refused"), rows, text_columns=5
    )
