"""Items that share a label, watched together on their pooled operating time.

The detector needs its members' transitions in time order, and they seldom arrive so. A large group therefore
keeps a *base* detector some way in the past, holds the transitions since, and shows a *live* copy that has
folded them. A late transition then costs only a new copy. One that is too late even for the base makes the
group start again, and every member's history must be loaded.
"""

from collections.abc import Callable, Sequence
from copy import deepcopy

from msgspec import Struct

from radiowatch.config.schema import Groups
from radiowatch.engine.accounting.states import LONG_AGO, NEVER, Transition
from radiowatch.engine.alarms.alarm import Alarm, AlarmNews, Subject
from radiowatch.engine.alarms.book import DetectorStatus
from radiowatch.engine.alarms.group_detector import Effects, GroupDetector
from radiowatch.engine.pace import ALL_AT_ONCE, Pace
from radiowatch.model.records import Acknowledgement

_LARGE = 16
# Transitions for each member: those that a large group keeps out of its base, and the most that any holds.
_KEPT, _MOST = 8, 128
_LEAST_PIECE = 1000


class GroupStatus(Struct, frozen=True, gc=False):
    name: str
    members: tuple[str, ...]
    detector: DetectorStatus | None
    """None for a group of one, which would only repeat its member's alarms."""


class Group:
    def __init__(self, name: str, settings: Groups) -> None:
        self.name, self._settings = name, settings
        self.members: dict[str, Effects] = {}
        """Each with its transitions that the base has yet to fold."""
        self.missing: set[str] = set()
        """The members whose histories must be loaded before the group can advance."""
        self.deadline = LONG_AGO
        """Until this instant there is no need to advance."""
        self._held = 0
        self._catching_up = self._was_interrupted = False
        self._acknowledgements: Sequence[Acknowledgement] = ()
        self._base: GroupDetector | None = None
        self._live: GroupDetector | None = None
        self._unseen_by_live = Effects()
        self._reported: GroupDetector | None = None  # the one whose alarms were last given out
        self._detector_status: DetectorStatus | None = None

    def admit(self, member: str) -> None:
        self.members.setdefault(member, Effects())
        self.deadline = LONG_AGO

    def expel(self, member: str) -> None:
        del self.members[member]
        self._start_again()

    def notice(self, member: str, transition: Transition) -> None:
        """Take a member's next transition."""
        self._reopen(transition.time)
        if member not in self.missing:
            self.members[member].append(transition)
            self._held += 1
            if self._live is not None:
                self._unseen_by_live.append(transition)

    def revise(self, member: str, since: int, transitions: Sequence[Transition]) -> None:
        """Take all of a member's transitions, of which those before `since` are as they were."""
        if since != NEVER:
            self._reopen(since)
            self._live = None
        if member in self.missing:
            self.missing.remove(member)
            since = LONG_AGO
        held = self.members[member]
        self._held -= len(held)
        held = self.members[member] = held.take_through(since - 1)
        for transition in transitions:
            if transition.time >= since:
                held.append(transition)
        self._held += len(held)

    def set_acknowledgements(self, acknowledgements: Sequence[Acknowledgement]) -> None:
        """All of the group's, in time order."""
        for acknowledgement in set(acknowledgements) - set(self._acknowledgements):
            self._reopen(acknowledgement.time)
        self._acknowledgements = acknowledgements

    def make_room(self, pace: Pace) -> None:
        """If too many transitions are held, fold the older half."""
        if self._held > _MOST * len(self.members) and not self.missing:
            self._fold_older(self._held // 2, NEVER, pace._replace(may_replay=ALL_AT_ONCE.may_replay))
            self._live = self._reported = None

    def catch_up(self, now: int, pace: Pace) -> bool:
        """Fold the older transitions into the base, a piece at a time. Returns whether that is done."""
        if self.missing:
            return False
        kept = _KEPT * len(self.members)
        if self._held > max(2 * kept, _LEAST_PIECE):
            self._catching_up = True
            # Or late events that keep coming would keep it from ever getting to the end.
            pace = pace._replace(may_replay=ALL_AT_ONCE.may_replay) if self._was_interrupted else pace
            if not self._fold_older(kept, now, pace):
                return False
        self._catching_up = self._was_interrupted = False
        return True

    def advance(self, now: int, pause: Callable[[], None]) -> AlarmNews:
        """It must have caught up, and each member must have been folded up to `now`."""
        if len(self.members) < 2:
            self._detector_status, self.deadline = None, NEVER
            return AlarmNews(Subject("group", self.name), [], afresh=True)
        if len(self.members) < _LARGE:
            detector, changed, waiting = self._base_detector(), self._fold_base(now, pause), self._held
        else:
            detector = self._live_detector()
            unseen = self._unseen_by_live = Effects.merged([self._unseen_by_live])
            changed = detector.fold(unseen.take_through(now), self._acknowledgements, now, pause)
            waiting = len(unseen)
        ahead_of_now = waiting or any(one.time > now for one in self._acknowledgements)
        self.deadline = now if ahead_of_now else detector.deadline()
        afresh, self._reported = detector is not self._reported, detector
        self._detector_status = DetectorStatus.of(detector.watch)
        return AlarmNews(
            Subject("group", self.name), [*detector.alarms.values()] if afresh else changed, afresh
        )

    def status(self) -> GroupStatus:
        return GroupStatus(self.name, tuple(self.members), self._detector_status)

    def _reopen(self, time: int) -> None:
        """Prepare for something new at `time`."""
        self.deadline = LONG_AGO
        if self._base is not None and time <= self._base.sealed:
            self._start_again()
        elif self._live is not None and time <= self._live.sealed:
            self._live = None

    def _start_again(self) -> None:
        self.members = {member: Effects() for member in self.members}
        self.missing, self._held, self.deadline = set(self.members), 0, LONG_AGO
        self._base = self._live = None
        self._was_interrupted = self._catching_up

    def _base_detector(self) -> GroupDetector:
        self._base = self._base or GroupDetector(self.name, self._settings)
        return self._base

    def _live_detector(self) -> GroupDetector:
        if self._live is None:
            self._live, self._unseen_by_live = (
                deepcopy(self._base_detector()),
                Effects.merged(self.members.values()),
            )
        return self._live

    def _fold_older(self, leaving: int, until: int, pace: Pace) -> bool:
        if self._reported is self._base:
            self._reported = None
        for cut in Effects.cuts(self.members.values(), max(_LEAST_PIECE, 2 * len(self.members)), leaving):
            if not pace.may_replay():
                return False
            self._fold_base(min(cut, until), pace.pause)
        return True

    def _fold_base(self, until: int, pause: Callable[[], None]) -> list[Alarm]:
        due = Effects.merged([held.take_through(until) for held in self.members.values()])
        self._held -= len(due)
        return self._base_detector().fold(due, self._acknowledgements, until, pause)
