"""`radiowatch analyze`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from radiowatch.cli.file_options import FileOptions, with_file_options
from radiowatch.cli.loading import entries_of, load_entries, with_reading
from radiowatch.cli.options import ConfigOption, SinceOption, StrictOption, configuration, instant_option
from radiowatch.cli.output import notice, print_json, print_table, result_stream
from radiowatch.engine.alarms import CHANGEPOINT_KINDS, RATE_UP
from radiowatch.engine.describe import Json, describe_totals
from radiowatch.engine.totals import Totals
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.times import rfc3339
from radiowatch.present import wording
from radiowatch.present.csv_output import csv_lines
from radiowatch.state.analysis import analysis_of
from radiowatch.state.quality import quality_lines
from radiowatch.state.replay import replay

_CSV_COLUMNS = ("item", "state", *describe_totals(Totals()), "laplace")
_RATE_WORDS = {"alarmed": "RISEN", "watching": "no rise found", "too_little_history": "too little history"}


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    HTML = "html"


@with_file_options
def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Logs to read; - is standard input.")
    ],
    reading: FileOptions,
    config: ConfigOption = None,
    since: SinceOption = None,
    until: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="Give the figures as of this time (default: the last in the data)."
        ),
    ] = None,
    output_format: Annotated[Format, typer.Option("--format", help="The form of the result.")] = Format.TABLE,
    strict: StrictOption = False,
) -> None:
    """Work out figures and alarms from files, with no daemon."""
    settings = with_reading(configuration(config), reading, since)
    end = None if until is None else instant_option("--until", until, settings.timezone)
    loaded = load_entries(entries_of(files, reading, settings), settings, strict)
    end = loaded.last_time if end is None else end
    if settings.since is not None and settings.since > end:
        raise RadiowatchError(
            f"observation would begin at {rfc3339(settings.since)}, after its end at {rfc3339(end)}"
        )
    replayed = replay(loaded.journal, settings, end)
    if not replayed.fleet.items:
        raise RadiowatchError(f"there are no events up to {rfc3339(end)}")
    result = analysis_of(replayed, loaded.outcome)
    for line in quality_lines(result["quality"]):
        notice(line)
    if output_format is Format.TABLE:
        _print_tables(result)
    elif output_format is Format.JSON:
        print_json(result)
    else:
        with result_stream(None) as out:
            if output_format is Format.CSV:
                rows = ([item[column] for column in _CSV_COLUMNS] for item in result["items"])
                out.writelines(line.encode() for line in csv_lines(_CSV_COLUMNS, rows))
            else:
                from radiowatch.reports.analysis_page import analysis_page  # slow to import

                out.write(analysis_page(replayed, result).encode())


def _figures(row: Json) -> list[str]:
    ratios = (wording.percent(row[name]) for name in ("availability", "downtime_ratio", "utilization"))
    return [
        str(row["failures"]),
        *ratios,
        *(wording.duration(row[name]) for name in ("mtbf_seconds", "mttr_seconds")),
    ]


def _print_tables(result: Json) -> None:
    figures = ("Failures", "Availability", "Kd", "Ku", "MTBF", "MTTR")
    print_table(
        f"All-time figures as of {result['as_of']}",
        ("Item", "State", "Failure rate", *figures, "Laplace"),
        (
            [
                item["item"],
                item["state"],
                _RATE_WORDS[item["detectors"][RATE_UP]["status"]],
                *_figures(item),
                wording.UNDEFINED if item["laplace"] is None else f"{item['laplace']:.2f}",
            ]
            for item in result["items"]
        ),
        text_columns=3,
    )
    for title, name in (("Groups", "group"), ("Facilities", "facility")):
        if rows := result[title.lower()]:
            print_table(title, (name.title(), *figures), ([row[name], *_figures(row)] for row in rows))
    _print_alarms(result["alarms"])


def _print_alarms(alarms: list[Json]) -> None:
    """Changes in a rate are always shown; other alarms only while they last, lest they crowd those out."""
    shown = [a for a in alarms if a["kind"] in CHANGEPOINT_KINDS or a["ended_at"] is None]
    rows = (
        [
            a["raised_at"][:16],
            wording.alarm_subject(a),
            a["kind"],
            a["onset"][:16],
            a["status"],
            wording.alarm_figures(a),
        ]
        for a in shown
    )
    if shown:
        print_table(
            "Alarms (UTC)", ("Raised", "Subject", "Kind", "Onset", "Status", "Figures"), rows, text_columns=6
        )
    if len(shown) < len(alarms):
        print(f"{len(alarms) - len(shown):,} limit and overdue alarms have ended; --format json lists them.")
    if not alarms:
        print("No alarms.")
