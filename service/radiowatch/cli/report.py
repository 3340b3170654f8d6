"""`radiowatch report`."""

import sys
from datetime import UTC
from pathlib import Path
from typing import Annotated

import typer

from radiowatch.cli import progress
from radiowatch.cli.file_options import FileOptions, with_file_options
from radiowatch.cli.inventory import InventoryOption
from radiowatch.cli.loading import FilesArgument, past_of, until_option, with_reading
from radiowatch.cli.options import (
    ConfigOption,
    FacilityOption,
    LabelOption,
    OutputOption,
    SinceOption,
    StoreOption,
    StrictOption,
    UntilOption,
    configuration,
)
from radiowatch.cli.output import notice, plain_errors, result_stream
from radiowatch.model.errors import RadiowatchError, quoted
from radiowatch.model.times import wall_clock
from radiowatch.present.coverage import cautions, extent, reach, remedies
from radiowatch.present.report_formats import Format, encoded
from radiowatch.reports.period import begun_period
from radiowatch.reports.period_report import Basis, period_report
from radiowatch.reports.selection import Selection

_BY_EXTENSION = {"": Format.HTML, ".htm": Format.HTML} | {f".{form}": form for form in Format}


@with_file_options
def command(
    reading: FileOptions,
    period_name: Annotated[
        str,
        typer.Option(
            "--period",
            metavar="PERIOD",
            help="March 2026, 2026-03, 2026-Q1, 2026, 2026-W10, 2026-03-05 or START/END, in the site's zone.",
        ),
    ],
    files: FilesArgument = None,
    config: ConfigOption = None,
    store: StoreOption = None,
    inventory: InventoryOption = None,
    since: SinceOption = None,
    until: UntilOption = None,
    output_format: Annotated[
        Format | None, typer.Option("--format", help="Default: by the extension of --output, or else html.")
    ] = None,
    output: OutputOption = None,
    strict: StrictOption = False,
    label: LabelOption = None,
    facility: FacilityOption = None,
) -> None:
    settings, now = with_reading(configuration(config, store=store), reading, since), wall_clock()
    form, given = output_format or _format_of(output), until_option(until, settings, now)
    if form is Format.XLSX and output is None and sys.stdout.isatty():
        raise RadiowatchError("a workbook cannot be shown on a terminal; give --output FILE")
    with plain_errors():
        period = begun_period(period_name, settings.zone or UTC, now)
    selection = Selection.of(label or (), facility or ())
    past = past_of(files, store, reading, settings, strict, inventory, since, given, now)
    basis = Basis(
        tuple(path.name for path in files or ()),
        past.refused,
        "option" if reading.timezone else "configuration" if settings.timezone else "default",
        "now" if past.view.now == now else "last_record" if given is None else "option",
        past.not_in_inventory,
    )
    with progress.stage("Making the report"):
        report = period_report(past.journal, past.run, past.view, period, basis, selection)
        document = encoded(report, form)
    for line in (extent(report), reach(report), *cautions(report), *remedies(report)):
        notice(line)
    with result_stream(output) as out:
        out.write(document)


def _format_of(output: Path | None) -> Format:
    extension = "" if output is None else output.suffix.lower()
    if extension not in _BY_EXTENSION:
        raise RadiowatchError(
            f"cannot tell the format from {quoted(extension)}: end the name in .html, .csv, .xlsx or .json, "
            "or give --format"
        )
    return _BY_EXTENSION[extension]
