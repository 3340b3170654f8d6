"""What looks wrong with a log, beyond the rows that were refused."""

from collections.abc import Iterator

from radiowatch.engine.describe import Json
from radiowatch.engine.spans import spans_of
from radiowatch.engine.totals import REPAIR, UP
from radiowatch.model.durations import rounded_duration
from radiowatch.model.times import SECOND, rfc3339
from radiowatch.state.replay import Replay
from radiowatch.store.journal import Outcome

_SUSPECT_DAYS = 30
_SUSPECT = _SUSPECT_DAYS * 86400 * SECOND
_SHOWN = 5


def quality_of(replay: Replay, loaded: Outcome) -> Json:
    fleet = replay.fleet
    pairings = [
        pairing for item in fleet.items.values() for pairing in (item.timeline.faults, item.timeline.jobs)
    ]
    long_outages: list[Json] = [
        {
            "item": name,
            "kind": "failure" if span.state == REPAIR else "maintenance",
            "start": rfc3339(span.start),
            "seconds": (span.end - span.start) / SECOND,
            "open": span.open,
        }
        for name, item in sorted(fleet.items.items())
        if (totals := item.timeline.totals(replay.until)).repair + totals.maintenance > _SUSPECT
        for span in spans_of(
            fleet.past(replay.history).timeline(name).changes(name, replay.until), replay.until
        )
        if span.state != UP and span.end - span.start > _SUSPECT
    ]
    return {
        "records": loaded.accepted,
        "repeats": loaded.duplicates,
        "refused": len(loaded.refusals),
        "overlaps": sum(pairing.overlaps for pairing in pairings),
        "unmatched_ends": sum(pairing.unmatched for pairing in pairings),
        "long_outages": sorted(long_outages, key=lambda outage: -outage["seconds"]),
    }


def quality_lines(quality: Json) -> Iterator[str]:
    long_outages = quality["long_outages"]
    yield (
        f"Data quality: {quality['records']:,} records used, {quality['repeats']:,} repeats, "
        f"{quality['refused']:,} refused, {quality['overlaps']:,} overlaps merged, "
        f"{quality['unmatched_ends']:,} unmatched ends, "
        f"{len(long_outages):,} outages over {_SUSPECT_DAYS} days"
    )
    for outage in long_outages[:_SHOWN]:
        yield (
            f"  a forgotten end? {outage['item']}: {outage['kind']} from {outage['start']}, "
            f"{rounded_duration(outage['seconds'])}{' and still open' if outage['open'] else ''}"
        )
    if len(long_outages) > _SHOWN:
        yield f"  and {len(long_outages) - _SHOWN:,} more, which `analyze --format json` lists"
