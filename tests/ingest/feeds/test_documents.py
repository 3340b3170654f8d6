import json
import random

import pytest

from radiowatch.ingest.feeds.documents import elements
from radiowatch.model import input_limits
from radiowatch.model.records import Event
from tests.ingest.feeds.messages import AT_TEN, EVENT, as_bytes, decode, outline, reason, records

LINE = as_bytes(EVENT)
FAILURE = Event("ILS-27", "failure", AT_TEN)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("indent", [None, 2])
def test_one_object_is_one_record_however_it_is_saved(encoding, indent):
    text = json.dumps(EVENT | {"item": "КРМ-27"}, indent=indent, ensure_ascii=False) + "\r\n"
    assert decode(text.encode(encoding)) == [("", Event("КРМ-27", "failure", AT_TEN), b"")]


@pytest.mark.parametrize("newline", [b"\n", b"\r\n", b"\r"])
def test_lines_keep_their_numbers_past_blank_lines(newline):
    body = b"\xef\xbb\xbf" + newline.join([b"", LINE, b" \t", b"\xef\xbb\xbf" + LINE, b""])
    assert decode(body) == [("line 2", FAILURE, b""), ("line 4", FAILURE, b"")]


@pytest.mark.parametrize(
    "bad", [b"[INFO] start", b"[", b'{"item": "cut', b"\xff\xfe", b"\0\0\0", b"[]", b"null", b"[" * 5000]
)
def test_a_bad_line_blocks_no_other_even_when_it_is_the_first(bad):
    parts = decode(b"\n".join([bad, LINE, bad, LINE]))
    assert [(where, text) for where, _, text in parts[::2]] == [("line 1", bad), ("line 3", bad)]
    assert parts[1::2] == [("line 2", FAILURE, b""), ("line 4", FAILURE, b"")]


@pytest.mark.parametrize("bad", [b"7", b'{"cost": NaN}', b"", b'{"item": "\xff"}', b"[" * 5000 + b"]" * 5000])
def test_a_bad_element_blocks_no_other(bad):
    body = b"[\n" + b",\n".join([bad, LINE]) + b"\n]"
    assert outline(body) == [("element 1", False), ("element 2", True)]
    assert decode(body)[0][2] == bad


def test_a_trailing_comma_is_named():
    assert "a comma too many" in str(decode(b"[" + LINE + b",]")[1][1])


def test_arrays_are_cut_where_a_json_parser_cuts_them():
    rng = random.Random(5)

    def value(depth):
        text = "".join(rng.choices('\\"[]{},я', k=rng.randrange(5)))
        if depth == 0 or rng.random() < 0.4:
            return text
        return rng.choice([[value(depth - 1), value(depth - 1)], {text: value(depth - 1)}])

    for _ in range(1000):
        array = [value(3) for _ in range(rng.randrange(5))]
        assert [json.loads(text) for _, text in elements(as_bytes(array), "element")] == array


def test_an_empty_array_is_nothing_and_an_empty_message_is_refused():
    assert decode(b" [ ]\n") == []
    assert reason(b" \n") == "the message is empty"


def test_a_broken_pretty_printed_object_is_one_refusal():
    assert "not valid JSON" in reason(json.dumps(EVENT, indent=2).encode()[:-1])


@pytest.mark.parametrize(
    ("body", "limit"),
    [
        (lambda: b" " * input_limits.MESSAGE_BYTES + LINE, input_limits.MESSAGE_BYTES),
        (lambda: b"[" + b"0," * input_limits.RECORDS_PER_MESSAGE + b"0]", input_limits.RECORDS_PER_MESSAGE),
        (lambda: b"{}\n" * (input_limits.RECORDS_PER_MESSAGE + 1), input_limits.RECORDS_PER_MESSAGE),
        (lambda: EVENT | {"note": "x" * input_limits.RECORD_BYTES}, input_limits.RECORD_BYTES),
        (lambda: b'{"a":' * 40 + b"1" + b"}" * 40, input_limits.NESTING),
    ],
)
def test_input_past_a_limit_is_one_refusal_that_names_the_limit(body, limit):
    [(_, error, text)] = decode(body())
    assert f"limit of {limit} " in str(error)
    assert len(text) <= input_limits.RECORD_BYTES


@pytest.mark.parametrize("join", [b"\n".join, lambda lines: b"[" + b",".join(lines) + b"]"])
def test_a_message_at_the_limit_of_records_is_read(join, monkeypatch):
    monkeypatch.setattr(input_limits, "RECORDS_PER_MESSAGE", 3)
    assert records(join([LINE] * 3)) == [FAILURE] * 3
    assert "limit of 3 records" in reason(join([LINE] * 4))
