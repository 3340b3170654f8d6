"""Staff's word that a doubt needs no action."""

from typing import NamedTuple

from radiowatch.model.records import Acknowledgement, Record, Scope

_DISMISSED, _REOPENED = "doubt", "reopened"


class Dismissal(NamedTuple):
    """It is stored as an acknowledgement, whose `kind` holds the doubt's id."""

    scope: Scope
    name: str
    doubt_id: str
    time: int
    note: str = ""
    by: str | None = None
    is_taken_back: bool = False

    @staticmethod
    def of(record: Record) -> Dismissal | None:
        if not isinstance(record, Acknowledgement):
            return None
        word, colon, doubt_id = record.kind.partition(":")
        if not colon or word not in (_DISMISSED, _REOPENED):
            return None
        return Dismissal(
            record.scope, record.name, doubt_id, record.time, record.note, record.by, word == _REOPENED
        )

    def as_record(self) -> Acknowledgement:
        kind = f"{_REOPENED if self.is_taken_back else _DISMISSED}:{self.doubt_id}"
        return Acknowledgement(self.scope, self.name, kind, self.time, self.note, by=self.by)
