"""Takes the data and attributes out of a CloudEvent, in binary or structured mode, on Kafka or HTTP."""

import base64
import re
from collections.abc import Sequence
from urllib.parse import unquote_to_bytes

import msgspec

from radiowatch.ingest.feeds.documents import parse_record, parse_wrapper
from radiowatch.ingest.feeds.parts import Attributes
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.wire import label_text

Headers = Sequence[tuple[str, bytes | None]]

VERSION_HEADERS = frozenset({"ce_specversion", "ce-specversion"})
VERSION_KEY = b'"specversion"'

_NO_DATA = b"{}"
_NULL = msgspec.Raw(b"null")


def is_structured(headers: Headers) -> bool:
    """Whether the headers announce envelopes. Raises RecordError for envelopes that are not JSON."""
    media_type = _media_type(headers)
    if not media_type.startswith("application/cloudevents"):
        return False
    if not media_type.endswith("+json"):
        raise RecordError(f"only the JSON format of CloudEvents is read, not {quoted(media_type)}")
    return True


def from_headers(body: bytes, headers: Headers) -> tuple[bytes, Attributes] | None:
    """The data and attributes in binary mode, or None if the headers are not those of a CloudEvent."""
    if not any(name in VERSION_HEADERS for name, _ in headers):
        return None
    attributes = {}
    for name, value in headers:
        if value is not None and name.startswith(("ce_", "ce-")):
            attributes[name[3:]] = _text(_from_http(value) if name.startswith("ce-") else value, name)
    return body if body.strip() else _NO_DATA, _complete(attributes)


def from_envelope(text: bytes, announced: bool) -> tuple[bytes, Attributes] | None:
    """The data and attributes in structured mode, or None if `text` is no envelope and none is announced."""
    if not (announced or VERSION_KEY in text):
        return None
    members = parse_wrapper(text, dict[str, msgspec.Raw], "a CloudEvent")
    if not (announced or "specversion" in members):
        return None
    data, encoded = bytes(members.pop("data", _NULL)), bytes(members.pop("data_base64", _NULL))
    values = parse_record(msgspec.json.encode(members), dict[str, object], "a CloudEvent")
    attributes = {name: label_text(value) for name, value in values.items() if isinstance(value, str | int)}
    if encoded != b"null":
        data = _from_base64(parse_wrapper(encoded, str, "Base64 in `data_base64`"))
    return _NO_DATA if data in (b"null", b"") else data, _complete(attributes)


def _media_type(headers: Headers) -> str:
    value = next((value for name, value in headers if name.lower() == "content-type" and value), b"")
    return value.partition(b";")[0].strip().lower().decode("ascii", "replace")


def _from_http(value: bytes) -> bytes:
    """The HTTP binding may quote a value and percent-encodes it. The Kafka binding does neither."""
    if in_quotes := re.fullmatch(rb'"(.*)"', value):
        value = re.sub(rb"\\(.)", rb"\1", in_quotes[1])
    return unquote_to_bytes(value)


def _text(value: bytes, header: str) -> str:
    try:
        return value.decode()
    except UnicodeDecodeError:
        raise RecordError(f"the header {quoted(header)} is not UTF-8 text") from None


def _from_base64(text: str) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise RecordError("the CloudEvent's `data_base64` is not Base64") from None


def _complete(attributes: Attributes) -> Attributes:
    for name in ("specversion", "id", "source", "type"):
        if not attributes.get(name):
            raise RecordError(f"the CloudEvent lacks the attribute `{name}`")
    if attributes["specversion"].partition(".")[0] != "1":
        raise RecordError(f"only version 1 of CloudEvents is read, not {quoted(attributes['specversion'])}")
    return attributes
