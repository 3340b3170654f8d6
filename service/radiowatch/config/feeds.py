"""One entry of the configuration's `feeds`: how another system's messages become records."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from radiowatch.config.sections import KeyedError
from radiowatch.model.errors import quoted
from radiowatch.model.records import EventKind

Name = Annotated[str, Meta(min_length=1)]
Status = Literal["up", "down", "maintenance", "ignore"]

# A status is repeated, so it has no identity or end, and a cost on it would be booked each time.
_NOT_WITH_STATUS = ("events", "end", "ref", "id", "revision", "cost", "labour_hours")


class AlertmanagerFeed(Struct, frozen=True, kw_only=True):
    """Alertmanager's webhook. `labels` names the alert labels that describe the item."""

    item_label: Name = "item"
    labels: tuple[Name, ...] = ()


class ZabbixFeed(Struct, frozen=True, kw_only=True):
    """Zabbix's export of problems and recoveries. `server` keeps two servers' event ids apart."""

    server: Name = "zabbix"
    item_tag: Name | None = None
    host_name: Literal["technical", "visible"] = "technical"
    min_severity: Annotated[int, Meta(ge=0, le=5)] = 0
    only_tags: dict[Name, str] = {}
    labels: tuple[Name, ...] = ()


class JsonFeed(Struct, frozen=True, kw_only=True):
    """A site's own JSON. Each `Name` is a dotted path; `events` and `statuses` say what values mean."""

    item: Name
    time: Name
    time_unit: Literal["s", "ms", "us", "ns"] = "s"
    records: Name | None = None
    event: Name | None = None
    events: dict[str, Literal[EventKind, "ignore"]] = {}
    status: Name | None = None
    statuses: dict[str, Status] = {}
    end: Name | None = None
    ref: Name | None = None
    id: Name | None = None
    revision: Name | None = None
    cause: Name | None = None
    cost: Name | None = None
    labour_hours: Name | None = None
    ticket: Name | None = None
    labels: dict[Name, Name] = {}

    def __post_init__(self) -> None:
        if (self.event is None) == (self.status is None):
            raise ValueError("give either `event`, the path of what happened, or `status`, that of the state")
        chosen = "event" if self.event else "status"
        for key in ("statuses",) if self.event else _NOT_WITH_STATUS:
            if getattr(self, key):
                raise KeyedError(key, f"does not go with `{chosen}`")
        meanings: dict[str, str] = {}
        for value, meaning in (*self.events.items(), *self.statuses.items()):
            if meanings.setdefault(folded(value), meaning) != meaning:
                raise ValueError(f"the value {quoted(value)} has two meanings; letter case does not count")


def folded(value: str) -> str:
    """The form in which event names and status values are compared."""
    return value.strip().casefold()


class Feed(Struct, frozen=True, kw_only=True):
    """Exactly one field is set."""

    alertmanager: AlertmanagerFeed | None = None
    zabbix: ZabbixFeed | None = None
    json: JsonFeed | None = None

    def __post_init__(self) -> None:
        if sum(form is not None for form in (self.alertmanager, self.zabbix, self.json)) != 1:
            raise ValueError(
                "give one of `alertmanager`, `zabbix` and `json`; for its defaults, `zabbix: {}`"
            )


BUILT_IN_FEEDS = {
    "alertmanager": Feed(alertmanager=AlertmanagerFeed()),
    "zabbix": Feed(zabbix=ZabbixFeed()),
}
