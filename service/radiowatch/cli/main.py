"""The entry point: finds the subcommand and turns errors into a plain message and status 2."""

import importlib
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import Annotated

import typer

from radiowatch.model.errors import RadiowatchError

# Command name to module. A module offers `command`, a function or a Typer group. Only the one asked
# for is imported, since scipy and matplotlib take a second to load.
_COMMANDS = {
    "serve": "serve",
    "analyze": "analyze",
    "inspect": "inspect",
    "import": "import_",
    "simulate": "simulate",
    "check-config": "check_config",
    "acknowledge": "acknowledge",
    "report": "report",
    "export": "export",
    "backfill": "backfill",
    "copy-store": "copy_store",
    "design": "design",
    "model": "model",
}


def _print_version(asked: bool) -> None:
    if asked:
        print(version("radiowatch"))
        raise typer.Exit


def _overview(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Reliability monitoring for ground aviation radio equipment."""


def application(names: Sequence[str] = ()) -> typer.Typer:
    """With the named commands, or all of them."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_overview)
    for name in names or _COMMANDS:
        command = importlib.import_module(f"radiowatch.cli.{_COMMANDS[name]}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console's code page may lack a name's letters
    try:
        application([name for name in sys.argv[1:2] if name in _COMMANDS])(prog_name="radiowatch")
    except RadiowatchError as error:
        print(f"radiowatch: {error}", file=sys.stderr)
        sys.exit(2)
