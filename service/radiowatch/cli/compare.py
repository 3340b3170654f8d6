"""`radiowatch compare`."""

from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

from radiowatch.cli.file_options import FileOptions, with_file_options
from radiowatch.cli.inventory import InventoryOption
from radiowatch.cli.loading import FilesArgument, past_of, until_option, with_reading
from radiowatch.cli.options import (
    ConfigOption,
    FacilityOption,
    LabelOption,
    SinceOption,
    StoreOption,
    StrictOption,
    UntilOption,
    configuration,
    instant_option,
)
from radiowatch.cli.output import notice, print_json, print_table
from radiowatch.model.times import wall_clock
from radiowatch.present.clock import Clock
from radiowatch.present.comparison import comparison_json, explanations, finding
from radiowatch.present.coverage import fleet_cautions, fleet_remedies
from radiowatch.present.wording import UNDEFINED, amount, counted, hours, percent
from radiowatch.reports.analysis import FleetQuality
from radiowatch.reports.comparison import Comparison, comparison_at
from radiowatch.reports.selection import Selection, events_in


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"


@with_file_options
def command(
    reading: FileOptions,
    at: Annotated[str, typer.Option(metavar="TIME", help="When the modification was made.")],
    files: FilesArgument = None,
    label: LabelOption = None,
    facility: FacilityOption = None,
    config: ConfigOption = None,
    store: StoreOption = None,
    inventory: InventoryOption = None,
    since: SinceOption = None,
    until: UntilOption = None,
    output_format: Annotated[Format, typer.Option("--format")] = Format.TABLE,
    strict: StrictOption = False,
) -> None:
    settings, now = with_reading(configuration(config, store=store), reading, since), wall_clock()
    instant, end = instant_option("--at", at, settings.timezone), until_option(until, settings, now)
    selection = Selection.of(label or (), facility or ())
    past = past_of(files, store, reading, settings, strict, inventory, since, end, now)
    comparison = comparison_at(instant, past.view, partial(events_in, past.run, past.view), selection)
    quality = FleetQuality.of(past.view, past.not_in_inventory).among(comparison.items)
    for line in (*fleet_cautions(quality), *fleet_remedies(quality)):
        notice(line)
    if output_format is Format.JSON:
        print_json(comparison_json(comparison))
    else:
        _print(comparison)


def _print(comparison: Comparison) -> None:
    clock = Clock.of(comparison.view.config, comparison.view.now)
    rows = (
        (
            title,
            clock.minute(side.start),
            clock.minute(side.end),
            amount(side.own_failures),
            hours(side.totals.up_seconds),
            UNDEFINED if side.own_mtbf is None else hours(side.own_mtbf),
            percent(side.totals.availability),
        )
        for title, side in (("before", comparison.before), ("after", comparison.after))
    )
    columns = ("", "from", "up to", "own failures", "up, h", "own MTBF, h", "availability")
    print_table(counted(len(comparison.items), "item"), columns, rows, text_columns=3)
    print(finding(comparison), *explanations(comparison), sep="\n")
