"""One worker's index of every alarm derived so far. A cache, on disk so that memory stays bounded."""

from collections.abc import Iterable, Sequence

import msgspec

from radiowatch.engine.alarms import Alarm, Outbox, drain
from radiowatch.model.records import Announcement, subject_of
from radiowatch.store.sqlite import Sqlite

_alarms_in = msgspec.json.Decoder(tuple[Alarm, int, int]).decode_lines
_ROWS = """SELECT json_extract(value, '$[0]'), json_extract(value, '$[1]'), json_extract(value, '$[2]'),
    json_extract(value, '$[3]'), json_extract(value, '$[4]'), json_extract(value, '$[5]'), ?, ?
    FROM json_each(?) WHERE true"""


class AlarmLog:
    """An alarm that is no longer derived is forgotten, unless it was announced: then it is `withdrawn`."""

    def __init__(self, dumped: str = "") -> None:
        self._database = Sqlite(None)
        self._database.change(
            """CREATE TABLE alarms (id TEXT PRIMARY KEY, subject TEXT, kind TEXT, raised_at INTEGER,
            open INTEGER, alarm TEXT, derived INTEGER, announced INTEGER)"""
        )
        for index in ("subject", "raised_at, subject, kind", "open", "derived"):
            self._database.change(f"CREATE INDEX 'by {index}' ON alarms ({index})")
        entries = _alarms_in(dumped)
        self._record([alarm for alarm, derived, _ in entries if derived])
        self.mark_announced([alarm for alarm, _, announced in entries if announced])

    @property
    def lost(self) -> bool:
        """Any failure, such as a full disk, takes the whole log with it."""
        return not self._database.connected

    def dump(self) -> str:
        return self._lines("true", ())

    def take(self, outbox: Outbox) -> None:
        """Empty the fleet's outbox into the log."""
        if outbox:
            rederived, alarms = drain(outbox)
            sql = "UPDATE alarms SET derived = 0 WHERE subject IN (SELECT value FROM json_each(?))"
            self._database.change(sql, msgspec.json.encode(rederived).decode())
            self._record(alarms)
            self._database.change("DELETE FROM alarms WHERE derived = 0 AND NOT announced")

    def take_announcements(self, announcements: Iterable[Announcement]) -> None:
        self.mark_announced(
            [Alarm(a.scope, a.name, a.kind, a.detector, a.time, a.onset) for a in announcements]
        )

    def mark_announced(self, alarms: Sequence[Alarm]) -> None:
        self._upsert(alarms, derived=False, on_conflict="announced = 1")

    def open_or_recent(self, since: int) -> list[Alarm]:
        """Those that can be active: still open, or raised after `since`."""
        return self._select(
            "rowid IN (SELECT rowid FROM alarms WHERE open = 1 "
            "UNION ALL SELECT rowid FROM alarms WHERE raised_at > ?)",
            since,
        )

    def get(self, alarm_id: str) -> Alarm | None:
        return next(iter(self._select("id = ?", alarm_id)), None)

    def page(
        self, subject: str | None, kind: str | None, limit: int, offset: int, newest_first: bool = False
    ) -> tuple[list[Alarm], int]:
        """A page in time order, and the count of all that match."""
        wanted = {name: value for name, value in (("subject", subject), ("kind", kind)) if value is not None}
        condition = " AND ".join(f"{name} = ?" for name in wanted) or "true"
        [(total,)] = self._database.query(f"SELECT count(*) FROM alarms WHERE {condition}", *wanted.values())
        if newest_first:
            limit, offset = max(min(limit, total - offset), 0), max(total - offset - limit, 0)
        alarms = self._select(condition, *wanted.values(), limit=limit, offset=offset)
        return alarms[::-1] if newest_first else alarms, total

    def _record(self, alarms: Sequence[Alarm]) -> None:
        self._upsert(
            alarms, derived=True, on_conflict="open = excluded.open, alarm = excluded.alarm, derived = 1"
        )

    def _upsert(self, alarms: Sequence[Alarm], derived: bool, on_conflict: str) -> None:
        if not alarms:
            return
        rows = [
            (
                a.id,
                subject_of(a.scope, a.name),
                a.kind,
                a.raised_at,
                a.ending is None,
                msgspec.json.encode(a).decode(),
            )
            for a in alarms
        ]
        sql = f"INSERT INTO alarms {_ROWS} ON CONFLICT (id) DO UPDATE SET {on_conflict}"
        self._database.change(sql, derived, not derived, msgspec.json.encode(rows).decode())

    def _lines(self, condition: str, parameters: Sequence[object], limit: int = -1, offset: int = 0) -> str:
        sql = f"""SELECT {{lines}} FROM (
            SELECT '[' || alarm || ',' || derived || ',' || announced || ']' AS body
            FROM alarms WHERE {condition} ORDER BY raised_at, subject, kind LIMIT ? OFFSET ?)"""
        return self._database.query(sql, *parameters, limit, offset)[0][0] or ""

    def _select(self, condition: str, *parameters: object, limit: int = -1, offset: int = 0) -> list[Alarm]:
        alarms = []
        for alarm, derived, announced in _alarms_in(self._lines(condition, parameters, limit, offset)):
            alarm.announced = bool(announced)
            if not derived:
                alarm.ending = "withdrawn"
            alarms.append(alarm)
        return alarms
