"""One deterioration is one notification, whichever of two detectors sees it first."""

from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter

from radiowatch.engine.accounting.states import NEVER
from radiowatch.engine.alarms.alarm import Alarm
from radiowatch.engine.alarms.kinds import ABOVE_PEERS, RATE_UP, Kind

TWINS = (RATE_UP, ABOVE_PEERS)
"""At one instant the item's own alarm counts as the first, since it is derived first."""


def repeats_among(alarms: Iterable[Alarm]) -> dict[str, Alarm]:
    """Takes all of some items' alarms of those kinds. Gives, by a repeat's id, the alarm that it repeats."""
    in_order = sorted(alarms, key=lambda alarm: (alarm.name, alarm.raised_at, TWINS.index(alarm.kind)))
    repeats = {}
    for _, of_item in groupby(in_order, attrgetter("name")):
        repeats.update(_repeats_of_item(of_item))
    return repeats


def _repeats_of_item(alarms: Iterable[Alarm]) -> dict[str, Alarm]:
    latest: dict[Kind, Alarm] = {}
    told: Alarm | None = None
    repeats: dict[str, Alarm] = {}
    for alarm in alarms:
        before, latest[alarm.kind] = latest.get(alarm.kind), alarm
        further = before is not None and before.ending in ("superseded", "accepted")
        if told is not None and told.kind is not alarm.kind and _is_told_by(told, alarm, further):
            repeats[alarm.id] = told
            continue
        told = alarm
        for twin in latest.values():  # a repeat that still stands goes with the new alarm from now on
            if twin.id in repeats and twin.kind is not alarm.kind and _end(twin) > alarm.raised_at:
                repeats[twin.id] = alarm
    return repeats


def _is_told_by(earlier: Alarm, alarm: Alarm, further: bool) -> bool:
    """A further rise is news, unless the earlier alarm was raised after that rise had begun."""
    if further and earlier.raised_at <= alarm.onset:
        return False
    return _end(earlier) > (alarm.onset if earlier.ending == "accepted" else alarm.raised_at)


def _end(alarm: Alarm) -> int:
    return NEVER if alarm.ended_at is None else alarm.ended_at
