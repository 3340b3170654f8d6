"""The parts of which incidents are made."""

from dataclasses import dataclass, field

from radiowatch.engine.accounting.states import NEVER
from radiowatch.engine.alarms.alarm import Alarm, SubjectId

FAILURE, WORK, SHARED = "failure", "maintenance", "shared"
"""What a strand is, unless it is an alarm. `shared` stands for the unknown cause of a station's faults."""


@dataclass(frozen=True, slots=True, order=True)
class Strand:
    """An alarm, or an outage for as long as it has one cause."""

    start: int
    subject: SubjectId
    what: str
    """For an alarm, the name of its kind."""
    end: int = field(compare=False)
    """NEVER while it goes on."""
    alarm: Alarm | None = field(default=None, compare=False)
    is_remainder: bool = field(default=False, compare=False)
    """The outage began earlier, and had another cause then."""

    @classmethod
    def of(cls, alarm: Alarm) -> Strand:
        """Nothing mends a gap in a source, so that is over once staff have seen it."""
        end = alarm.ended_at or (alarm.acknowledged_at if alarm.scope == "source" else None)
        return cls(alarm.raised_at, alarm.subject, alarm.kind.key, NEVER if end is None else end, alarm)

    @property
    def goes_on(self) -> bool:
        return self.end == NEVER

    def touches(self, first: int, last: int) -> bool:
        """Its last instant is the one before its end, unless it has no length."""
        return self.start <= last and (first < self.end or first <= self.start)
