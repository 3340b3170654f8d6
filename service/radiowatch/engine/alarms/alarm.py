"""One alarm, and the status that it has at any time."""

from hashlib import blake2b
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from radiowatch.config.schema import Alarms
from radiowatch.engine.accounting.states import NEVER
from radiowatch.engine.accounting.windows import Window
from radiowatch.engine.alarms.kinds import Kind
from radiowatch.model.records import Acknowledgement, Scope, subject_of
from radiowatch.model.times import micros

Ending = Literal["recovered", "superseded", "accepted", "decommissioned", "withdrawn"]
Status = Literal["active", "acknowledged", "historic"] | Ending


class SubjectId(NamedTuple):
    """An item, a group, a facility or a source."""

    scope: Scope
    name: str

    @property
    def key(self) -> str:
        """The journal files its records under this."""
        return subject_of(self.scope, self.name)


class PeerSet(NamedTuple):
    """Like items, named as in `model=VOR-432`. No record names it: its alarms are its members'."""

    name: str
    scope: Literal["peers"] = "peers"

    @property
    def key(self) -> str:
        return subject_of(self.scope, self.name)


Origin = SubjectId | PeerSet
"""What has detectors of its own, and is derived as a whole."""


class AmongPeers(Struct, frozen=True, array_like=True, gc=False):
    """The item against its peers, from the onset to the alarm."""

    name: str
    """Of the set of peers."""
    count: int
    failures: int
    expected_failures: float
    seconds: float
    """Of operation."""


class Note(NamedTuple):
    at: int
    by: str | None
    text: str


class Alarm(Struct, frozen=True, array_like=True, gc=False):
    scope: Scope
    name: str
    kind: Kind
    detector: str
    raised_at: int
    onset: int
    value: int | float | None = None
    """The statistic or figure that passed `threshold`."""
    threshold: int | float | None = None
    mean_before: float | None = None
    """Seconds between failures, or seconds of repair, before and after the onset."""
    mean_after: float | None = None
    last_evidence: int | None = None
    """None for a condition that is known to hold for as long as the alarm is open."""
    window: Window | None = None
    """Where failures or drops were counted. Evidence that has left it is long past."""
    peers: AmongPeers | None = None
    ended_at: int | None = None
    ending: Ending | None = None
    acknowledged_at: int | None = None
    notes: tuple[Note, ...] = ()
    acknowledged_by: str | None = None
    announced: bool = False
    """The journal records that it was active."""
    unit: str = ""
    """Of a parameter's `value` and `threshold`."""

    @property
    def subject(self) -> SubjectId:
        return SubjectId(self.scope, self.name)

    @property
    def origin(self) -> Origin:
        return self.subject if self.peers is None else PeerSet(self.peers.name)

    @property
    def id(self) -> str:
        """The same on every worker and after every restart."""
        identity = f"{self.subject.key}\n{self.kind.key}\n{self.raised_at}"
        return blake2b(identity.encode(), digest_size=10).hexdigest()

    @property
    def note(self) -> str:
        return self.notes[-1].text if self.notes else ""

    def acknowledged(self, one: Acknowledgement) -> Alarm:
        notes = (*self.notes, Note(one.time, one.by, one.note)) if one.note else self.notes
        return replace(self, acknowledged_at=one.time, acknowledged_by=one.by, notes=notes)

    def status(self, now: int, rules: Alarms) -> Status:
        if self.ending is not None:
            # Trouble that came and went between two scrapes must still be seen.
            held = self.ending == "recovered" and self.kind.held and now < self.raised_at + micros(rules.hold)
            return "active" if held and self.acknowledged_at is None else self.ending
        if self.acknowledged_at is not None:
            return "acknowledged"
        max_age = micros(rules.max_age)
        if self.window is not None and self.window.length is not None:
            max_age = min(max_age, self.window.length)
        long_past = self.last_evidence is not None and now - self.last_evidence > max_age
        return "historic" if long_past and not self.announced else "active"


class AlarmNews(NamedTuple):
    """The alarms that one origin's detectors raised or changed, oldest change first."""

    origin: Origin
    alarms: list[Alarm]
    void_after: int = NEVER
    """The origin was rebuilt from this instant. The alarms that it had raised after it are void."""
