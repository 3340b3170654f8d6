"""Whether the monitor can see an item, and the statuses that it keeps repeating."""

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.edges import (
    CONTACT,
    OBSERVATION,
    REPEATS,
    START,
    Edge,
    is_report,
    status_edges,
)
from radiowatch.engine.accounting.states import LONG_AGO, NEVER


@mypyc_attr(serializable=True, acyclic=True)
class Contact:
    def __init__(self, silent_after: int | None) -> None:
        self._silent_after = silent_after
        self.heard: int | None = None
        """When the item last reported. Within a run, it is the run's end. Exact only with `silent_after`."""
        self.lost_at: int | None = None
        self.said_lost = False
        """A `contact_lost` event said so, and not mere silence."""
        self._runs: tuple[Edge, ...] = ()  # those that go on, in the order in which they began
        self._only_repeats = False  # the last instant had nothing else

    @property
    def silent_at(self) -> int:
        """When contact is lost if nothing more is heard."""
        if self._silent_after is None or self.heard is None or self.lost_at is not None:
            return NEVER
        return self.heard + self._silent_after

    def take(self, time: int, together: list[Edge]) -> None:
        """Take the edges of the next instant. There are none if only the silence has run out."""
        is_idle = self._silent_after is None and self.lost_at is None and not self._runs
        if is_idle and not any(edge.topic is CONTACT for edge in together):
            return
        self._only_repeats = bool(together) and all(edge.role is REPEATS for edge in together)
        begun = sorted(
            (one for one in together if one.role is REPEATS and one.end >= time), key=lambda one: one.status
        )
        if begun or self._runs:
            self._runs = (*(run for run in self._runs if run.end >= time), *begun)
        running = max((run.end for run in self._runs), default=LONG_AGO)
        if running >= time or any(map(is_report, together)):
            self.heard, self.lost_at, self.said_lost = max(time, running), None, False
        elif self.heard is None and any(edge.topic is OBSERVATION for edge in together):
            self.heard = time
        if running <= time and any(edge.topic is CONTACT and edge.role is START for edge in together):
            self.lost_at, self.said_lost = time if self.lost_at is None else self.lost_at, True
        elif self.silent_at <= time:
            self.lost_at = time

    def still_said(self, time: int) -> list[Edge] | None:
        """The status that is being repeated around this instant. Of two, it is the one that began later."""
        status = None
        for run in self._runs:
            if run.status and run.time <= time < run.end:
                status = run.status
        return None if status is None else status_edges(time, status)

    def extend(self, run: Edge, at: int) -> bool:
        """Take a longer form of a run that goes on, if nothing rests on its old end. `at` is folded."""
        for index, known in enumerate(self._runs):
            if (known.time, known.status) == (run.time, run.status):
                if not (at < known.end or (at == known.end and self._only_repeats) or run.end <= known.end):
                    return False
                longer = Edge(known.time, CONTACT, REPEATS, end=max(run.end, known.end), status=run.status)
                self._runs = (*self._runs[:index], longer, *self._runs[index + 1 :])
                self.heard = max(longer.end, self.heard or LONG_AGO)
                return True
        return False
