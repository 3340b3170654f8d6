"""How much of its period a report covers, in plain words for the page and the terminal alike."""

from collections.abc import Iterator
from datetime import tzinfo

from radiowatch.engine.describe import Json
from radiowatch.present.clock import Clock

_ZONE_FROM = {
    "option": "as chosen for this report",
    "configuration": "as set in the configuration",
    "default": "since no time zone was set",
}
_STOPS = {
    "now": "The period is not over. The figures run to {}.",
    "option": "The figures were asked for only up to {}. The rest of the period is not observed.",
    "last_record": "The files end at {}, before the period does. The time after that is not observed: it "
    "counts as neither up nor down. If the files are complete up to a later time, give it with --until.",
}


def extent(result: Json, zone: tzinfo) -> str:
    clock = Clock(result["as_of"], zone)
    start, end = clock.minute(result["start"]), clock.minute(result["end"])
    return (
        f"From {start} up to {end} ({result['period_seconds'] / 3600:,g} hours), "
        f"in the time zone {result['timezone']}, {_ZONE_FROM[result['timezone_from']]}."
    )


def cautions(result: Json, zone: tzinfo) -> Iterator[str]:
    """What a reader must know before relying on the figures."""
    if not result["complete"]:
        clock = Clock(result["as_of"], zone)
        yield _STOPS[result["as_of_from"]].format(clock.minute(clock.now))
    if not result["items"]:
        yield "No item was observed in this period."
    if result["gaps"]:
        yield "Events were lost in this period, so outages may be missing or have wrong ends."
    if refused := result["refused_records"]:
        yield f"Refused records, of any date, that are in no figure: {refused:,}."
    for facility in result["facilities"]:
        if facility["observed_ratio"] and (silent := facility["members_without_events"]):
            yield f"In {facility['facility']}, a member with no events counts as up: {', '.join(silent)}."
