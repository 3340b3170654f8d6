"""`radiowatch backfill`."""

import re
import time
from collections.abc import Iterator
from typing import Annotated

import typer

from radiowatch.cli import progress
from radiowatch.cli.file_options import FileOptions, with_file_options
from radiowatch.cli.inventory import InventoryOption
from radiowatch.cli.loading import FilesArgument, observed, open_history, until_option, with_reading
from radiowatch.cli.options import (
    ConfigOption,
    OutputOption,
    SinceOption,
    StoreOption,
    StrictOption,
    configuration,
    instant_option,
)
from radiowatch.cli.output import notice, result_stream
from radiowatch.config.schema import Config
from radiowatch.metrics.backfill_plan import advice, planned_instants, usual_end
from radiowatch.metrics.exposition import Exposition
from radiowatch.metrics.fleet_series import fleet_exposition
from radiowatch.metrics.openmetrics import write_openmetrics
from radiowatch.model.durations import parse_duration
from radiowatch.model.errors import RadiowatchError, quoted
from radiowatch.model.times import SECOND, micros, rfc3339, wall_clock
from radiowatch.present.coverage import inventory_cautions
from radiowatch.state.past import views_through
from radiowatch.store.journal import Journal

_PROGRESS_SECONDS = 10


@with_file_options
def command(
    reading: FileOptions,
    files: FilesArgument = None,
    config: ConfigOption = None,
    store: StoreOption = None,
    inventory: InventoryOption = None,
    since: SinceOption = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="No sample before this (default: 15 days before the last)."),
    ] = None,
    until: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The last sample (default: 3 hours ago, or the end of the files)."),
    ] = None,
    step: Annotated[str, typer.Option(metavar="DURATION", help="The time between samples.")] = "5m",
    target_labels: Annotated[
        list[str] | None,
        typer.Option(
            "--target-label",
            metavar="NAME=VALUE",
            help="A label that Prometheus adds when it scrapes, such as job or instance. Repeatable.",
        ),
    ] = None,
    output: OutputOption = None,
    strict: StrictOption = False,
) -> None:
    settings, now = with_reading(configuration(config, store=store), reading, since), wall_clock()
    labels, stride = dict(map(_target_label, target_labels or ())), _step(step)
    first = None if start is None else instant_option("--start", start, settings.timezone)
    last = until_option(until, settings, now)
    source = open_history(files, store, reading, settings, strict, inventory)
    journal, settings, missing = observed(
        source.journal, settings, reading, since, inventory, is_store=not files
    )
    for line in inventory_cautions(missing):
        notice(line)
    last = usual_end(now, stride, source.last_time) if last is None else last
    instants = planned_instants(journal, settings, first, last, stride)
    with result_stream(output) as out, progress.stage("Writing the samples", progress.goes_to_a_file(output)):
        count = write_openmetrics(_scrapes(journal, settings, instants), labels, out)
    notice(f"Wrote {count:,} samples, from {rfc3339(instants[0])} to {rfc3339(instants[-1])}.")
    for line in advice(instants, now):
        notice(line)


def _scrapes(journal: Journal, config: Config, instants: range) -> Iterator[tuple[int, Exposition]]:
    """By the daemon's own code, so that no name, label or value can differ from a live one."""
    told = time.monotonic()
    for done, view in enumerate(views_through(journal, config, instants), 1):
        yield view.now // SECOND, fleet_exposition(view)
        progress.advance(done, len(instants))
        if time.monotonic() - told > _PROGRESS_SECONDS:
            progress.tell(f"{done:,} of {len(instants):,} steps")
            told = time.monotonic()


def _step(text: str) -> int:
    try:
        step = micros(parse_duration(text))
    except ValueError as error:
        raise RadiowatchError(f"--step: {error}") from None
    if not step or step % SECOND:
        raise RadiowatchError("--step must be a whole number of seconds, and at least 1s")
    return step


def _target_label(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not (re.fullmatch(r"(?!__)[A-Za-z_][A-Za-z0-9_]*", name) and value and value.isprintable()):
        raise RadiowatchError(
            f"--target-label {quoted(text)}: write a label name and a value, as in job=radiowatch"
        )
    return name, value
