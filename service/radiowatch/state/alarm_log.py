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
from radiowatch.engine.alarms.alarm import Alarm, AlarmNews, Origin, SubjectId
from radiowatch.engine.alarms.kinds import Kind, kind_named
from radiowatch.model.records import Acknowledgement, Announcement
from radiowatch.store.database import StoreUnavailableError
from radiowatch.store.sqlite import Sqlite


class _Entry(NamedTuple):
    alarm: Alarm
    derived: int
    announcement: Alarm | None


class AlarmPage(NamedTuple):
    alarms: list[Alarm]
    total: int


_encode = msgspec.json.Encoder(enc_hook=attrgetter("key")).encode
_entries_in = msgspec.json.Decoder(_Entry, dec_hook=lambda _, name: kind_named(name)).decode_lines
_acknowledgements_in = msgspec.json.Decoder(Acknowledgement).decode_lines
_NAME_OF_KIND = "substr(kind, 1, instr(kind || ':', ':') - 1)"
"""Without any parameter."""
_AMONG = "IN (SELECT value FROM json_each(?))"


class AlarmLog:
    """An alarm that is no longer derived is forgotten, unless it was announced: then it is `withdrawn`.

    A withdrawn alarm is made from its announcement and the acknowledgements alone. So it is the same on a
    worker that once derived it and on one that never did.

    One thread writes, and any may read. Every method may raise StoreUnavailableError.
    """

    def __init__(self, dumped: str = "") -> None:
        self._database, self._lock = Sqlite(None), RLock()
        self._recent: Sequence[Alarm] = ()
        self._recent_since = NEVER
        self._database.change(
            """CREATE TABLE alarms (id TEXT PRIMARY KEY, subject TEXT, kind TEXT, raised_at INTEGER,
            open INTEGER, alarm TEXT, origin TEXT, derived INTEGER, announcement TEXT)"""
        )
        self._database.change(
            "CREATE TABLE acknowledgements (subject TEXT, kind TEXT, time INTEGER, body TEXT)"
        )
        self._database.change("CREATE INDEX acknowledged ON acknowledgements (subject, kind, time)")
        for index in ("subject", "origin", "raised_at, subject, kind", "derived, open", "derived, raised_at"):
            self._database.change(f"CREATE INDEX 'by {index}' ON alarms ({index})")
        self._database.change("CREATE INDEX void ON alarms (id) WHERE NOT derived AND announcement IS NULL")
        alarms, _, acknowledgements = dumped.partition("\n\n")
        entries = _entries_in(alarms)
        self._record([entry.alarm for entry in entries if entry.derived])
        self._announce([entry.announcement for entry in entries if entry.announcement])
        self.take_acknowledgements(_acknowledgements_in(acknowledgements))

    @property
    def lost(self) -> bool:
        """Any failure, such as a full disk, takes the whole log with it."""
        return not self._database.connected

    def dump(self) -> str:
        with self._using():
            [(acknowledgements,)] = self._database.query("SELECT {lines} FROM acknowledgements")
            return f"{self._lines('true', ())}\n\n{acknowledgements or ''}"

    def take(self, news: Sequence[AlarmNews]) -> None:
        void_after: dict[str, int] = {}
        alarms: dict[Origin, list[Alarm]] = {}
        for one in news:
            if one.void_after != NEVER:
                void_after[one.origin.key] = min(one.void_after, void_after.get(one.origin.key, NEVER))
            earlier = [alarm for alarm in alarms.get(one.origin, ()) if alarm.raised_at <= one.void_after]
            alarms[one.origin] = earlier + one.alarms
        if news:
            with self._changing():
                self._database.change(
                    """UPDATE alarms SET derived = 0 WHERE rowid IN (SELECT alarms.rowid
                    FROM json_each(?) CROSS JOIN alarms ON origin = key AND +raised_at > value)""",
                    _text(void_after),
                )
                self._record([alarm for of_origin in alarms.values() for alarm in of_origin])
                self._database.change("DELETE FROM alarms WHERE NOT derived AND announcement IS NULL")

    def take_announcements(self, announcements: Iterable[Announcement]) -> None:
        self._announce(
            [Alarm(a.scope, a.name, kind_named(a.kind), a.detector, a.time, a.onset) for a in announcements]
        )

    def take_acknowledgements(self, acknowledgements: Iterable[Acknowledgement]) -> None:
        rows = [(SubjectId(a.scope, a.name).key, a.kind, a.time, _text(a)) for a in acknowledgements]
        if rows:
            with self._using():
                sql = f"INSERT INTO acknowledgements SELECT {_columns(4)} FROM json_each(?)"
                self._database.change(sql, _text(rows))

    def mark_announced(self, alarms: Sequence[Alarm]) -> list[Alarm]:
        """Returns those that had not been."""
        if not alarms:
            return []
        by_id = {alarm.id: alarm for alarm in alarms}
        known = {
            alarm.id for alarm in self._select(f"id {_AMONG} AND announcement NOT NULL", _text([*by_id]))
        }
        new = [alarm for identity, alarm in by_id.items() if identity not in known]
        self._announce([Alarm(a.scope, a.name, a.kind, a.detector, a.raised_at, a.onset) for a in new])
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

    def raised_between(self, since: int, until: int) -> list[Alarm]:
        return self._select("raised_at >= ? AND raised_at <= ?", since, until)

    def derived_for(self, subjects: Iterable[SubjectId], kinds: Iterable[Kind]) -> list[Alarm]:
        wanted = _text([one.key for one in subjects]), _text([*kinds])
        return self._select(f"subject {_AMONG} AND kind {_AMONG} AND +derived", *wanted)

    def get(self, alarm_id: str) -> Alarm | None:
        return next(iter(self._select("id = ?", alarm_id)), None)

    def page(
        self,
        subject: SubjectId | None = None,
        kind: str | None = None,
        limit: int = sys.maxsize,
        offset: int = 0,
        newest_first: bool = False,
        withdrawn: bool = True,
    ) -> AlarmPage:
        """In time order, with the count of all that match."""
        given = {
            "subject": subject and subject.key,
            _NAME_OF_KIND if kind and ":" not in kind else "kind": kind,
            "+derived": None if withdrawn else 1,
        }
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
        renewed = "open = excluded.open, alarm = excluded.alarm, origin = excluded.origin, derived = 1"
        self._upsert(alarms, derived=True, on_conflict=renewed)

    def _announce(self, alarms: Sequence[Alarm]) -> None:
        """Two workers may announce one alarm with different onsets. The same one wins in any order."""
        least = "min(coalesce(announcement, excluded.announcement), excluded.announcement)"
        self._upsert(alarms, derived=False, on_conflict=f"announcement = {least}")

    def _upsert(self, alarms: Sequence[Alarm], derived: bool, on_conflict: str) -> None:
        if not alarms:
            return
        rows = [
            (a.id, a.subject.key, a.kind.key, a.raised_at, a.ending is None, _text(a), a.origin.key)
            for a in alarms
        ]
        last = "1, NULL" if derived else "0, json_extract(value, '$[5]')"
        sql = f"""INSERT INTO alarms SELECT {_columns(7)}, {last} FROM json_each(?) WHERE true
            ON CONFLICT (id) DO UPDATE SET {on_conflict}"""
        with self._changing():
            self._database.change(sql, _text(rows))

    def _lines(self, condition: str, parameters: Sequence[object], limit: int = -1, offset: int = 0) -> str:
        sql = f"""SELECT {{lines}} FROM (
            SELECT '[' || alarm || ',' || derived || ',' || coalesce(announcement, 'null') || ']' AS body
            FROM alarms WHERE {condition} ORDER BY raised_at, subject, kind LIMIT ? OFFSET ?)"""
        with self._using():
            [(lines,)] = self._database.query(sql, *parameters, limit, offset)
        return lines or ""

    def _select(self, condition: str, *parameters: object, limit: int = -1, offset: int = 0) -> list[Alarm]:
        return [
            self._withdrawn(announcement)
            if announcement and not derived
            else replace(alarm, announced=announcement is not None)
            for alarm, derived, announcement in _entries_in(self._lines(condition, parameters, limit, offset))
        ]

    def _withdrawn(self, alarm: Alarm) -> Alarm:
        """It has the acknowledgements that were made before the next of its kind was announced."""
        with self._using():
            [(lines,)] = self._database.query(
                """SELECT {lines} FROM acknowledgements WHERE subject = ?1 AND kind = ?2 AND time >= ?3
                AND NOT EXISTS (SELECT 1 FROM alarms WHERE subject = ?1 AND kind = ?2
                    AND announcement NOT NULL AND +raised_at > ?3 AND +raised_at <= time)""",
                alarm.subject.key, alarm.kind.key, alarm.raised_at,
            )  # fmt: skip
        for one in sorted(_acknowledgements_in(lines or ""), key=attrgetter("time", "note")):
            alarm = alarm.acknowledged(one)
        return replace(alarm, announced=True, ending="withdrawn")


def _columns(count: int) -> str:
    return ", ".join(f"json_extract(value, '$[{index}]')" for index in range(count))


def _text(value: object) -> str:
    return _encode(value).decode()
