"""The one way from a source into the journal."""

import logging
from collections import Counter
from threading import Lock

from radiowatch.config.schema import Config
from radiowatch.ingest.source import Source
from radiowatch.model.times import wall_clock
from radiowatch.store.journal import Admission, Batch, Journal, Outcome

log = logging.getLogger(__name__)
log.addHandler(logging.NullHandler())  # a command has no log, and lists the refusals itself


class Intake:
    """Every method returns only once the result is durable, or raises StoreUnavailableError."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.counts: Counter[tuple[str, str]] = Counter()
        """Records since the start, by source and outcome."""
        self._counting = Lock()

    def take(self, source: Source, journal: Journal) -> bool:
        """The commit order: fetch; store records, refusals and cursor as one; acknowledge; fetch again.

        Returns whether any record or refusal was new to the store.
        """
        stored = False
        for batch in source.batches():
            outcome = self.store(journal, source.name, batch)
            source.acknowledge(outcome)
            stored = stored or bool(outcome.accepted or outcome.refusals)
        return stored

    def store(self, journal: Journal, source: str, batch: Batch) -> Outcome:
        outcome = journal.append(batch, Admission.by(self.config, wall_clock()))
        with self._counting:
            self.counts[source, "accepted"] += outcome.accepted
            self.counts[source, "duplicate"] += outcome.duplicates
            self.counts[source, "refused"] += len(outcome.refusals)
        if outcome.refusals:
            where, reason, _ = outcome.refusals[0]
            log.warning(
                "refused records", extra={"count": len(outcome.refusals), "where": where, "reason": reason}
            )
        return outcome
