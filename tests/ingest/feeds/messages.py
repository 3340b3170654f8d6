"""Sample messages of each feed, and short ways to decode them."""

import json
from pathlib import Path

from radiowatch.config.feeds import BUILT_IN_FEEDS, Feed, JsonFeed
from radiowatch.ingest.feeds import decoder_for
from radiowatch.model.errors import RecordError
from radiowatch.model.times import SECOND

TEN = "2026-03-01T10:00:00Z"
TEN_UNIX = 1_772_359_200
AT_TEN = TEN_UNIX * SECOND

ALERTMANAGER, ZABBIX = BUILT_IN_FEEDS["alertmanager"], BUILT_IN_FEEDS["zabbix"]
EVENT = {"item": "ILS-27", "event": "failure", "time": TEN}

ZABBIX_EXPORT = Path(__file__).with_name("zabbix-6.0.14.ndjson")
"""The problem files of a real server, joined in name order, which puts one recovery before its problem."""


def alert(status="firing", labels=None, **fields):
    return {
        "status": status,
        "labels": {"alertname": "CarrierLost", "item": "ILS-27"} | (labels or {}),
        "annotations": {},
        "startsAt": TEN,
        "endsAt": "0001-01-01T00:00:00Z",
    } | fields


def notification(*alerts, **fields):
    return {"version": "4", "status": "firing", "truncatedAlerts": 0, "alerts": list(alerts)} | fields


def problem(**fields):
    return {
        "clock": TEN_UNIX,
        "ns": 0,
        "value": 1,
        "eventid": 7,
        "name": "Carrier lost",
        "severity": 4,
        "hosts": [{"host": "ils-27", "name": "Localizer 27"}],
        "groups": ["Navaids"],
        "tags": [],
    } | fields


def recovery(**fields):
    return {"clock": TEN_UNIX + 600, "ns": 0, "value": 0, "eventid": 8, "p_eventid": 7} | fields


def envelope(**members):
    return {"specversion": "1.0", "type": "org.example.report", "source": "/north", "id": "41"} | members


def binary_headers(prefix="ce_", **attributes):
    return [(prefix + name, value.encode()) for name, value in envelope(**attributes).items()]


def mapped(**keys):
    return Feed(json=JsonFeed(**{"item": "unit", "time": "at"} | keys))


def as_bytes(message):
    return message if isinstance(message, bytes) else json.dumps(message, ensure_ascii=False).encode()


def decode(message, feed=None, headers=(), zone=None):
    return decoder_for(feed, zone)(as_bytes(message), headers)


def records(*arguments, **options):
    """The records of a message of which nothing may be refused."""
    parts = decode(*arguments, **options)
    assert not [part for part in parts if isinstance(part[1], RecordError)]
    return [record for _, record, _ in parts]


def reason(*arguments, **options):
    """Why a message was refused, when that refusal is all it gave."""
    [(_, error, _)] = decode(*arguments, **options)
    assert isinstance(error, RecordError), error
    return str(error)


def outline(*arguments, **options):
    """Each part's place, and whether it was accepted."""
    return [(where, not isinstance(part, RecordError)) for where, part, _ in decode(*arguments, **options)]
