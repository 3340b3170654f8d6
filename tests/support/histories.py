"""Short ways to write a history, and to put one through the engine."""

import json
import random
import tempfile
import zlib
from collections import defaultdict
from pathlib import Path

import yaml

from radiowatch.config.loading import load_config
from radiowatch.model.records import Event
from radiowatch.model.times import SECOND, rfc3339, wall_clock
from radiowatch.model.wire import as_json
from radiowatch.present.json_output import alarm_json, facility_json, group_json, item_json
from radiowatch.state import packing
from radiowatch.state.alarm_log import AlarmLog
from radiowatch.state.run import Run
from radiowatch.store.rows import row_of

HOUR = 3600 * SECOND
DAY = 24 * HOUR
YEAR_HOURS = 365 * 24
BYTES_PER_TRANSITION = 24
"""In a snapshot: nine for the item and nine for its composites, and a subtotal now and then."""


def config_of(**settings):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "config.yaml"
        path.write_text(yaml.safe_dump(settings))
        return load_config(path, print)


def at(hours):
    return round(hours * HOUR)


def event(kind, hours, end=None, item="A", **fields):
    return Event(item, kind, at(hours), None if end is None else at(end), **fields)


def failures(gaps, item="A", start=0, repair=0.5):
    """Whole outages after each of these operating times, in hours."""
    events, time = [], start
    for gap in gaps:
        events.append(event("failure", time + gap, time + gap + repair, item))
        time += gap + repair
    return events


def exponential(seed, *stretches):
    """Times for each (count, mean)."""
    draw = random.Random(seed).expovariate
    return [draw(1 / mean) for count, mean in stretches for _ in range(count)]


def ending_now(events, hours_ago=1):
    """The events as JSON objects, moved so that the last ends a little before now."""
    last = max(one.time if one.end is None else one.end for one in events)
    shift = (wall_clock() - at(hours_ago) - last) // SECOND * SECOND
    moved = (one.__replace__(time=one.time + shift, end=one.end and one.end + shift) for one in events)
    return [as_json(one) for one in moved]


class Engine:
    """A run with its journal in memory. `read` gives what the JSON API would."""

    def __init__(self, records=(), config=None, **settings):
        self.config = config or config_of(**settings)
        self.run = Run(self.config, self._history)
        self.replays = []
        """The subjects whose history was asked for."""
        self._records = defaultdict(dict)
        self._unread = list(records)

    def add(self, records, now):
        new = []
        for record in records:
            subject, key, _ = row_of(record)
            if key not in self._records[subject]:
                self._records[subject][key] = record
                new.append(record)
        self.run.add(new, now)

    def settle(self, now, caught_up=True, **how):
        self.add(self._unread, now)
        self._unread = []
        return self.run.settle(now, caught_up, **how)

    def read(self, now, caught_up=True, **how):
        view = self.settle(now, caught_up, **how)
        alarms = sorted(view.alarm_log.page().alarms, key=lambda alarm: (alarm.raised_at, alarm.id))
        return {
            "items": {one.status.name: item_json(one) for one in view.item_figures([*view.items.values()])},
            "groups": {name: group_json(view.group_figures(name)) for name in view.groups},
            "facilities": {name: facility_json(view.facility_figures(name)) for name in view.facilities},
            "doubts": view.doubts,
            "alarms": [alarm_json(alarm, view) for alarm in alarms if alarm.ending != "withdrawn"],
        }

    def restart_from_snapshot(self):
        scheduler, alarms = packing.unpack(packing.pack(self.run.scheduler, self.run.alarms.dump()))
        self.run = Run(self.config, self._history, scheduler, AlarmLog(alarms))

    def snapshot_size(self):
        return sum(len(zlib.decompress(piece)) for piece in packing.pack(self.run.scheduler, None))

    def _history(self, subject):
        self.replays.append(subject)
        return list(self._records[subject].values())


def item_at(hours, *events, **settings):
    return Engine(events, **settings).read(at(hours))["items"]["A"]


def alarms_at(hours, records, kind=None, **settings):
    alarms = Engine(records, **settings).read(at(hours))["alarms"]
    return [alarm for alarm in alarms if kind in (None, alarm["kind"])]


def booked(figures):
    """Hours up, in repair and in maintenance, and the failures."""
    hours = (round(figures[f"{state}_seconds"] / 3600, 6) for state in ("up", "repair", "maintenance"))
    return (*hours, figures["failures"])


def deteriorated(item="A"):
    """JSON events of an item whose failure rate has lately risen tenfold."""
    return ending_now(
        [event("commission", 0, item=item), *failures(exponential(3, (60, 300), (25, 30)), item)]
    )


def hours_ago(hours):
    return rfc3339(wall_clock() - at(hours))


def write_events(path, events):
    path.write_text("".join(json.dumps(one) + "\n" for one in events))
    return path


def like_items(count, years, model="M", seed=0):
    """Items named by number, each with an MTBF of a year."""
    events = []
    for number in range(count):
        own = failures(exponential(1000 * seed + number, (round(2 * years) + 10, YEAR_HOURS)), str(number))
        events += [event("commission", 0, item=str(number), labels={"model": model})]
        events += [one for one in own if one.end < at(years * YEAR_HOURS)]
    return events
