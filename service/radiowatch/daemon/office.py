"""What people write into the store, and look up in it: entries, imports, and who changed what."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from threading import Lock

from radiowatch.daemon.monitor import Monitor
from radiowatch.ingest.imports.importer import Importer
from radiowatch.ingest.imports.offers import Offer, Report
from radiowatch.ingest.intake import Intake
from radiowatch.model.deliveries import HTTP, Sender
from radiowatch.model.errors import RecordError
from radiowatch.model.records import Acknowledgement, Import, Mark, Record, Refusal, Undo
from radiowatch.model.times import wall_clock
from radiowatch.model.wire import encode_record
from radiowatch.store.deliveries import Delivered
from radiowatch.store.imports import ImportLedger
from radiowatch.store.journal import Admission, Batch, Journal, Outcome, from_the_future
from radiowatch.store.restoring import restore_export


class Office:
    """Every method may raise NotReadyError. A write returns once it is durable."""

    def __init__(
        self,
        new_journal: Callable[[], Journal],
        using_store: Callable[[], AbstractContextManager[None]],
        intake: Intake,
        monitor: Monitor,
    ) -> None:
        self._journal, self._for_imports = new_journal(), new_journal()
        self._using_store, self._intake, self._monitor = using_store, intake, monitor
        self._importing = Lock()

    @contextmanager
    def reading(self) -> Iterator[Journal]:
        with self._using_store():
            yield self._journal

    def history_of(self, subjects: Iterable[str]) -> list[Delivered]:
        """All their records, whether or not they stand."""
        with self.reading() as journal:
            return [one for subject in subjects for one in journal.deliveries.of_subject(subject)]

    def acknowledge(self, records: Sequence[Acknowledgement | Mark], sender: Sender) -> None:
        with self._using_store():
            batch = Batch(records, lambda _: "an acknowledgement", sender=sender)
            self._intake.store(self._journal, HTTP, batch)

    def enter(self, records: Sequence[Record], sender: Sender, check: Callable[[], None]) -> None:
        """All or none. `check` runs with the store locked, and may raise to stop it. Raises RecordError."""
        for reason in from_the_future(records, self._admission()).values():
            raise RecordError(reason)
        batch = Batch(records, lambda _: "the logbook", (), lambda _: check(), sender)
        with self._using_store():
            outcome = self._intake.store(self._journal, HTTP, batch)
        for refusal in outcome.refusals:
            raise RecordError(refusal.reason)

    def imports(self) -> list[tuple[Import, Undo | None]]:
        """The newest first."""
        with self.reading() as journal:
            return ImportLedger(journal).entries()[::-1]

    def preview(self, offers: Sequence[Offer]) -> list[Report]:
        with self._importer() as importer:
            return importer.preview(offers)

    def store(self, offers: Sequence[Offer], by: str | None) -> list[Report]:
        with self._importer() as importer:
            reports = importer.store(offers, by)
        for offer, report in zip(offers, reports, strict=True):
            refusals = [*offer.refusals, *report.refusals]
            self._intake.count(HTTP, Outcome(report.accepted, report.duplicates, refusals))
        self._monitor.await_write(0)
        return reports

    def undo(self, import_id: str, by: str | None) -> tuple[Import, Undo]:
        """Raises NoSuchImportError."""
        with self._importer() as importer:
            undone = importer.undo(import_id, by)
        self._monitor.await_write(0)
        return undone

    def restore(self, lines: Sequence[Delivered]) -> Outcome:
        """The place of a refusal is its element, counted from 1."""
        with self._importing, self._using_store():
            accepted, reasons = restore_export(self._for_imports, lines, self._admission())
        refusals = [
            Refusal(f"element {index + 1}", reason, encode_record(lines[index].record).decode())
            for index, reason in sorted(reasons.items())
        ]
        self._intake.count(HTTP, outcome := Outcome(accepted, len(lines) - accepted - len(reasons), refusals))
        self._monitor.await_write(accepted)
        return outcome

    @contextmanager
    def _importer(self) -> Iterator[Importer]:
        with self._importing, self._using_store():
            yield Importer(self._for_imports, self._intake.gate.config)

    def _admission(self) -> Admission:
        return Admission.by(self._intake.gate.config, wall_clock())
