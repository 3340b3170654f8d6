"""Puts what was read from files into a scratch journal, which judges it as a daemon's journal would."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from radiowatch.config.schema import Config
from radiowatch.engine.accounting.states import LONG_AGO
from radiowatch.ingest.files.events.rows import RowResult
from radiowatch.ingest.files.source import FileSource
from radiowatch.ingest.intake import Intake
from radiowatch.model.errors import RadiowatchError
from radiowatch.model.records import Received, Record, Refusal
from radiowatch.model.times import micros, rfc3339, wall_clock
from radiowatch.state.past import last_time, last_time_in
from radiowatch.store.journal import Journal, Outcome
from radiowatch.store.opening import scratch_journal

_LISTED = 200


class Loaded:
    def __init__(self, journal: Journal, outcome: Outcome, last_time: int) -> None:
        self.journal, self.outcome = journal, outcome
        self.last_time = last_time
        """The last time in the data."""
        self._refused = {refusal.where: refusal for refusal in outcome.refusals}

    def admits(self, where: str) -> bool:
        return where not in self._refused

    def judged(self, rows: Iterable[RowResult]) -> list[RowResult]:
        """The rows, with the journal's refusals beside the reader's."""
        refused = self._refused
        return [
            RowResult(row.where, refusal=refused[row.where]) if row.where in refused else row for row in rows
        ]


def load(
    entries: Iterable[Received | Refusal],
    config: Config,
    notify: Callable[[str], None],
    see_refusals: Callable[[Sequence[Refusal]], None],
) -> Loaded:
    """Raises RadiowatchError if there is nothing to work on, but only after `see_refusals`."""
    journal, now = scratch_journal(), wall_clock()
    ends = _Ends(now + micros(config.max_clock_skew), notify)
    source = FileSource(ends.noting(entries))
    Intake(config).take(source, journal)
    outcome = source.outcome
    see_refusals(outcome.refusals)
    latest = last_time(journal, now, config.item_names, ends.newest)
    if latest is None:
        raise RadiowatchError(
            "every row was refused" if outcome.refusals else "there are no events to work on"
        )
    if len(outcome.refusals) > max(outcome.accepted + outcome.duplicates, 1):
        raise RadiowatchError("most rows were refused, so there are no figures")
    return Loaded(journal, outcome, latest)


class _Ends:
    """Watches how far the records reach, as they pass. `future` is where the future begins."""

    def __init__(self, future: int, notify: Callable[[str], None]) -> None:
        self._future, self._notify = future, notify
        self.newest: Record | None = None

    def noting(self, entries: Iterable[Received | Refusal]) -> Iterator[Received | Refusal]:
        latest, noted = LONG_AGO, 0
        for entry in entries:
            if isinstance(entry, Received):
                record = entry.record
                if (end := last_time_in(record)) > latest:
                    self.newest, latest = record, end
                # Planned work may end in the future, but so does a mistyped year.
                if end > self._future >= record.time and (noted := noted + 1) <= _LISTED:
                    self._notify(
                        f"{entry.where}: the end {rfc3339(end)} is in the future; it is down until then"
                    )
            yield entry
