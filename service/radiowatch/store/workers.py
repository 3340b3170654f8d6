"""The daemons that share a store, and which of them exports each item's series."""

from enum import IntEnum
from typing import NamedTuple

from radiowatch.store.database import Database

LEASE_SECONDS = 10
"""A worker that the store has not heard from for this long counts as gone."""
ALIVE = f"seen_at > {{now}} - {LEASE_SECONDS}"


class Fitness(IntEnum):
    """How fit a worker is to export series. The values are stored."""

    RESTORING = 0
    BEHIND = 1
    CURRENT = 2


class Report(NamedTuple):
    """What a worker says of itself."""

    fitness: Fitness
    lag: int = 0
    """Messages that it has yet to store."""
    unheard: bool = False
    """It cannot hear some source."""


class Roster(NamedTuple):
    exporters: tuple[str, ...]
    """For each partition, its owner if no worker is fitter, and otherwise the first of the fittest."""
    reports: dict[str, Report]
    """Of the workers that are alive."""


def heartbeat(database: Database, worker: str, report: Report) -> None:
    database.change(
        """INSERT INTO workers (name, seen_at, fitness, lag, unheard) VALUES (?, {now}, ?, ?, ?)
        ON CONFLICT (name) DO UPDATE SET seen_at = excluded.seen_at, fitness = excluded.fitness,
        lag = excluded.lag, unheard = excluded.unheard""",
        worker, *map(int, report),
    )  # fmt: skip


def resign(database: Database, worker: str) -> None:
    """Also forgets the workers that died over a day ago."""
    database.change("DELETE FROM workers WHERE name = ? OR seen_at < {now} - 86400", worker)


def roster(database: Database, topic: str) -> Roster:
    rows = database.query(f"SELECT name, fitness, lag, unheard FROM workers WHERE {ALIVE}")
    reports = {name: Report(Fitness(fitness), lag, bool(unheard)) for name, fitness, lag, unheard in rows}
    best = max((report.fitness for report in reports.values()), default=None)
    fittest = [name for name, report in reports.items() if report.fitness is best]
    owners = dict(database.query("SELECT number, owner FROM partitions WHERE topic = ?", topic))
    stand_in, numbers = min(fittest, default=""), range(max(owners, default=0) + 1)
    return Roster(tuple(owners[n] if owners.get(n) in fittest else stand_in for n in numbers), reports)


def partitions_in_hand(database: Database) -> set[tuple[str, int]]:
    """Those that a living worker has claimed."""
    return set(
        database.query(f"SELECT topic, number FROM partitions JOIN workers ON owner = name AND {ALIVE}")
    )
