"""Logs of states, and others in which one word ends both faults and maintenance."""

from contextlib import suppress

from msgspec.structs import replace

from radiowatch.ingest.files.layout import Layout
from radiowatch.ingest.files.notices import Notices
from radiowatch.ingest.files.shape import Shape
from radiowatch.model.errors import RecordError
from radiowatch.model.records import STATUS_REF, Event


class BackInService:
    def __init__(self, layout: Layout, shape: Shape, notices: Notices) -> None:
        self._shape = shape
        self._jobs: set[tuple[str, str]] = set()
        if shape.repair_ends_maintenance:
            notices.say("a word for being back in service ends maintenance as well as a fault")
            if "ref" in layout.columns.roles:
                self._find_jobs(layout)

    def events(self, event: Event) -> list[Event]:
        """The event, marked if it may repeat, and then the end of maintenance that it implies."""
        shape = self._shape
        if event.end is not None:
            return [event]
        ends_maintenance = shape.repair_ends_maintenance and event.event == "repair"
        if event.ref:
            ends_maintenance &= (event.item, event.ref) in self._jobs
        elif shape.is_status_log or (shape.repair_ends_maintenance and event.event == "maintenance_start"):
            event = replace(event, ref=STATUS_REF)
        if ends_maintenance:
            return [event, Event(event.item, "maintenance_end", event.time, ref=event.ref or STATUS_REF)]
        return [event]

    def _find_jobs(self, layout: Layout) -> None:
        """Ahead of the rows, which may come newest first."""
        for row in layout.rows():
            with suppress(RecordError):
                if not row.problem and self._shape.meaning(layout.words(row)) == "maintenance_start":
                    self._jobs.add((layout.item(row), layout.cell(row, "ref")))
