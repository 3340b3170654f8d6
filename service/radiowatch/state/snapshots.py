"""Saves the derived state in the store, for a quick start. A snapshot is only ever a cache."""

import hashlib
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import msgspec

from radiowatch.config.schema import Config
from radiowatch.engine.fleet import IS_COMPILED
from radiowatch.engine.scheduler import Scheduler
from radiowatch.state import packing
from radiowatch.state.pace import ALL_AT_ONCE, Pace
from radiowatch.store.database import Database

DERIVING_PACKAGES = (
    "radiowatch_stats",
    "radiowatch.model",
    "radiowatch.config",
    "radiowatch.engine",
    "radiowatch.state",
)
_NOT_DERIVED_FROM = {
    *("listen", "store", "store_password", "http", "kafka", "feeds", "profiles", "metrics"),
    *("queries", "traps", "max_items", "max_clock_skew", "alarms"),
}


class DamagedSnapshotError(Exception):
    pass


class Progress(NamedTuple):
    """How far a fleet has come."""

    seq: int
    last_key: str | None
    """The key of the record `seq`, which is another after a restore."""
    now: int


class Snapshot(NamedTuple):
    scheduler: Scheduler
    progress: Progress
    alarms: str
    """The alarm log, dumped."""


def derivation_key(config: Config) -> bytes:
    """Equal for two configurations, and two builds, only if they derive the same state from a journal."""
    settings = {
        name: value for name, value in msgspec.structs.asdict(config).items() if name not in _NOT_DERIVED_FROM
    }
    settings["causes"] = [*config.causes.items()]  # their order matters
    settings["repair_models"] = sorted(
        (str(path), repr(model)) for path, model in config.repair_models.items()
    )
    encoded = msgspec.json.encode(settings, enc_hook=str, order="deterministic")
    return hashlib.sha256(_code_digest() + encoded).digest()


def save(database: Database, key: bytes, snapshot: Snapshot, pace: Pace = ALL_AT_ONCE) -> None:
    pieces = list(pace.through(packing.pack(snapshot.scheduler, (tuple(snapshot.progress), snapshot.alarms))))
    header = key + _checksum(pieces)
    with database.writing():
        database.change("DELETE FROM snapshot")
        for part, data in enumerate((header, *pieces)):
            database.change("INSERT INTO snapshot VALUES (?, ?)", part, data)


def load(database: Database, key: bytes) -> Snapshot | None:
    """None if there is none for this configuration and build. Raises DamagedSnapshotError."""
    parts = [data for (data,) in database.query("SELECT data FROM snapshot ORDER BY part")]
    try:
        if not parts or not parts[0].startswith(key):
            return None
        if parts[0] != key + _checksum(parts[1:]):
            raise ValueError("its checksum is wrong")
        scheduler, (progress, alarms) = packing.unpack(iter(parts[1:]))
        return Snapshot(scheduler, Progress(*progress), alarms)
    except Exception as error:  # damaged data can fail in any way
        raise DamagedSnapshotError(str(error)) from None


def _checksum(pieces: Sequence[bytes]) -> bytes:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.digest()


@cache
def _code_digest() -> bytes:
    """An upgrade that leaves these packages alone keeps the snapshot."""
    libraries = f"{sys.version_info[:2]} {IS_COMPILED} {version('msgspec')} {version('tzdata')}".encode()
    folders = [Path(import_module(package).__path__[0]) for package in DERIVING_PACKAGES]
    return _checksum(
        [libraries, *(path.read_bytes() for one in folders for path in sorted(one.rglob("*.py")))]
    )
