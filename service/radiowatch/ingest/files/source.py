"""What was read from files, as a source."""

from collections.abc import Iterable, Iterator
from itertools import islice

from radiowatch.ingest.source import Source
from radiowatch.model.records import Received, Refusal
from radiowatch.store.database import PAGE
from radiowatch.store.journal import Batch, Outcome


class FileSource(Source):
    name = "file"

    def __init__(self, entries: Iterable[Received | Refusal]) -> None:
        self._entries = iter(entries)
        self._page: list[Received | Refusal] = []
        self.outcome = Outcome(0, 0, [])
        """Of all that is stored so far, with the refusals in the order of the files."""

    def batches(self) -> Iterator[Batch]:
        while page := list(islice(self._entries, PAGE)):
            self._page = page
            received = [entry for entry in page if isinstance(entry, Received)]
            places = [entry.where for entry in received]
            refusals = [entry for entry in page if isinstance(entry, Refusal)]
            yield Batch([entry.record for entry in received], places.__getitem__, refusals)

    def acknowledge(self, outcome: Outcome) -> None:
        accepted, duplicates, refusals = self.outcome
        if outcome.refusals:
            order = {entry.where: index for index, entry in enumerate(self._page)}
            refusals += sorted(outcome.refusals, key=lambda refusal: order[refusal.where])
        self.outcome = Outcome(accepted + outcome.accepted, duplicates + outcome.duplicates, refusals)
