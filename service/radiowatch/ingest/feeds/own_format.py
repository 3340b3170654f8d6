"""Radiowatch's own records, with the fields that a CloudEvent around them supplies."""

import hashlib
import re
from datetime import tzinfo
from typing import get_args

import msgspec

from radiowatch.ingest.feeds.documents import parse_record
from radiowatch.ingest.feeds.parts import Attributes, Part, accepted
from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import EventKind
from radiowatch.model.wire import decode_record


def read_own_format(zone: tzinfo | None, text: bytes, attributes: Attributes) -> list[Part]:
    return accepted(decode_record(_completed(text, attributes) if attributes else text, zone))


def _completed(text: bytes, attributes: Attributes) -> bytes:
    given = parse_record(text, dict[str, object], "an event in the CloudEvent's data")
    fields = {name: value for name, value in given.items() if value is not None}
    if "event" not in fields:
        fields["event"] = _kind_of(attributes["type"])
    fields.setdefault("item", attributes.get("subject"))
    fields.setdefault("time", attributes.get("time"))
    # A correction with its envelope's id would correct nothing, and no one would be told.
    if "id" in attributes and fields["event"] != "retract" and not fields.get("revision"):
        fields.setdefault("id", _identity(attributes["source"], attributes["id"]))
    return msgspec.json.encode(fields)


def _kind_of(event_type: str) -> str:
    """Only the last word counts: `failure.cleared` is no failure."""
    kind = re.sub(r"\.v\d+$", "", event_type.lower()).rpartition(".")[2].replace("-", "_")
    if kind not in get_args(EventKind):
        raise RecordError(
            f"the data has no `event`, and the CloudEvent's type {quoted(event_type)} "
            f"does not end in one of: {', '.join(get_args(EventKind))}"
        )
    return kind


def _identity(source: str, event_id: str) -> str:
    identity = f"{source} {event_id}"
    fits = len(identity) <= input_limits.NAME_LENGTH
    return identity if fits else hashlib.sha256(identity.encode()).hexdigest()
