"""How each subject is made, and which items are the inputs of which composites."""

from collections.abc import Sequence
from typing import Final

from mypy_extensions import mypyc_attr

from radiowatch.config.schema import Config
from radiowatch.engine.accounting.states import LONG_AGO, NEVER
from radiowatch.engine.alarms.alarm import Origin, PeerSet, SubjectId
from radiowatch.engine.history import item_history, unknown_history
from radiowatch.engine.policy import Policies
from radiowatch.engine.routing import Routed, Router
from radiowatch.engine.subjects.composite import Composite
from radiowatch.engine.subjects.facility import Facility, items_in, nested_in
from radiowatch.engine.subjects.group import Group
from radiowatch.engine.subjects.inputs import Input, InputChange, first_difference
from radiowatch.engine.subjects.item import Item
from radiowatch.engine.subjects.peers import Peers
from radiowatch.engine.subjects.set_aside import Extent
from radiowatch.engine.subjects.source import Source
from radiowatch.engine.subjects.subject import Checkpoint, Combiner, Subject
from radiowatch.engine.watchers import WATCHERS
from radiowatch.model.records import Event, Record

IS_COMPILED: Final = not __file__.endswith(".py")


@mypyc_attr(serializable=True)
class Fleet:
    def __init__(self, config: Config, horizon: int) -> None:
        self.policies, self.router = Policies(config), Router(config.item_names, horizon)
        self.planned: dict[str, list[Event]] = {}
        """By item, in time order. Some may have begun since they were listed."""
        self._groups = config.groups
        self._makeups = {name: nested_in(name, config.makeups) for name in config.facilities}
        self._facilities_of: dict[str, tuple[Origin, ...]] = {}
        for name, makeups in self._makeups.items():
            for item in items_in(makeups):
                self._facilities_of[item] = (*self._facilities_of.get(item, ()), SubjectId("facility", name))
        self._inputs: dict[Origin, dict[str, Input]] = {}
        self._memberships: dict[str, tuple[Origin, ...]] = {}  # by item: the composites that have its input

    def facilities(self) -> list[SubjectId]:
        return [SubjectId("facility", name) for name in self._makeups]

    def build(
        self, subject: Origin, records: Sequence[Record], now: int, extent: Extent, start: Checkpoint | None
    ) -> Subject | None:
        """It has all its input queued, and none folded. Only an item needs `records`, which are all its own.

        None if there is no such subject, as when all of an item's events were withdrawn.
        """
        kept = [] if isinstance(subject, PeerSet) else self.router.kept_for(subject)
        if extent is Extent.NOTHING:
            return None
        if subject.scope == "source":
            return Source(subject, kept)
        is_item = subject.scope == "item"
        built = self._item(subject.name, records, now, extent) if is_item else self._composite(subject, start)
        for record in kept:
            if built is not None and (start is None or record.time > start.time):
                built.take(record)
        return built

    def pass_on(self, item: str, derived: Item | None) -> list[Routed]:
        """Make the item, as now derived, an input of its composites. Returns the news for them."""
        before = self._memberships.pop(item, ())
        after = () if derived is None else derived.composites + self._facilities_of.get(item, ())
        old = self._inputs[before[0]][item] if before else None
        routed: list[Routed] = []
        for subject in before:
            if subject not in after:
                del self._inputs[subject][item]
                routed.append((subject, InputChange(item, LONG_AGO)))
        if derived is None or not after:
            return routed
        self._memberships[item], new = after, derived.as_input()
        change = InputChange(item, first_difference(old, new))
        arrival = InputChange(item, first_difference(None, new), is_newcomer=True)
        for subject in after:
            self._inputs_of(subject)[item] = new
            if subject not in before:
                routed.append((subject, arrival))
            elif change.since != NEVER:
                routed.append((subject, change))
        return routed

    def composites_of(self, item: str) -> tuple[Origin, ...]:
        return self._memberships.get(item) or self._facilities_of.get(item, ())

    def count_inputs(self, subject: Origin) -> int:
        return len(self._inputs.get(subject, {}))

    def has_announced(self, subject: Origin) -> bool:
        """Whether staff have ever been shown an alarm that it raised."""
        if isinstance(subject, PeerSet):
            return any(name in self._inputs[subject] for name in self.router.announced_above_peers)
        return subject in self.router.announced

    def _inputs_of(self, subject: Origin) -> dict[str, Input]:
        if (inputs := self._inputs.get(subject)) is None:
            inputs = self._inputs[subject] = {}
        return inputs

    def _item(self, name: str, records: Sequence[Record], now: int, extent: Extent) -> Item | None:
        read = unknown_history if extent is Extent.NAME else item_history
        history = read(records, self.router.horizon)
        self.planned.pop(name, None)
        if planned := history.planned_after(now, name):
            self.planned[name] = planned
        watchers = WATCHERS if extent is Extent.ALL else []
        return Item(name, history, self.policies, watchers) if history.events else None

    def _composite(self, subject: Origin, start: Checkpoint | None) -> Composite | None:
        inputs = self._inputs_of(subject)
        if start is not None:
            return Composite(start.combiner.copy(), inputs, start.time)
        combiner: Combiner
        if subject.scope == "facility" and subject.name in self._makeups:
            combiner = Facility(self._makeups[subject.name], self.policies.accounting, inputs)
        elif not inputs:
            return None
        elif isinstance(subject, PeerSet):
            combiner = Peers(subject.name, self._groups.coincidence)
        else:
            combiner = Group(subject, self._groups)
        return Composite(combiner, inputs, LONG_AGO)
