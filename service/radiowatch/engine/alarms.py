"""Alarms, and the book that follows the life of each kind on one subject."""

from hashlib import blake2b
from typing import Final, Literal, NamedTuple

from msgspec import Struct

from radiowatch.config.schema import Alarms
from radiowatch.model.records import Acknowledgement, Scope, subject_of
from radiowatch.model.times import micros
from radiowatch_stats.changepoint import GroupWatch, Raised, Recovered, Watch

RATE_UP: Final = "failure_rate_increase"
RATE_DOWN: Final = "failure_rate_decrease"
REPAIRS_LONGER: Final = "repair_time_increase"
REPAIR_OVERDUE: Final = "repair_overdue"
COST_HIGH: Final = "repair_cost_high"
LABOUR_HIGH: Final = "repair_labour_high"
MAINTENANCE_OVERDUE: Final = "maintenance_overdue"
CONTINUITY_LOW: Final = "continuity_low"
REDUNDANCY_LOST: Final = "redundancy_lost"
STREAM_GAP: Final = "stream_gap"

CHANGEPOINT_KINDS: Final = (RATE_UP, RATE_DOWN, REPAIRS_LONGER)

Ending = Literal["recovered", "superseded", "accepted", "decommissioned", "withdrawn"]
Status = Literal["active", "acknowledged", "historic"] | Ending


class Alarm(Struct, array_like=True, gc=False):
    scope: Scope
    name: str
    kind: str
    detector: str
    raised_at: int
    onset: int
    value: float | None = None
    """The statistic or figure that passed `threshold`."""
    threshold: float | None = None
    mean_before: float | None = None
    """Seconds between failures, or seconds of repair, before and after the onset."""
    mean_after: float | None = None
    last_evidence: int | None = None
    """None for a condition that is known to hold for as long as the alarm is open."""
    ended_at: int | None = None
    ending: Ending | None = None
    acknowledged_at: int | None = None
    note: str = ""
    announced: bool = False

    @property
    def id(self) -> str:
        """The same on every worker and after every restart."""
        identity = f"{subject_of(self.scope, self.name)}\n{self.kind}\n{self.raised_at}"
        return blake2b(identity.encode(), digest_size=10).hexdigest()

    def status(self, now: int, rules: Alarms) -> Status:
        if self.ending is not None:
            # Trouble that came and went between two scrapes must still be seen.
            held = self.ending == "recovered" and now < self.raised_at + micros(rules.hold)
            return "active" if held and self.acknowledged_at is None else self.ending
        if self.acknowledged_at is not None:
            return "acknowledged"
        long_past = self.last_evidence is not None and now - self.last_evidence > micros(rules.max_age)
        return "historic" if long_past and not self.announced else "active"


class Rederived(NamedTuple):
    """The subject is being derived afresh: its earlier alarms are void unless they follow again."""

    scope: Scope
    name: str


class Outbox(list[Alarm | Rederived]):
    """Alarms as they change, in order. A fleet has one, which every alarm book writes to."""


def drain(outbox: Outbox) -> tuple[set[str], list[Alarm]]:
    """Empty the outbox. Returns the subjects derived afresh, and the alarms that changed and still stand."""
    rederived: set[str] = set()
    alarms: dict[int, Alarm] = {}
    for entry in reversed(outbox):
        subject = subject_of(entry.scope, entry.name)
        if isinstance(entry, Rederived):
            rederived.add(subject)
        elif subject not in rederived:
            alarms[id(entry)] = entry
    outbox.clear()
    return rederived, sorted(
        alarms.values(), key=lambda a: (a.raised_at, subject_of(a.scope, a.name), a.kind)
    )


class AlarmBook:
    """Holds the latest alarm of each kind, and puts an alarm in the outbox whenever it changes."""

    __slots__ = ("_latest", "_name", "_outbox", "_scope")

    def __init__(self, scope: Scope, name: str, outbox: Outbox) -> None:
        self._scope, self._name, self._outbox = scope, name, outbox
        self._latest: dict[str, Alarm] = {}

    def is_open(self, kind: str) -> bool:
        return kind in self._latest and self._latest[kind].ending is None

    def open(
        self, kind: str, detector: str, at: int, onset: int, value: float | None, threshold: float | None
    ) -> Alarm:
        self.close(kind, at, "superseded")
        alarm = self._latest[kind] = Alarm(
            self._scope, self._name, kind, detector, at, onset, value, threshold
        )
        self._outbox.append(alarm)
        return alarm

    def close(self, kind: str, at: int, ending: Ending = "recovered") -> None:
        if self.is_open(kind):
            alarm = self._latest[kind]
            alarm.ended_at, alarm.ending = at, ending
            self._outbox.append(alarm)

    def close_all(self, at: int, ending: Ending) -> None:
        for kind in self._latest:
            self.close(kind, at, ending)

    def follow(self, kind: str, watch: Watch | GroupWatch, verdicts: tuple[Raised | Recovered, ...]) -> None:
        """Open or close the alarm of a changepoint watch."""
        for verdict in verdicts:
            if isinstance(verdict, Raised):
                alarm = self.open(
                    kind, watch.name, verdict.at, verdict.onset, verdict.statistic, verdict.threshold
                )
                alarm.mean_before, alarm.mean_after = verdict.mean_before, verdict.mean_after
                alarm.last_evidence = verdict.at
            else:
                self.close(kind, verdict.at)

    def resume(self, kind: str, watch: Watch | GroupWatch, at: int) -> None:
        """Back in service: an alarm that decommission ended is raised again unless its watch recovered."""
        if watch.alarmed and not self.is_open(kind):
            old = self._latest[kind]
            alarm = self.open(kind, old.detector, at, old.onset, old.value, old.threshold)
            alarm.mean_before, alarm.mean_after, alarm.last_evidence = old.mean_before, old.mean_after, at

    def renew(self, kind: str, at: int) -> None:
        """Note that the open alarm of this kind, if there is one, rests on evidence as recent as `at`."""
        if self.is_open(kind):
            self._latest[kind].last_evidence = at
            self._outbox.append(self._latest[kind])

    def acknowledge(self, acknowledgement: Acknowledgement, watch: Watch | GroupWatch | None = None) -> None:
        """`watch` is the one behind this kind of alarm, if any: only it has a baseline to accept."""
        alarm = self._latest.get(acknowledgement.kind)
        if alarm is None:
            return
        alarm.acknowledged_at, alarm.note = acknowledgement.time, acknowledgement.note or alarm.note
        self._outbox.append(alarm)
        if acknowledgement.accept_baseline and watch is not None and alarm.ending is None:
            watch.accept()
            self.close(alarm.kind, acknowledgement.time, "accepted")
