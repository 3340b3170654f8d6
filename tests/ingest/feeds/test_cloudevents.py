import base64

import pytest

from radiowatch.model.records import Event
from tests.ingest.feeds.messages import (
    AT_TEN,
    EVENT,
    TEN,
    ZABBIX,
    as_bytes,
    binary_headers,
    envelope,
    mapped,
    outline,
    problem,
    reason,
    records,
)

STRUCTURED = [("content-type", b"Application/CloudEvents+JSON; charset=UTF-8")]
FAILURE = Event("ILS-27", "failure", AT_TEN, id="/north 41")
TELLING = {"type": "org.example.failure.v2", "subject": "ILS-27", "time": TEN}


@pytest.mark.parametrize(
    ("body", "headers"),
    [
        (EVENT, [("traceparent", None), *binary_headers()]),
        (EVENT, binary_headers("ce-")),
        (b"", binary_headers(**TELLING)),
        (envelope(data=EVENT), STRUCTURED),
        (envelope(data=EVENT), []),
        (envelope(data=EVENT), STRUCTURED + binary_headers()),
        (envelope(data_base64=base64.b64encode(as_bytes(EVENT)).decode()), STRUCTURED),
        (envelope(**TELLING, data=None, datacontenttype=None), STRUCTURED),
        (envelope(**TELLING, data={"item": None}), STRUCTURED),
    ],
)
def test_every_mode_gives_the_same_event(body, headers):
    assert records(body, headers=headers) == [FAILURE]


def test_the_data_wins_over_the_attributes():
    attributes = {"type": "repair", "subject": "other", "time": "2020-01-01T00:00:00Z"}
    assert records(envelope(**attributes, data=EVENT | {"id": "a"})) == [
        Event("ILS-27", "failure", AT_TEN, id="a")
    ]


def test_only_http_header_values_are_unquoted():
    subject = TELLING | {"subject": '"%D0%9A \\"27\\""'}
    assert records(b"", headers=binary_headers("ce-", **subject))[0].item == 'К "27"'
    assert records(b"", headers=binary_headers("ce_", **subject))[0].item == subject["subject"]


def test_long_sources_still_give_distinct_ids():
    first, second = records([envelope(source="/" + "x" * 300, id=n, data=EVENT) for n in "12"])
    assert first.id != second.id


def test_records_that_share_an_envelope_do_not_share_its_id():
    assert [event.id for event in records(envelope(data=[EVENT, EVENT]))] == [None, None]


def test_a_bad_envelope_blocks_no_other_in_a_batch():
    headers = [("content-type", b"application/cloudevents-batch+json")]
    assert outline([{"id": "1"}, envelope(data=EVENT)], headers=headers) == [
        ("element 1", False),
        ("element 2", True),
    ]


def test_an_envelope_may_hold_any_feed():
    assert records(envelope(data=problem()), ZABBIX) == records(problem(), ZABBIX)
    assert records(problem(), ZABBIX, binary_headers()) == records(problem(), ZABBIX)


def test_a_mapping_can_name_attributes():
    feed = mapped(
        item="ce_subject", time="ce_time", event="ce_type", events={"org.example.report": "failure"}
    )
    assert records(envelope(subject="ILS-27", time=TEN), feed) == [Event("ILS-27", "failure", AT_TEN)]


def test_a_label_called_specversion_makes_no_envelope():
    assert records(EVENT | {"labels": {"specversion": "2"}})[0].labels == {"specversion": "2"}


@pytest.mark.parametrize(
    ("body", "headers", "words"),
    [
        (envelope(**TELLING | {"type": "org.failure.cleared"}), [], "'org.failure.cleared' does not end in"),
        (envelope(type="failure", subject="ILS-27"), [], "`time` is missing"),
        (envelope(data=EVENT | {"event": "retract"}), [], "needs the `id` of its record"),
        (envelope(data=EVENT | {"revision": 1}), [], "needs the `id` of its record"),
        (envelope(source=None, data=EVENT), [], "lacks the attribute `source`"),
        (envelope(specversion="0.3", data=EVENT), [], "only version 1"),
        (envelope(**TELLING, data="<xml/>"), [], "not an event in the CloudEvent's data"),
        (envelope(data_base64="é"), [], "not Base64"),
        (b"\x02\x08", [("content-type", b"application/cloudevents+avro")], "only the JSON format"),
        (EVENT, [*binary_headers(), ("ce_subject", b"\xff")], "'ce_subject' is not UTF-8"),
    ],
)
def test_what_cannot_be_read_is_refused(body, headers, words):
    assert words in reason(body, headers=headers)
