"""The fleet's groups and sets of peers, and which of them each item is in."""

from collections.abc import Callable, Collection, Sequence
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch.config.schema import Groups
from radiowatch.engine.accounting.states import NEVER, Transition
from radiowatch.engine.alarms.alarm import Origin, PeerSet, SubjectId
from radiowatch.engine.alarms.kinds import ABOVE_PEERS
from radiowatch.engine.changes import Changes
from radiowatch.engine.group import Group
from radiowatch.engine.item import Item
from radiowatch.engine.pace import Pace
from radiowatch.engine.peers import Peers
from radiowatch.model.records import Acknowledgement, Announcement

_NONE: Final[list[Group | Peers]] = []


@mypyc_attr(serializable=True)
class Composites:
    def __init__(self, settings: Groups, changes: Changes) -> None:
        self.by_subject: dict[Origin, Group | Peers] = {}
        self._settings, self._changes = settings, changes
        self._by_member: dict[str, list[Group | Peers]] = {}
        self._acknowledgements: dict[SubjectId, Sequence[Acknowledgement]] = {}
        self._announced: set[Origin] = set()
        self._announced_above_peers: set[str] = set()

    def of(self, item: str) -> list[Group | Peers]:
        return self._by_member.get(item, _NONE)

    def note(self, announcement: Announcement) -> None:
        """Of a group's alarm, or of an item's among its peers."""
        if announcement.kind == ABOVE_PEERS.name:
            self._announced_above_peers.add(announcement.name)
        else:
            self._announced.add(SubjectId(announcement.scope, announcement.name))

    def set_acknowledgements(self, group: SubjectId, acknowledgements: Sequence[Acknowledgement]) -> None:
        """All of the group's, in time order. It may have no members yet."""
        self._acknowledgements[group] = acknowledgements
        if (composite := self.by_subject.get(group)) is not None:
            composite.set_acknowledgements(acknowledgements)

    def enrol(self, item: Item, acknowledgements: Sequence[Acknowledgement]) -> None:
        for subject in item.composites:
            if (composite := self.by_subject.get(subject)) is None:
                composite = self.by_subject[subject] = self._new(subject)
            composite.admit(item.name)
            if isinstance(composite, Peers):
                composite.describe(item.name, item.policy.budget, acknowledgements)
            self._changes.note(subject)
        self._by_member[item.name] = own = [self.by_subject[subject] for subject in item.composites]
        item.composites = tuple([one.subject for one in own])  # equal, but shared among the members

    def expel(self, item: str) -> None:
        for composite in self._by_member.pop(item, _NONE):
            composite.expel(item)
            self._changes.note(composite.subject)
            if not composite.members:
                del self.by_subject[composite.subject]
                self._changes.forget(composite.subject)

    def settle(
        self,
        now: int,
        transitions_of: Callable[[str], list[Transition]],
        caught_up: bool,
        pace: Pace,
        waiting: Collection[Origin],
    ) -> set[Origin]:
        """Returns those that are not done. The smallest go first."""
        unfinished = set()
        due = [one for one in self.by_subject.values() if one.deadline <= now and one.subject not in waiting]
        for composite in sorted(due, key=lambda one: len(one.missing)):
            if not (caught_up or self._has_announced(composite)):
                continue
            while composite.missing and pace.may_replay():
                member = next(iter(composite.missing))
                self._load(member, transitions_of(member))
            if composite.catch_up(now, pace):
                self._changes.news.append(composite.advance(now, pace.pause))
                self._changes.note(composite.subject)
            else:
                self._changes.news += composite.advance_stand_in(now, pace.pause)
                unfinished.add(composite.subject)
        return unfinished

    def _new(self, subject: Origin) -> Group | Peers:
        if isinstance(subject, PeerSet):
            return Peers(subject)
        group = Group(subject, self._settings)
        group.set_acknowledgements(self._acknowledgements.get(subject, ()))
        return group

    def _has_announced(self, composite: Group | Peers) -> bool:
        if isinstance(composite, Peers):
            return any(name in composite.members for name in self._announced_above_peers)
        return composite.subject in self._announced

    def _load(self, member: str, transitions: list[Transition]) -> None:
        """Into every composite that misses it, so that it is replayed once."""
        for composite in self.of(member):
            if member in composite.missing:
                composite.revise(member, NEVER, transitions)
