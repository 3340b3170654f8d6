"""The entry point: finds the subcommand and turns errors into a plain message and status 2."""

import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Collection
from importlib.metadata import version
from keyword import iskeyword
from typing import Annotated

import typer

from radiowatch.model.errors import RadiowatchError

# Each has a module of its name that offers `command`, a function or a Typer group. Only the one asked for is
# imported, since scipy and matplotlib take a second to load.
_COMMANDS = {
    "serve": "Run the daemon. With no options: SQLite in this folder, and HTTP on loopback.",
    "analyze": "Work out figures and alarms from files, with no daemon.",
    "inspect": "Show how a file is read: its columns, first rows and totals, and a profile.",
    "import": "Send files to a running installation. It is safe to repeat.",
    "imports": "List what has been imported into a running daemon, or undo an import.",
    "simulate": "Make a seeded fleet history, as JSON Lines or sent to a daemon or Kafka.",
    "check-config": "Check a configuration file, with the secrets and files that it names.",
    "passwd": "Add a person to the users' file, set their password or role, or remove them.",
    "acknowledge": "Acknowledge an incident or an alarm on a running daemon.",
    "report": "Write the figures of a month or another period, by item, station and facility.",
    "compare": "Tell whether the failure rate changed at a given time, such as that of a modification.",
    "export": "Write the whole journal as JSON Lines, which `import` restores. The daemon may keep running.",
    "backfill": "Write what /metrics would have shown in the past, as OpenMetrics for promtool.",
    "copy-store": "Copy a store, as a backup or to move to PostgreSQL: records, refusals and Kafka offsets.",
    "design": "Give a detector's threshold, expected delay and operating characteristic.",
    "model": "Calculate with the reliability models, without any data.",
}
COLLECTOR_THRESHOLDS = 20_000, 1000, 10
"""A fleet is millions of objects with hardly a cycle among them, so few are looked at twice."""


def _print_version(asked: bool) -> None:
    if asked:
        print(version("radiowatch"))
        raise typer.Exit


def _overview(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Reliability monitoring for ground aviation radio equipment."""


def application(wanted: Collection[str] = _COMMANDS) -> typer.Typer:
    """A command that is not wanted is only listed."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_overview)
    for name, summary in _COMMANDS.items():
        module = name.replace("-", "_") + "_" * iskeyword(name)
        command = (
            importlib.import_module(f"radiowatch.cli.{module}").command if name in wanted else lambda: None
        )
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, help=summary)
        else:
            app.command(name, help=summary)(command)
    return app


def main() -> None:
    gc.set_threshold(*COLLECTOR_THRESHOLDS)
    atexit.register(gc.freeze)  # or Python would search every object for cycles as it ends
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the arrays are small, and idle threads spin
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console's code page may lack a name's letters
    try:
        application([word for word in sys.argv[1:] if not word.startswith("-")][:1])(prog_name="radiowatch")
    except RadiowatchError as error:
        print(f"radiowatch: {error}", file=sys.stderr)
        sys.exit(2)
