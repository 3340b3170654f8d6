"""Several items that are watched together: a group, or a set of peers.

Its detector needs the members' transitions in time order, and they seldom arrive so. A large one therefore
keeps a *base* detector some way in the past, holds the transitions since, and shows a *live* copy that has
folded them. A late transition then costs only a new copy. One that is too late even for the base makes it
start again, and every member's history must be loaded.

That takes long, and a new alarm must not wait for it. So the old state goes on meanwhile as a *stand-in*. It
hears no more of a member whose past has changed, just as if those records were still on their way.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from typing import Final, Generic, TypeVar

from mypy_extensions import mypyc_attr

from radiowatch.engine.accounting.states import LONG_AGO, NEVER, Transition
from radiowatch.engine.alarms.alarm import Alarm, AlarmNews, Origin
from radiowatch.engine.alarms.effects import Effects, effect_of, time_of
from radiowatch.engine.alarms.shared_detector import SharedDetector
from radiowatch.engine.pace import ALL_AT_ONCE, Pace
from radiowatch.model.records import Acknowledgement

D = TypeVar("D", bound=SharedDetector)

_LARGE = 16
# Transitions for each member: those that a large one keeps out of its base, and the most that any holds.
_KEPT = 8
_MOST: Final = 128
_KEPT_IN_ALL: Final = 4000
_MOST_FOR_STAND_IN: Final = 4 * _KEPT_IN_ALL
_PIECE = 1000


@mypyc_attr(serializable=True)
class Composite(Generic[D]):
    def __init__(self, subject: Origin) -> None:
        self.subject = subject
        self.members: dict[str, None] = {}
        self.missing: set[str] = set()
        """The members whose histories must be loaded before it can advance."""
        self.deadline = LONG_AGO
        """Until this instant there is no need to advance."""
        self._held = Effects()  # those that the base has yet to fold
        self._catching_up = self._was_interrupted = False
        self._acknowledgements: Sequence[Acknowledgement] = ()
        self._base: D | None = None
        self._live: D | None = None
        self._unseen_by_live = Effects()
        self._reported: D | None = None  # the one whose alarms were last given out
        self._stand_in: Composite[D] | None = None
        self._unheard: set[str] = set()  # by the stand-in

    def admit(self, member: str) -> None:
        self.members[member] = None
        self.deadline = LONG_AGO

    def expel(self, member: str) -> None:
        del self.members[member]
        self._start_again()

    def notice(self, member: str, effect: int) -> None:
        """Take a member's next transition, as its `effect_of`."""
        self._reopen(time_of(effect))
        if self._stand_in is not None and (stand_in := self._stand_in_for(member, time_of(effect))):
            stand_in.notice(member, effect)
        if not (self.missing and member in self.missing):
            self._held.append(member, effect)
            if self._live is not None:
                self._unseen_by_live.append(member, effect)

    def revise(self, member: str, since: int, transitions: Sequence[Transition]) -> None:
        """Take all of a member's transitions, of which those before `since` are as they were."""
        if since != NEVER:
            self._reopen(since)
            self._live = None
            if stand_in := self._stand_in_for(member, since):
                stand_in.revise(member, since, transitions)
        if member in self.missing:
            self.missing.remove(member)
            since = LONG_AGO
        elif since != NEVER:
            self._held.drop(member, since)
        for transition in transitions:
            if transition.time >= since:
                self._held.append(member, effect_of(transition))

    def set_acknowledgements(self, acknowledgements: Sequence[Acknowledgement]) -> None:
        """All of them, in time order."""
        for acknowledgement in set(acknowledgements) - set(self._acknowledgements):
            self._reopen(acknowledgement.time)
        self._acknowledgements = acknowledgements

    def make_room(self, pace: Pace) -> None:
        """If too many transitions are held, fold the older half."""
        if len(self._held) > _MOST * len(self.members) and not self.missing:
            self._fold_older(len(self._held) // 2, NEVER, pace._replace(may_replay=ALL_AT_ONCE.may_replay))
            self._live = self._reported = None

    def catch_up(self, now: int, pace: Pace) -> bool:
        """Fold the older transitions into the base, a piece at a time. Returns whether that is done."""
        if self.missing:
            return False
        kept = min(_KEPT * len(self.members), _KEPT_IN_ALL)
        if len(self._held) > max(2 * kept, _PIECE):
            self._catching_up = True
            # Or late events that keep coming would keep it from ever getting to the end.
            pace = pace._replace(may_replay=ALL_AT_ONCE.may_replay) if self._was_interrupted else pace
            if not self._fold_older(kept, now, pace):
                return False
        self._catching_up = self._was_interrupted = False
        return True

    def advance(self, now: int, pause: Callable[[], None]) -> AlarmNews:
        """It must have caught up, and each member must have been folded up to `now`."""
        self._stand_in = None
        if len(self.members) < 2:
            self._show(None)
            self._reported, self.deadline = None, NEVER
            return AlarmNews(self.subject, [], afresh=True)
        if len(self.members) < _LARGE:
            detector, changed, later = self._base_detector(), self._fold_base(now, pause), bool(self._held)
        else:
            detector = self._live_detector()
            changed = detector.fold(self._unseen_by_live, self._acknowledgements, now, pause)
            later = bool(self._unseen_by_live)
        later = later or any(one.time > now for one in self._acknowledgements)
        self.deadline = now if later else detector.deadline()
        afresh, self._reported = detector is not self._reported, detector
        self._show(detector)
        return AlarmNews(self.subject, [*detector.alarms.values()] if afresh else changed, afresh)

    def advance_stand_in(self, now: int, pause: Callable[[], None]) -> list[AlarmNews]:
        """In place of `advance`, while it has not caught up."""
        if (stand_in := self._stand_in) is None or stand_in.deadline > now:
            return []
        return [stand_in.advance(now, pause)]

    @abstractmethod
    def _new_detector(self) -> D: ...

    @abstractmethod
    def _show(self, detector: D | None) -> None:
        """Keep what the status needs of the detector as it is now. With a single member there is none."""

    def _reopen(self, time: int) -> None:
        """Prepare for something new at `time`."""
        self.deadline = LONG_AGO
        if self._base is not None and time <= self._base.sealed:
            stand_in = self._stand_in
            if self._reported is not None and len(self.members) >= _LARGE:
                stand_in, self._unheard = copy(self), set()
            self._start_again()
            self._stand_in = stand_in
        elif self._live is not None and time <= self._live.sealed:
            self._live = None

    def _stand_in_for(self, member: str, time: int) -> "Composite[D] | None":
        """If it can take something new of this member at `time`. One that is flooded is given up."""
        if (stand_in := self._stand_in) is None or len(stand_in._held) > _MOST_FOR_STAND_IN:
            self._stand_in = None
            return None
        if time <= stand_in._base_detector().sealed:
            self._unheard.add(member)
        return None if member in self._unheard else stand_in

    def _start_again(self) -> None:
        self.missing, self._held, self.deadline = set(self.members), Effects(), LONG_AGO
        self._base = self._live = self._reported = self._stand_in = None
        self._was_interrupted = self._catching_up

    def _base_detector(self) -> D:
        self._base = self._base or self._new_detector()
        return self._base

    def _live_detector(self) -> D:
        if self._live is None:
            self._live = self._base_detector().copy()
            self._unseen_by_live = self._held.copy()
        return self._live

    def _fold_older(self, leaving: int, until: int, pace: Pace) -> bool:
        if self._reported is self._base:
            self._reported = None
        while len(self._held) > leaving:
            if not pace.may_replay():
                return False
            cut = self._held.time_of_first(min(len(self._held) - leaving, _PIECE))
            self._fold_base(min(cut, until), pace.pause)
            if cut >= until:
                break
        return True

    def _fold_base(self, until: int, pause: Callable[[], None]) -> list[Alarm]:
        return self._base_detector().fold(self._held, self._acknowledgements, until, pause)
