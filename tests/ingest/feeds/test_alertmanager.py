import pytest

from radiowatch.config.feeds import AlertmanagerFeed, Feed
from radiowatch.model import input_limits
from radiowatch.model.times import SECOND
from tests.ingest.feeds.messages import (
    ALERTMANAGER,
    AT_TEN,
    EVENT,
    alert,
    decode,
    notification,
    outline,
    reason,
    records,
)

RESOLVED = alert("resolved", endsAt="2026-03-01T10:10:00Z")


def events(*alerts, feed=ALERTMANAGER):
    return records(notification(*alerts), feed)


def test_a_repeat_with_new_annotations_and_a_new_deadline_is_the_same_open_failure():
    repeat = alert(annotations={"summary": "3 W"}, endsAt="2026-03-01T10:04:00Z")
    repeat["labels"] = dict(reversed(repeat["labels"].items()))
    [start] = events(alert())
    assert events(repeat) == [start]
    assert (start.item, start.event, start.time, start.end) == ("ILS-27", "failure", AT_TEN, None)
    assert start.cause == "CarrierLost"


def test_a_resolved_alert_holds_its_own_start_and_end():
    start, whole, repair = events(RESOLVED)
    assert [start] == events(alert())
    assert (whole.time, whole.end) == (AT_TEN, AT_TEN + 600 * SECOND)
    assert (repair.event, repair.time, repair.ref) == ("repair", whole.end, start.ref)


def test_two_alerts_on_one_item_do_not_end_each_other():
    first, second = events(alert(), alert(labels={"channel": "standby"}))
    assert first.ref != second.ref


def test_nanoseconds_and_offsets_are_read():
    [start] = events(alert(startsAt="2026-03-01T12:00:00.123456089+02:00"))
    assert start.time == AT_TEN + 123_456


def test_the_configured_labels_name_and_describe_the_item():
    feed = Feed(alertmanager=AlertmanagerFeed(item_label="instance", labels=("station", "model")))
    [start] = events(alert(labels={"instance": "dme-9", "station": "north", "severity": "page"}), feed=feed)
    assert (start.item, start.labels) == ("dme-9", {"station": "north"})


def test_radiowatchs_own_alerts_are_no_failures():
    assert events(alert(labels={"alertname": "RadiowatchFailureRateIncrease"})) == []


def test_an_alert_without_the_item_label_is_refused_alone_and_its_labels_are_listed():
    stray = alert() | {"labels": {"alertname": "DiskFull", "instance": "db"}}
    message = notification(stray, alert())
    assert outline(message, ALERTMANAGER) == [("alert 1", False), ("alert 2", True)]
    assert "`item_label` to one of its labels: 'alertname, instance'" in str(
        decode(message, ALERTMANAGER)[0][1]
    )


def test_truncated_alerts_are_reported_and_the_rest_are_kept():
    kept, lost = decode(notification(alert(), truncatedAlerts=4), ALERTMANAGER)
    assert [kept[1]] == events(alert())
    assert "left out 4" in str(lost[1])
    assert "max_alerts" in str(lost[1])


def test_the_size_limit_applies_to_each_alert_and_not_to_the_notification():
    huge = alert(annotations={"log": "x" * input_limits.RECORD_BYTES})
    assert outline(notification(huge, alert()), ALERTMANAGER) == [("alert 1", False), ("alert 2", True)]


def test_alerts_count_toward_the_limit_of_records(monkeypatch):
    monkeypatch.setattr(input_limits, "RECORDS_PER_MESSAGE", 3)
    assert "limit of 3 records" in reason([notification(alert(), alert())] * 2, ALERTMANAGER)


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (EVENT, "not an Alertmanager notification: object missing required field `alerts`"),
        (notification(alerts={}), "`alerts` is not an array"),
        (notification(alert("pending")), "unknown alert `status` 'pending'"),
        (notification(alert("resolved")), "resolved but has no `endsAt`"),
        (notification(alert("resolved", endsAt="2026-03-01T09:00:00Z")), "is before the start"),
        (notification(alert(startsAt="noon")), "`startsAt`"),
    ],
)
def test_what_alertmanager_would_not_send_is_refused(message, words):
    assert words in reason(message, ALERTMANAGER)
