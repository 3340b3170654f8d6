import json
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from radiowatch.model.errors import RecordError
from radiowatch.model.wire import decode_record, encode_record

BASE = {"item": "A", "event": "failure", "time": "2026-03-01T10:00:00Z"}


def decode(zone=None, **fields):
    return decode_record(json.dumps(BASE | fields).encode(), zone)


@pytest.mark.parametrize(
    "fields",
    [
        {"time": 1772359200},
        {"time": "2026-03-01T12:00:00+02:00"},
        {"item": " A "},
        {"revision": 0, "labels": {}, "ref": "", "end": None},
        {"colour": {"any": ["thing"]}, "kind": 5, "source": {}},
    ],
)
def test_spellings_of_one_event_are_one_record(fields):
    assert decode(**fields) == decode()


def test_time_without_an_offset_needs_a_time_zone():
    assert decode(ZoneInfo("Europe/Kyiv"), time="2026-03-01T12:00:00") == decode()
    with pytest.raises(RecordError, match="timezone"):
        decode(time="2026-03-01T12:00:00")


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"event": "repaired"}, "did you mean 'repair'"),
        ({"item": ""}, "`item` is empty"),
        ({"item": "a\nb"}, "control character"),
        ({"item": "x" * 201}, "limit of 200"),
        ({"time": "yesterday"}, "RFC 3339"),
        ({"time": True}, "RFC 3339"),
        ({"time": 1772359200000}, "must be in seconds"),
        ({"time": 1e308}, "outside the years"),
        ({"end": "2026-03-01T09:00:00Z"}, "before the start"),
        ({"event": "repair", "end": "2026-03-01T11:00:00Z"}, "`end` belongs on"),
        ({"event": "retract"}, "needs the `id`"),
        ({"revision": 1}, "needs the `id`"),
        ({"labour_hours": -1}, "labour_hours"),
        ({"labels": {str(n): "x" for n in range(33)}}, "limit of 32"),
        ({"extra": json.loads("[" * 40 + "]" * 40)}, "nested deeper"),
        ({"extra": "x" * 70_000}, "larger than the limit"),
    ],
)
def test_refusal_names_its_cause(fields, reason):
    with pytest.raises(RecordError, match=reason):
        decode(**fields)


scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
times = st.floats(-1e11, 1e11) | st.datetimes().map(lambda moment: moment.isoformat() + "+03:00")
events = ["failure", "repair", "retract", "acknowledge", "announce", "opening", "closing", "gap"]


@given(
    st.fixed_dictionaries(
        {"item": st.text(min_size=1, max_size=4), "event": st.sampled_from(events), "time": times},
        optional={
            **dict.fromkeys(("ref", "id", "kind", "detector", "source", "cause"), st.text(max_size=3)),
            "end": times,
            "cost": scalars,
            "labels": st.dictionaries(st.text(max_size=3), scalars, max_size=3),
        },
    )
)
def test_any_object_is_refused_or_survives_export_exactly(fields):
    try:
        record = decode_record(json.dumps(fields).encode(), None)
    except RecordError:
        return
    assert decode_record(encode_record(record), None) == record
