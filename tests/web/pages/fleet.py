"""A small fleet with an item in every condition."""

import time
from urllib.parse import urlencode

from radiowatch.model.times import SECOND, rfc3339

HOUR, DAY = 3600, 86400
NOW = int(time.time())
HOSTILE = """<img src=x onerror="alert(1)"></title>'A/B\\C' &amp; {{7*7}} ?#%41"""
LONG = "W" * 200

CONFIG = {
    "timezone": "Asia/Kolkata",
    "by_label": [{"match": {"model": "declared"}, "detector": {"baseline_mtbf": "100d"}}],
    "by_item": {
        "LIMITED": {
            "design": {"mtbf": "1000h", "mttr": "10m", "maintenance": "1m"},
            "thresholds": {"availability": {"warning": 0.999}},
            "continuity": {"requirement": 0.9999999},
            "repair": {"overdue_after": "1h"},
        }
    },
    "groups": {"by": ["batch"], "life": {"batch=old": {"design_mttf": "100y"}}},
    "facilities": {
        "Pair": {"items": ["DOWN", "STEADY"]},
        "Chain": {"items": ["DOWN", "SILENT"], "needs": "all"},
        HOSTILE: {"items": [HOSTILE, LONG]},
    },
}


def item_path(name, **query):
    return f"/item?{urlencode({'name': name, **query})}"


def event(item, kind, ago, **fields):
    return {"item": item, "event": kind, "time": NOW - ago, **fields}


def outage(item, ago, lasting=600, **fields):
    return event(item, "failure", ago, end=NOW - ago + lasting, **fields)


def deteriorating(item, **labels):
    """Ten failures a day apart, against a declared MTBF of 100 days."""
    yield event(item, "commission", 11 * DAY, labels={"model": "declared", **labels})
    yield from (outage(item, days * DAY) for days in range(1, 11))


def gap(source):
    since = rfc3339((NOW - 5 * DAY) * SECOND)
    return {"event": "gap", "source": source, "since": since, "time": NOW - 4 * DAY, "reason": "expired"}


def events():
    for name in ("WORSE", "SEEN", "ACCEPTED", "TARGET"):
        yield from deteriorating(name)
    yield from deteriorating(HOSTILE, batch=HOSTILE, station=LONG)
    yield outage(HOSTILE, HOUR, cause=HOSTILE, ref=LONG)
    yield {"event": "acknowledge", "item": "SEEN", "kind": "failure_rate_increase", "time": NOW - 60}
    yield event("STEADY", "commission", 400 * DAY, labels={"model": "declared", "batch": "old"})
    yield from (outage("STEADY", days * DAY, lasting=1) for days in (300, 200, 90))
    yield event("LIMITED", "commission", 20 * DAY, labels={"batch": "old"})
    yield outage("LIMITED", 10 * DAY, lasting=5 * HOUR)
    yield event("LIMITED", "failure", 2 * HOUR)
    yield outage("LIMITED", 20_000 * DAY)  # from a clock that was reset, so that a doubt is shown
    yield event("DOWN", "failure", 600, labels={"station": "north"})
    yield event("SERVICED", "maintenance_start", 600, labels={"station": "north"})
    yield event("NEW", "commission", DAY, labels={"station": "south"})
    yield event(LONG, "commission", DAY)
    yield event("RETIRED", "commission", 9 * DAY)
    yield event("RETIRED", "decommission", 8 * DAY)
    yield event("EARLY", "commission", -240)
