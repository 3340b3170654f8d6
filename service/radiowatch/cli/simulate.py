"""`radiowatch simulate`."""

from typing import Annotated

import typer

from radiowatch.cli import options, progress
from radiowatch.cli.loading import list_refusals
from radiowatch.cli.output import notice, plain_errors, result_stream
from radiowatch.cli.sending import print_outcome, send_to_daemon, send_to_kafka
from radiowatch.ingest.simulated_equipment import Reliability, fleet_of
from radiowatch.ingest.simulation import Fault, simulate
from radiowatch.model.durations import UNIT_SECONDS, parse_duration
from radiowatch.model.errors import RadiowatchError, quoted, suggestion
from radiowatch.model.times import SECOND, wall_clock
from radiowatch.model.wire import encode_record

_MAX_ITEM_YEARS = 200_000


def command(
    items: Annotated[
        int, typer.Option(min=1, max=100_000, help="Items in the fleet, seven to a station.")
    ] = 21,
    duration: Annotated[str, typer.Option(metavar="DURATION", help="The length of the history.")] = "3y",
    until: Annotated[
        str | None, typer.Option(metavar="TIME", help="Its end (default: the last full hour).")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed and end give the same events.")] = 1,
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ITEM=KIND",
            help=f"A fault to plant: {', '.join(Fault)}. Repeatable; `none` for none. "
            "Default: `rate` in the first item, such as ILS-NORTH-LOC.",
        ),
    ] = None,
    factor: Annotated[
        float, typer.Option(min=1, max=20, help="How much worse a deterioration makes it.")
    ] = 5,
    trouble_for: Annotated[
        str | None,
        typer.Option(metavar="DURATION", help="How long before the end the deteriorations begin."),
    ] = None,
    equipment: Annotated[
        Reliability,
        typer.Option(help="`poor` fails every few weeks; `field` every few months to two years."),
    ] = Reliability.POOR,
    output: options.OutputOption = None,
    url: options.UrlOption = None,
    kafka: options.KafkaOption = None,
    topic: options.TopicOption = None,
    config: options.ConfigOption = None,
    token_file: options.TokenFileOption = None,
    ca_file: options.CaFileOption = None,
) -> None:
    settings, fleet = options.configuration(config, kafka=kafka, topic=topic), fleet_of(items, equipment)
    if sum(target is not None for target in (output, url, kafka or topic)) > 1:
        raise RadiowatchError("give at most one of --output, --url and --kafka")
    with plain_errors():
        span = parse_duration(duration)
        trouble = None if trouble_for is None else parse_duration(trouble_for)
    if trouble is not None and not 0 < trouble <= span:
        raise RadiowatchError("--trouble-for must be above 0, and no longer than the history")
    years = span / UNIT_SECONDS["y"]
    if span < UNIT_SECONDS["d"] or years > 100 or years * items > _MAX_ITEM_YEARS:
        raise RadiowatchError(
            f"the history must last from 1d to 100y, and hold at most {_MAX_ITEM_YEARS:,} item-years"
        )
    hour = 3600 * SECOND
    end = (
        wall_clock() // hour * hour
        if until is None
        else options.instant_option("--until", until, settings.timezone)
    )
    faults = _faults(fault or [f"{fleet[0].name}=rate"], [one.name for one in fleet])
    with progress.stage("Simulating"):
        events = simulate(fleet, faults, factor, seed, span, end, trouble)
    if url is not None:
        client = options.daemon_client(url, token_file, ca_file)
        lines = ((f"event {number}", event, None) for number, event in enumerate(events, 1))
        list_refusals(print_outcome(client, send_to_daemon(client, lines)), strict=True)
    elif kafka or topic:
        send_to_kafka(settings.kafka, events)
    else:
        with result_stream(output) as out:
            out.writelines(encode_record(event) + b"\n" for event in events)
        notice(f"{len(events):,} events of {items:,} items.")


def _faults(texts: list[str], names: list[str]) -> dict[str, set[Fault]]:
    faults: dict[str, set[Fault]] = {}
    for item, _, kind in (text.rpartition("=") for text in texts if text != "none"):
        if item not in names:
            hint = suggestion(item, names[:28]) if item else "write ITEM=KIND"
            raise RadiowatchError(f"--fault: the fleet has no item {quoted(item)}; {hint}")
        if kind not in list(Fault):
            raise RadiowatchError(
                f"--fault: unknown kind {quoted(kind)}; {suggestion(kind, map(str, Fault))}"
            )
        faults.setdefault(item, set()).add(Fault(kind))
    return faults
