"""`radiowatch analyze`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from radiowatch.cli import progress
from radiowatch.cli.file_options import FileOptions, with_file_options
from radiowatch.cli.inventory import InventoryOption
from radiowatch.cli.loading import derived, entries_of, load_entries, observed, with_reading
from radiowatch.cli.options import ConfigOption, SinceOption, StrictOption, configuration, instant_option
from radiowatch.cli.output import notice, print_json, print_table, result_stream
from radiowatch.engine.accounting.totals import Totals
from radiowatch.engine.alarms.kinds import RATE_UP
from radiowatch.engine.subjects.item import ItemStatus
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import rfc3339
from radiowatch.present import alarms, wording
from radiowatch.present.conditions import rise_status
from radiowatch.present.coverage import fleet_cautions, fleet_remedies, quality_lines
from radiowatch.present.csv_output import analysis_csv
from radiowatch.present.json_output import analysis_json
from radiowatch.present.ranking import worst_first
from radiowatch.reports.analysis import Analysis, analysis_of
from radiowatch.state.view import View

_LISTED = 30
_RATE_WORDS = {"alarmed": "RISEN", "watching": "no rise found", "too_little_history": "too little history"}


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    HTML = "html"


def _print_example(asked: bool) -> None:
    if asked:
        print((Path(__file__).parents[1] / "examples" / "outages.csv").read_text("utf-8"), end="")
        raise typer.Exit


@with_file_options
def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Logs to read; - is standard input.")
    ],
    reading: FileOptions,
    config: ConfigOption = None,
    inventory: InventoryOption = None,
    since: SinceOption = None,
    until: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="Give the figures as of this time (default: the last in the data)."
        ),
    ] = None,
    output_format: Annotated[Format, typer.Option("--format", help="The form of the result.")] = Format.TABLE,
    strict: StrictOption = False,
    list_all: Annotated[
        bool, typer.Option("--all", help="List every item in the table, not only the worst.")
    ] = False,
    _: Annotated[
        bool,
        typer.Option("--print-example", callback=_print_example, is_eager=True, help="Print a sample log."),
    ] = False,
) -> None:
    settings = with_reading(configuration(config), reading, since)
    end = None if until is None else instant_option("--until", until, settings.timezone)
    loaded = load_entries(entries_of(files, reading, settings), settings, strict)
    journal, settings, missing = observed(loaded.journal, settings, reading, since, inventory)
    end = loaded.last_time if end is None else end
    if settings.since is not None and settings.since > end:
        raise RadiowatchError(
            f"observation would begin at {rfc3339(settings.since)}, after its end at {rfc3339(end)}"
        )
    view = derived(journal, settings, end)[1]
    if not view.items:
        raise RadiowatchError(f"there are no events up to {rfc3339(end)}")
    with progress.stage("Checking the log"):
        analysis = analysis_of(view, loaded.outcome, missing)
    fleet = analysis.quality.fleet
    for line in (*quality_lines(analysis.quality), *fleet_cautions(fleet), *fleet_remedies(fleet)):
        notice(line)
    if output_format is Format.TABLE:
        _print_tables(analysis, list_all)
    elif output_format is Format.JSON:
        print_json(analysis_json(analysis))
    elif output_format is Format.CSV:
        with result_stream(None) as out:
            out.writelines(line.encode() for line in analysis_csv(analysis))
    else:
        with progress.stage("Drawing the charts"):
            from radiowatch.present.documents import analysis_page  # slow to import

            page = analysis_page(analysis)
        with result_stream(None) as out:
            out.write(page.encode())


def _cells(totals: Totals) -> list[str]:
    return [
        str(totals.failures),
        *map(wording.percent, (totals.availability, totals.downtime_ratio, totals.utilization)),
        *map(wording.duration, (totals.mtbf, totals.mttr)),
    ]


def _rate_words(item: ItemStatus, view: View) -> str:
    status = rise_status(item, view)
    return "ABOVE PEERS" if status == "alarmed" != item.detectors[RATE_UP].status else _RATE_WORDS[status]


def _print_tables(analysis: Analysis, list_all: bool) -> None:
    view, figures = analysis.view, ("Failures", "Availability", "Kd", "Ku", "MTBF", "MTTR")
    by_name, ranked = (
        {item.status.name: item for item in analysis.items},
        worst_first(view.items.values(), view),
    )
    listed = ranked if list_all else ranked[: max(_LISTED, sum(row.needs_attention for row in ranked))]
    print_table(
        f"All-time figures as of {rfc3339(view.now)}, the worst first",
        ("Item", "State", "Failure rate", "Against peers", *figures, "Laplace"),
        (
            [
                row.item.name,
                row.item.timeline.state_name,
                _rate_words(row.item, view),
                wording.against_peers(row.peers),
                *_cells(by_name[row.item.name].totals),
                wording.amount(by_name[row.item.name].laplace, 2),
            ]
            for row in listed
        ),
        text_columns=3,
    )
    if more := len(ranked) - len(listed):
        print(f"Not listed, as nothing stands out: {wording.counted(more, 'item')}. --all lists every one.\n")
    for title, heading, rows in (
        ("Groups", "Group", analysis.groups),
        ("Facilities", "Facility", analysis.facilities),
    ):
        if rows:
            print_table(title, (heading, *figures), ([row.status.name, *_cells(row.totals)] for row in rows))
    _print_alarms(analysis)


def _print_alarms(analysis: Analysis) -> None:
    """Changes in a rate are always shown; other alarms only while they last, lest they crowd those out."""
    shown = [alarm for alarm in analysis.alarms if alarm.kind.has_baseline or alarm.ended_at is None]
    rows = (
        [
            rfc3339(alarm.raised_at)[:16],
            alarm.name,
            alarm.kind.key,
            rfc3339(alarm.onset)[:16],
            analysis.view.status_of(alarm),
            alarms.figures(alarm),
        ]
        for alarm in shown
    )
    if shown:
        print_table(
            "Alarms (UTC)", ("Raised", "Subject", "Kind", "Onset", "Status", "Figures"), rows, text_columns=6
        )
    if ended := len(analysis.alarms) - len(shown):
        print(f"{ended:,} limit and overdue alarms have ended; --format json lists them.")
    if not analysis.alarms:
        print("No alarms.")
