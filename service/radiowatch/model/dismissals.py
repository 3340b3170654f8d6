"""Staff's word that a doubt needs no action."""

from typing import NamedTuple

from radiowatch.model.records import Acknowledgement, Record, Scope

_KIND_PREFIX = "doubt:"


class Dismissal(NamedTuple):
    """It is stored as an acknowledgement, whose `kind` holds the doubt's id."""

    scope: Scope
    name: str
    doubt_id: str
    time: int
    note: str = ""
    by: str | None = None

    @staticmethod
    def of(record: Record) -> "Dismissal | None":
        if not (isinstance(record, Acknowledgement) and record.kind.startswith(_KIND_PREFIX)):
            return None
        doubt_id = record.kind.removeprefix(_KIND_PREFIX)
        return Dismissal(record.scope, record.name, doubt_id, record.time, record.note, record.by)

    def as_record(self) -> Acknowledgement:
        kind = _KIND_PREFIX + self.doubt_id
        return Acknowledgement(self.scope, self.name, kind, self.time, self.note, by=self.by)
