"""`radiowatch model`: the calculators."""

import typer

from radiowatch.cli.model import dn, indicators, repair

command = typer.Typer(no_args_is_help=True)
command.command("indicators")(indicators.command)
command.command("dn")(dn.command)
command.command("repair")(repair.command)
