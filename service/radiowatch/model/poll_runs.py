"""Polls that all said the same thing, kept as one record."""

from typing import NamedTuple

from radiowatch.model.records import STATUS_REF, Event, Record


class PollRun(NamedTuple):
    """An item was polled all through the time from `first` to `last`.

    It is stored as a `heartbeat` with an `end`, whose `ref` names the status.
    """

    item: str
    first: int
    last: int
    status: tuple[str, ...] = ()
    """The kinds of event that each poll was made of, sorted. Mere heartbeats have none."""

    @staticmethod
    def of(record: Record) -> PollRun | None:
        if not isinstance(record, Event) or record.end is None or record.event != "heartbeat":
            return None
        ref = record.ref or ""
        status = ref.split(":")[2:] if ref.startswith(f"{STATUS_REF}:") else []
        return PollRun(record.item, record.time, record.end, tuple(status))

    def as_event(self) -> Event:
        ref = ":".join([STATUS_REF, *self.status]) if self.status else None
        return Event(self.item, "heartbeat", self.first, self.last, ref)


def last_heard_in(record: Record) -> int:
    """The record's time or, for a run, that of its last poll."""
    return record.time if (run := PollRun.of(record)) is None else run.last
