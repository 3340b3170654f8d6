"""Zabbix's export of trigger events, from its export files or a connector.

A recovery names only its problem's id, so it becomes a `Closing`, which the journal joins to the
`Opening` of each item.
"""

from typing import Annotated

import msgspec

from radiowatch.config.feeds import ZabbixFeed
from radiowatch.ingest.feeds.documents import parse_record
from radiowatch.ingest.feeds.parts import Attributes, Part, accepted
from radiowatch.model import input_limits
from radiowatch.model.errors import RecordError, quoted
from radiowatch.model.records import Closing, Event, Opening
from radiowatch.model.times import unix_instant
from radiowatch.model.validation import check_instant, checked, clean_name

_RECOVERY, _PROBLEM = (0, "0"), (1, "1")


class _Host(msgspec.Struct):
    host: str
    name: str = ""


class _Tag(msgspec.Struct):
    tag: str
    value: str = ""


class _Export(msgspec.Struct):
    clock: int
    ns: Annotated[int, msgspec.Meta(ge=0, lt=1_000_000_000)] = 0
    value: object = None
    eventid: int | None = None
    p_eventid: int | None = None
    itemid: int | None = None
    name: str = ""
    severity: int | None = None
    hosts: list[_Host | str] | None = None
    tags: list[_Tag] | None = None


def read_export(feed: ZabbixFeed, text: bytes, _: Attributes) -> list[Part]:
    export = parse_record(text, _Export, "a Zabbix event")
    if export.itemid is not None:
        raise RecordError("this is a Zabbix item value or trend; export only events to this feed")
    time = check_instant(unix_instant(export.clock) + unix_instant(export.ns, "ns"), "`clock`")
    if export.value in _RECOVERY:
        return accepted(Closing(_ref(feed, export.p_eventid, "`p_eventid`"), time))
    if export.value not in _PROBLEM:
        raise RecordError("`value` must be 1 for a problem or 0 for a recovery")
    ref = _ref(feed, export.eventid, "`eventid`")
    tags = sorted((tag.tag, tag.value) for tag in export.tags or ())
    if not _is_outage(feed, export.severity, tags):
        return []
    labels = {name: value for name, value in tags if name in feed.labels}
    cause = export.name[: input_limits.TEXT_LENGTH]  # Zabbix allows longer names
    failures = [
        checked(Event(item, "failure", time, ref=ref, labels=labels, cause=cause))
        for item in dict.fromkeys(_items(feed, export.hosts or [], tags))
    ]
    return accepted(*failures, *(Opening(ref, failure.time, failure.item) for failure in failures))


def _ref(feed: ZabbixFeed, event_id: int | None, field: str) -> str:
    if event_id is None:
        raise RecordError(f"{field} is missing")
    return clean_name(f"{feed.server}:{event_id}", f"{field} with the feed's `server`")


def _is_outage(feed: ZabbixFeed, severity: int | None, tags: list[tuple[str, str]]) -> bool:
    if severity is None and feed.min_severity:
        raise RecordError("`min_severity` is set, but this version of Zabbix exports no `severity`")
    return (severity or 0) >= feed.min_severity and all(wanted in tags for wanted in feed.only_tags.items())


def _items(feed: ZabbixFeed, hosts: list[_Host | str], tags: list[tuple[str, str]]) -> list[str]:
    if feed.item_tag is not None:
        if items := [value for name, value in tags if name == feed.item_tag]:
            return items
        raise RecordError(f"the problem has no tag {quoted(feed.item_tag)}, which `item_tag` names")
    if not hosts:
        raise RecordError("the problem has no `hosts`")
    visible = feed.host_name == "visible"
    return [host if isinstance(host, str) else (visible and host.name) or host.host for host in hosts]
