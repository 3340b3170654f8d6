"""Turns one message into records: limits, CloudEvents, framing, and then the feed's own reader."""

from collections.abc import Callable, Iterable
from datetime import tzinfo
from functools import partial
from itertools import islice

from radiowatch.config.feeds import Feed
from radiowatch.config.schema import Config
from radiowatch.ingest.feeds import cloudevents
from radiowatch.ingest.feeds.alertmanager import read_notification
from radiowatch.ingest.feeds.cloudevents import VERSION_HEADERS, VERSION_KEY, Headers
from radiowatch.ingest.feeds.documents import documents
from radiowatch.ingest.feeds.mapping import MappedReader
from radiowatch.ingest.feeds.own_format import read_own_format
from radiowatch.ingest.feeds.parts import Attributes, Part, Reader, check_count, read_each, refused
from radiowatch.ingest.feeds.zabbix import read_export
from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError
from radiowatch.model.wire import decode_record

Decoder = Callable[[bytes, Headers], list[Part]]
"""Takes a body and its headers (lower-cased for HTTP), and never raises.

Returns (place in the message, record, b"") for each record and (place, reason, text) for each refusal.
The list is empty if the message is sound but holds nothing that counts.
"""


def decoders_for(config: Config) -> dict[str | None, Decoder]:
    """By the feed's name. None is Radiowatch's own format."""
    feeds = [(None, None), *config.all_feeds.items()]
    return {name: decoder_for(feed, config.zone) for name, feed in feeds}


def decoder_for(feed: Feed | None, zone: tzinfo | None) -> Decoder:
    """None is Radiowatch's own format. `zone` applies to times that have no offset."""
    if feed and feed.alertmanager:
        return partial(_decode, partial(read_notification, feed.alertmanager, zone))
    if feed and feed.zabbix:
        return partial(_decode, partial(read_export, feed.zabbix))
    if feed and feed.json:
        return partial(_decode, MappedReader(feed.json, zone))
    return _own_decoder(zone)


def _own_decoder(zone: tzinfo | None) -> Decoder:
    """Tries each message as one plain record first, which nearly all are."""
    read = partial(read_own_format, zone)

    def decode(body: bytes, headers: Headers) -> list[Part]:
        for name, _ in headers:
            if name in VERSION_HEADERS:
                return _decode(read, body, headers)
        if body.find(VERSION_KEY) < 0:
            try:
                return [("", decode_record(body, zone), b"")]
            except RecordError:
                pass
        return _decode(read, body, headers)

    return decode


def _decode(read: Reader, body: bytes, headers: Headers) -> list[Part]:
    try:
        if len(body) > input_limits.MESSAGE_BYTES:
            raise RecordError(f"the message is larger than the limit of {input_limits.MESSAGE_BYTES} bytes")
        parts = list(islice(_read_message(read, body, headers), input_limits.RECORDS_PER_MESSAGE + 1))
        check_count(len(parts))
    except RecordError as error:
        return [refused("", error, body)]
    return parts


def _read_message(read: Reader, body: bytes, headers: Headers) -> Iterable[Part]:
    structured = cloudevents.is_structured(headers)
    if not structured and (event := cloudevents.from_headers(body, headers)):
        return _read_data(read, *event)
    return read_each(documents(body), partial(_read_document, read, structured))


def _read_document(read: Reader, structured: bool, text: bytes) -> Iterable[Part]:
    event = cloudevents.from_envelope(text, structured)
    return _read_data(read, *event) if event else read(text, {})


def _read_data(read: Reader, data: bytes, attributes: Attributes) -> Iterable[Part]:
    pieces = documents(data)
    if len(pieces) > 1:  # under one id, all records but the first would be refused as conflicts
        attributes = {name: value for name, value in attributes.items() if name != "id"}
    return read_each(pieces, lambda text: read(text, attributes))
