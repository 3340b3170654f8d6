"""Seeded damage to sound messages of every feed, and the rules that each outcome must keep."""

import random
from collections import Counter
from zoneinfo import ZoneInfo

from radiowatch.config.feeds import Feed, ZabbixFeed
from radiowatch.ingest.feeds import decoder_for
from radiowatch.model.errors import RecordError
from radiowatch.model.wire import decode_record, encode_record
from tests.ingest.feeds import messages
from tests.ingest.feeds.messages import EVENT, TEN, alert, as_bytes, binary_headers, envelope, mapped, problem

_SITE = {"unit": "A", "at": TEN, "what": "failure", "state": "up", "fix": [{"at": TEN, "cost": 2}], "n": 1}
_SAMPLES = [
    (None, EVENT | {"end": TEN, "id": "a", "revision": 1, "labels": {"a": 1}, "cause": "fan", "cost": 2.5}),
    (
        None,
        {"event": "acknowledge", "item": "A", "kind": "failure_rate_increase", "time": TEN, "note": "seen"},
    ),
    (messages.ALERTMANAGER, messages.notification(alert(), alert("resolved", endsAt="2026-03-01T11:00:00Z"))),
    (Feed(zabbix=ZabbixFeed(labels=("a",), min_severity=1)), problem(tags=[{"tag": "a", "value": "b"}])),
    (messages.ZABBIX, messages.recovery()),
    (
        mapped(event="what", end="fix.0.at", cost="fix.0.cost", id="unit", revision="n", labels={"a": "n"}),
        _SITE,
    ),
    (mapped(status="state", records="units", time="$.at", time_unit="ms"), {"at": TEN, "units": [_SITE] * 2}),
]
_ODD_VALUES = [
    None, True, 0, -1, 2**63, 10**30, -(10**400), 1e308, 1e-320, float("nan"), "", " ", "\0", "nan", "inf",
    "1e999", "9" * 5000, "x" * 300, "é", "e\u0301", "²", "0001-01-01T00:00:00+23:59",
    "2026-03-29T03:30:00",
    "9999-12-31T23:59:59.9999999-23:59", "0001-01-01T00:00:00", "2026-02-30T10:00:60Z", [], {},
    [[]], {"": {}},
]  # fmt: skip
_ODD_BYTES = [
    b"", b"\0", b"\xff", b"\xff\xfe", b"\xef\xbb\xbf", b'"', b"\\", b"\\ud800", b"\\u0000", b"\n", b"\r",
    b",", b"[", b"]", b"{", b"}", b"e999", b"%", b'"specversion"', b"[" * 2000, b'{"a":' * 2000,
]  # fmt: skip


def fuzz(seed, count):
    """Decode `count` damaged messages, and return how many parts were accepted and refused."""
    rng, tally = random.Random(seed), Counter()
    zones = (None, ZoneInfo("Europe/Kyiv"))
    decoders = [(decoder_for(feed, zone), sample) for feed, sample in _SAMPLES for zone in zones]
    for _ in range(count):
        decode, sample = rng.choice(decoders)
        body, headers = _damaged_message(rng, sample)
        for where, outcome, text in decode(body, headers):
            if isinstance(outcome, RecordError):
                assert 10 < len(f"{where}{outcome}".encode()) < 1000, (body, outcome)
                tally["refused"] += 1
            else:
                assert text == b""
                assert decode_record(encode_record(outcome), None) == outcome, body
                tally["accepted"] += 1
    return tally


def _damaged_message(rng, sample):
    headers = []
    if rng.random() < 0.2:
        sample = envelope(data=sample, subject="A", time=TEN, data_base64=None)
    elif rng.random() < 0.2:
        headers = [
            (name, rng.choice([None, _damaged_bytes(rng, value)]) if rng.random() < 0.1 else value)
            for name, value in binary_headers(rng.choice(["ce_", "ce-"]), subject="A", time=TEN)
        ]
    if rng.random() < 0.1:
        headers.append(("content-type", _damaged_bytes(rng, b"application/cloudevents+json; charset=utf-8")))
    texts = [as_bytes(_damaged_value(rng, sample)) for _ in range(rng.choice([1, 1, 3]))]
    body = b"\n".join(texts) if rng.random() < 0.7 else b"[" + b",".join(texts) + b"]"
    for _ in range(rng.choice([0, 0, 1, 4])):
        body = _damaged_bytes(rng, body)
    return body, headers


def _damaged_value(rng, value):
    if not (isinstance(value, dict | list) and value) or rng.random() < 0.05:
        return rng.choice(_ODD_VALUES)
    copy = value.copy()
    key = rng.choice(list(copy) if isinstance(copy, dict) else range(len(copy)))
    if rng.random() < 0.15:
        del copy[key]
    else:
        copy[key] = _damaged_value(rng, copy[key])
    return copy


def _damaged_bytes(rng, text):
    start = rng.choice([0, rng.randint(0, len(text)), rng.randint(0, len(text))])
    inserted = rng.choice(_ODD_BYTES) if rng.random() < 0.8 else rng.randbytes(3)
    return text[:start] + inserted + text[start + rng.choice([0, 0, 1, 5, len(text)]) :]
