"""One worker's index of every alarm derived so far. A cache, on disk so that memory stays bounded."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import attrgetter
from threading import RLock
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from radiowatch.engine.accounting.states import NEVER
from radiowatch.engine.alarms.alarm import Alarm, AlarmNews, Subject
from radiowatch.engine.alarms.kinds import kind_named
from radiowatch.model.records import Announcement
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.sqlite import Sqlite


class _Entry(NamedTuple):
    alarm: Alarm
    derived: int
    announced: int


class AlarmPage(NamedTuple):
    alarms: list[Alarm]
    total: int


_encode = msgspec.json.Encoder(enc_hook=attrgetter("name")).encode
_entries_in = msgspec.json.Decoder(_Entry, dec_hook=lambda _, name: kind_named(name)).decode_lines
_ROWS = """SELECT json_extract(value, '$[0]'), json_extract(value, '$[1]'), json_extract(value, '$[2]'),
    json_extract(value, '$[3]'), json_extract(value, '$[4]'), json_extract(value, '$[5]'), ?, ?
    FROM json_each(?) WHERE true"""
_AMONG = "IN (SELECT value FROM json_each(?))"


class AlarmLog:
    """An alarm that is no longer derived is forgotten, unless it was announced: then it is `withdrawn`.

    One thread writes, and any may read. Every method may raise StoreUnavailableError.
    """

    def __init__(self, dumped: str = "") -> None:
        self._database, self._lock = Sqlite(None), RLock()
        self._recent: Sequence[Alarm] = ()
        self._recent_since = NEVER
        self._database.change(
            """CREATE TABLE alarms (id TEXT PRIMARY KEY, subject TEXT, kind TEXT, raised_at INTEGER,
            open INTEGER, alarm TEXT, derived INTEGER, announced INTEGER)"""
        )
        for index in ("subject", "raised_at, subject, kind", "derived, open", "derived, raised_at"):
            self._database.change(f"CREATE INDEX 'by {index}' ON alarms ({index})")
        self._database.change("CREATE INDEX void ON alarms (id) WHERE NOT derived AND NOT announced")
        entries = _entries_in(dumped)
        self._record([entry.alarm for entry in entries if entry.derived])
        self.mark_announced([entry.alarm for entry in entries if entry.announced])

    @property
    def lost(self) -> bool:
        """Any failure, such as a full disk, takes the whole log with it."""
        return not self._database.connected

    def dump(self) -> str:
        return self._lines("true", ())

    def take(self, news: Sequence[AlarmNews]) -> None:
        afresh: set[str] = set()
        alarms: dict[Subject, list[Alarm]] = {}
        for one in news:
            if one.afresh:
                afresh.add(one.subject.key)
                alarms.pop(one.subject, None)
            if one.alarms:
                alarms.setdefault(one.subject, []).extend(one.alarms)
        if afresh or alarms:
            with self._changing():
                self._database.change(f"UPDATE alarms SET derived = 0 WHERE subject {_AMONG}", _text(afresh))
                self._record([alarm for of_subject in alarms.values() for alarm in of_subject])
                self._database.change("DELETE FROM alarms WHERE NOT derived AND NOT announced")

    def take_announcements(self, announcements: Iterable[Announcement]) -> None:
        self.mark_announced(
            [Alarm(a.scope, a.name, kind_named(a.kind), a.detector, a.time, a.onset) for a in announcements]
        )

    def mark_announced(self, alarms: Sequence[Alarm]) -> list[Alarm]:
        """Returns those that had not been."""
        if not alarms:
            return []
        by_id = {alarm.id: alarm for alarm in alarms}
        known = {alarm.id for alarm in self._select(f"id {_AMONG} AND announced", _text([*by_id]))}
        new = [alarm for identity, alarm in by_id.items() if identity not in known]
        self._upsert(new, derived=False, on_conflict="announced = 1")
        return new

    def open_or_raised_after(self, since: int) -> Sequence[Alarm]:
        """In time order, perhaps with a few more, but none withdrawn. Read again only after a change."""
        if since < self._recent_since:
            self._recent = self._select(
                "rowid IN (SELECT rowid FROM alarms WHERE derived = 1 AND open = 1 "
                "UNION ALL SELECT rowid FROM alarms WHERE derived = 1 AND raised_at > ?)",
                since,
            )
            self._recent_since = since
        return self._recent

    def get(self, alarm_id: str) -> Alarm | None:
        return next(iter(self._select("id = ?", alarm_id)), None)

    def page(
        self,
        subject: Subject | None = None,
        kind: str | None = None,
        limit: int = sys.maxsize,
        offset: int = 0,
        newest_first: bool = False,
    ) -> AlarmPage:
        """In time order, with the count of all that match."""
        given = {"subject": subject and subject.key, "kind": kind}
        wanted = {name: value for name, value in given.items() if value is not None}
        condition = " AND ".join(f"{name} = ?" for name in wanted) or "true"
        with self._using():
            [(total,)] = self._database.query(
                f"SELECT count(*) FROM alarms WHERE {condition}", *wanted.values()
            )
            if newest_first:
                limit, offset = max(min(limit, total - offset), 0), max(total - offset - limit, 0)
            alarms = self._select(condition, *wanted.values(), limit=limit, offset=offset)
        return AlarmPage(alarms[::-1] if newest_first else alarms, total)

    @contextmanager
    def _using(self) -> Iterator[None]:
        with self._lock:
            if self.lost:
                raise StoreUnavailableError("the index of alarms was lost, and is being made again")
            yield

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._using():
            self._recent_since = NEVER
            yield

    def _record(self, alarms: Sequence[Alarm]) -> None:
        self._upsert(
            alarms, derived=True, on_conflict="open = excluded.open, alarm = excluded.alarm, derived = 1"
        )

    def _upsert(self, alarms: Sequence[Alarm], derived: bool, on_conflict: str) -> None:
        if not alarms:
            return
        rows = [(a.id, a.subject.key, a.kind.name, a.raised_at, a.ending is None, _text(a)) for a in alarms]
        sql = f"INSERT INTO alarms {_ROWS} ON CONFLICT (id) DO UPDATE SET {on_conflict}"
        with self._changing():
            self._database.change(sql, derived, not derived, _text(rows))

    def _lines(self, condition: str, parameters: Sequence[object], limit: int = -1, offset: int = 0) -> str:
        sql = f"""SELECT {{lines}} FROM (
            SELECT '[' || alarm || ',' || derived || ',' || announced || ']' AS body
            FROM alarms WHERE {condition} ORDER BY raised_at, subject, kind LIMIT ? OFFSET ?)"""
        with self._using():
            [(lines,)] = self._database.query(sql, *parameters, limit, offset)
        return lines or ""

    def _select(self, condition: str, *parameters: object, limit: int = -1, offset: int = 0) -> list[Alarm]:
        return [
            replace(alarm, announced=bool(announced), ending=alarm.ending if derived else "withdrawn")
            for alarm, derived, announced in _entries_in(self._lines(condition, parameters, limit, offset))
        ]


def _text(value: object) -> str:
    return _encode(value).decode()
